import { Buffer } from 'node:buffer';
import type { Writable } from 'node:stream';
import { type BundleSink, type PiecedEntry, writeBundle } from './entry.js';
import type { Phrase, Piece } from './phrase.js';

/** In UTF-8, for one unit of a string. */
const MOST_BYTES = 3;
const CHUNK_BYTES = 2 ** 20;

/** Counts the lines of all encoders, since they share phrases. */
let line = 0;

/**
 * Gathers Bundles as lines of NDJSON, in memory that serves again and again. A line is never a string, and gets no
 * buffer of its own: either would take about as long as the conversion.
 */
export class LineEncoder implements BundleSink<PiecedEntry> {
  length = 0;
  private buffer = Buffer.allocUnsafeSlow(0);

  addLine(entries: readonly PiecedEntry[]): void {
    line++;
    writeBundle(entries, this);
    this.addText('\n');
  }

  /** The lines since the last call. The next line overwrites them. */
  take(): Buffer {
    const lines = this.buffer.subarray(0, this.length);
    this.length = 0;
    return lines;
  }

  add(piece: Piece): void {
    if (typeof piece === 'string') this.addText(piece);
    else if (piece.bytes === undefined) this.addPhrase(piece);
    else {
      this.reserve(piece.bytes.length);
      this.buffer.set(piece.bytes, this.length);
      this.length += piece.bytes.length;
    }
  }

  addResource({ pieces }: PiecedEntry): void {
    for (const piece of pieces) this.add(piece);
  }

  private addPhrase(phrase: Phrase): void {
    const { length } = this;
    this.reserve(phrase.text.length * MOST_BYTES);
    if (phrase.line === line) {
      this.buffer.copyWithin(length, phrase.start, phrase.end);
      this.length += phrase.end - phrase.start;
      return;
    }
    this.length += this.buffer.write(phrase.text, length);
    if (phrase.line > 0) phrase.bytes = Buffer.from(this.buffer.subarray(length, this.length));
    phrase.line = line;
    phrase.start = length;
    phrase.end = this.length;
  }

  /** These are ids, and a loop copies so little ASCII faster than a call into Node does. */
  private addText(text: string): void {
    this.reserve(text.length * MOST_BYTES);
    const { buffer, length } = this;
    let units = 0;
    for (let at = 0; at < text.length; at++) {
      const unit = text.charCodeAt(at);
      units |= unit;
      buffer[length + at] = unit;
    }
    this.length += units < 0x80 ? text.length : buffer.write(text, length);
  }

  private reserve(bytes: number): void {
    const needed = this.length + bytes;
    if (needed > this.buffer.length) this.buffer = Buffer.concat([this.buffer], needed * 2);
  }
}

type Bundles = AsyncIterable<readonly PiecedEntry[]> | Iterable<readonly PiecedEntry[]>;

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
    for await (const entries of bundles) {
      filling.addLine(entries);
      if (filling.length >= CHUNK_BYTES) await send();
    }
  } finally {
    // What was converted before a fault of the input is not lost.
    if (filling.length > 0) await send();
    await settle();
  }
}
