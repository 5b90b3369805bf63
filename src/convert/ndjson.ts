import { Buffer } from 'node:buffer';
import type { Writable } from 'node:stream';
import { type BundleSink, type PiecedEntry, writeBundle } from './entry.js';
import { Phrase, type Piece } from './phrase.js';

/** In UTF-8, for one unit of a string. */
const MOST_BYTES = 3;
const WORD_BYTES = 4;
const CHUNK_BYTES = 2 ** 20;

/** Counts the lines of all encoders, since they share phrases. */
let line = 0;

/**
 * Gathers Bundles as lines of NDJSON, in memory that serves again and again. A line is never a string, and gets no
 * buffer of its own: either would take about as long as the conversion.
 */
export class LineEncoder implements BundleSink<PiecedEntry> {
  length = 0;
  private buffer: Buffer<ArrayBuffer>;
  private words: DataView;
  /** A stretch of this line that the last bytes repeat. `length` counts them, but they are yet to be copied. */
  private owedFrom = 0;
  private owedTo = 0;
  /** The last ASCII text of this line, and where it starts. */
  private lastText = '';
  private lastStart = 0;

  constructor(memory = new ArrayBuffer(0)) {
    this.buffer = Buffer.from(memory);
    this.words = new DataView(memory);
  }

  /** `sink` may stand between, to keep some resources out. */
  addLine(entries: readonly PiecedEntry[], sink: BundleSink<PiecedEntry> = this): void {
    line++;
    this.lastText = '';
    writeBundle(entries, sink);
    this.addText('\n');
  }

  /** Adds a line that was written before, but for the resources of `entries`, which go between its stretches. */
  completeLine(stretches: readonly Uint8Array[], entries: readonly PiecedEntry[]): void {
    for (const [at, stretch] of stretches.entries()) {
      this.catchUp(stretch.length);
      this.buffer.set(stretch, this.length);
      this.length += stretch.length;
      this.addPhrase(new Phrase(entries[at]?.json ?? ''));
    }
  }

  /** The lines since the last call. The next line overwrites them. */
  take(): Buffer<ArrayBuffer> {
    const lines = this.buffer.subarray(0, this.length);
    this.length = 0;
    return lines;
  }

  add(piece: Piece): void {
    if (typeof piece === 'string') {
      this.addText(piece);
      return;
    }
    const start = this.length;
    if (piece.line === line) this.repeat(piece);
    else this.addPhrase(piece);
    piece.line = line;
    piece.start = start;
    piece.end = this.length;
  }

  addResource({ pieces }: PiecedEntry): void {
    for (const piece of pieces) this.add(piece);
  }

  /** Phrases that follow each other again, as a subject and its encounter do, are copied as one. */
  private repeat({ start, end }: Phrase): void {
    const copied = this.length - (this.owedTo - this.owedFrom);
    if (start !== this.owedTo || end > copied) {
      this.catchUp(0);
      this.owedFrom = start;
    }
    this.owedTo = end;
    this.length += end - start;
  }

  private addPhrase(phrase: Phrase): void {
    const { length } = this;
    const { bytes } = phrase;
    if (bytes) {
      this.catchUp(bytes.length);
      this.buffer.set(bytes, length);
      this.length += bytes.length;
      return;
    }
    this.catchUp(phrase.text.length * MOST_BYTES);
    this.length += this.buffer.write(phrase.text, length);
    if (phrase.line > 0) phrase.bytes = Buffer.from(this.buffer.subarray(length, this.length));
  }

  /** These are ids, each three times in a row, and a loop copies so little ASCII faster than a call into Node does. */
  private addText(text: string): void {
    this.catchUp(text.length * MOST_BYTES + WORD_BYTES);
    const { buffer, words, length, lastStart } = this;
    if (text === this.lastText) {
      for (let at = 0; at < text.length; at += WORD_BYTES) {
        words.setInt32(length + at, words.getInt32(lastStart + at, true), true);
      }
      this.length += text.length;
      return;
    }
    let units = 0;
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      units |= unit;
      buffer[length + at] = unit;
    }
    const isAscii = units < 0x80;
    this.length += isAscii ? text.length : buffer.write(text, length);
    this.lastText = isAscii ? text : '';
    this.lastStart = length;
  }

  /** Copies what is owed, and leaves room for `spare` bytes after it. */
  private catchUp(spare: number): void {
    const { length, owedFrom, owedTo } = this;
    if (length + spare > this.buffer.length) this.grow((length + spare) * 2);
    if (owedFrom === owedTo) return;
    this.buffer.copyWithin(length - (owedTo - owedFrom), owedFrom, owedTo);
    this.owedFrom = owedTo;
  }

  private grow(size: number): void {
    const buffer = Buffer.allocUnsafeSlow(size);
    buffer.set(this.buffer);
    this.buffer = buffer;
    this.words = new DataView(buffer.buffer);
  }
}

/** A Bundle's entries, or with `stretches` those that another thread has left out of its line. */
export interface BundleLine {
  entries: readonly PiecedEntry[];
  stretches?: readonly Uint8Array[];
}

type Bundles = AsyncIterable<BundleLine> | Iterable<BundleLine>;

/**
 * Writes Bundles as NDJSON: one chunk fills while the other is on its way. `output` must be done with a chunk when it
 * calls back, as files, pipes and terminals are. It is left open.
 */
export async function writeLines(bundles: Bundles, output: Writable): Promise<void> {
  let [filling, leaving] = [new LineEncoder(), new LineEncoder()];
  let sent: Promise<Error | null | undefined> | undefined;
  const settle = async (): Promise<void> => {
    const failure = await sent;
    if (failure) throw failure;
  };
  const send = async (): Promise<void> => {
    await settle();
    [filling, leaving] = [leaving, filling];
    sent = new Promise((resolve) => output.write(leaving.take(), resolve));
  };
  try {
    for await (const { entries, stretches } of bundles) {
      if (stretches) filling.completeLine(stretches, entries);
      else filling.addLine(entries);
      if (filling.length >= CHUNK_BYTES) await send();
    }
  } finally {
    // What was converted before a fault of the input is not lost.
    if (filling.length > 0) await send();
    await settle();
  }
}
