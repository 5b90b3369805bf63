import { Buffer } from 'node:buffer';
import type { Writable } from 'node:stream';
import type { Entry } from './entry.js';
import { type BundleSink, writeBundle } from './entry.js';

/** In UTF-8, for one unit of a string. */
const MOST_BYTES = 3;
const CHUNK_BYTES = 2 ** 20;
/** Text is encoded in runs of this length. Shorter ones take more calls, and longer ones leave the processor's cache. */
const RUN_LENGTH = 4000;

/** Gathers Bundles as lines of NDJSON, in memory that serves again and again. */
export class LineBuffer implements BundleSink {
  private buffer: Buffer<ArrayBuffer>;
  private encoded = 0;
  private run = '';

  constructor(memory = new ArrayBuffer(0)) {
    this.buffer = Buffer.from(memory);
  }

  /** In bytes. */
  get length(): number {
    this.encodeRun();
    return this.encoded;
  }

  /** `sink` may stand between, to keep some resources out. */
  addLine(entries: readonly Entry[], sink: BundleSink = this): void {
    writeBundle(entries, sink);
    this.add('\n');
  }

  /** Adds a line that was written before, but for the resources of `entries`, which go between its stretches. */
  completeLine(stretches: readonly Uint8Array[], entries: readonly Entry[]): void {
    for (const [at, stretch] of stretches.entries()) {
      this.encodeRun();
      this.makeRoom(stretch.length);
      this.buffer.set(stretch, this.encoded);
      this.encoded += stretch.length;
      this.add(entries[at]?.json ?? '');
    }
  }

  /** The lines since the last call. The next line overwrites them. */
  take(): Buffer<ArrayBuffer> {
    this.encodeRun();
    const lines = this.buffer.subarray(0, this.encoded);
    this.encoded = 0;
    return lines;
  }

  add(text: string): void {
    this.run += text;
  }

  addResource({ json }: Entry): void {
    this.run += json;
    if (this.run.length > RUN_LENGTH) this.encodeRun();
  }

  private encodeRun(): void {
    this.makeRoom(this.run.length * MOST_BYTES);
    this.encoded += this.buffer.write(this.run, this.encoded);
    this.run = '';
  }

  private makeRoom(size: number): void {
    if (this.encoded + size <= this.buffer.length) return;
    const larger = Buffer.allocUnsafeSlow((this.encoded + size) * 2);
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

/** A Bundle's entries, or with `stretches` those that another thread has left out of its line. */
export interface BundleLine {
  entries: readonly Entry[];
  stretches?: readonly Uint8Array[];
}

type Bundles = AsyncIterable<BundleLine> | Iterable<BundleLine>;

/**
 * Writes Bundles as NDJSON: one chunk fills while the other is on its way. `output` must be done with a chunk when it
 * calls back, as files, pipes and terminals are. It is left open.
 */
export async function writeLines(bundles: Bundles, output: Writable): Promise<void> {
  let [filling, leaving] = [new LineBuffer(), new LineBuffer()];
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
