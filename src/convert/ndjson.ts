import { Buffer } from 'node:buffer';
import type { Writable } from 'node:stream';
import { type BundleSink, type PiecedEntry, writeBundle } from './entry.js';
import type { Piece } from './phrase.js';

/** In UTF-8, for one unit of a string. */
const MOST_BYTES = 3;
const CHUNK_BYTES = 2 ** 20;

/** Gathers Bundles as lines of NDJSON, in memory that serves again and again. A phrase that repeats is encoded once. */
export class LineEncoder implements BundleSink<PiecedEntry> {
  length = 0;
  private buffer: Buffer<ArrayBuffer>;

  constructor(memory = new ArrayBuffer(0)) {
    this.buffer = Buffer.from(memory);
  }

  /** `sink` may stand between, to keep some resources out. */
  addLine(entries: readonly PiecedEntry[], sink: BundleSink<PiecedEntry> = this): void {
    writeBundle(entries, sink);
    this.addText('\n');
  }

  /** Adds a line that was written before, but for the resources of `entries`, which go between its stretches. */
  completeLine(stretches: readonly Uint8Array[], entries: readonly PiecedEntry[]): void {
    for (const [at, stretch] of stretches.entries()) {
      this.addBytes(stretch);
      this.addText(entries[at]?.json ?? '');
    }
  }

  /** The lines since the last call. The next line overwrites them. */
  take(): Buffer<ArrayBuffer> {
    const lines = this.buffer.subarray(0, this.length);
    this.length = 0;
    return lines;
  }

  add(piece: Piece): void {
    if (typeof piece === 'string') this.addText(piece);
    else if (piece.bytes) this.addBytes(piece.bytes);
    else {
      if (piece.wasWritten) piece.bytes = Buffer.from(piece.text);
      this.addText(piece.text);
      piece.wasWritten = true;
    }
  }

  addResource({ pieces }: PiecedEntry): void {
    for (const piece of pieces) this.add(piece);
  }

  private addText(text: string): void {
    this.makeRoom(text.length * MOST_BYTES);
    this.length += this.buffer.write(text, this.length);
  }

  private addBytes(bytes: Uint8Array): void {
    this.makeRoom(bytes.length);
    this.buffer.set(bytes, this.length);
    this.length += bytes.length;
  }

  private makeRoom(size: number): void {
    if (this.length + size <= this.buffer.length) return;
    const larger = Buffer.allocUnsafeSlow((this.length + size) * 2);
    larger.set(this.buffer);
    this.buffer = larger;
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
