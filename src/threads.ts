import { availableParallelism } from 'node:os';
import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { debuglog } from 'node:util';
import type { Tinypool } from 'tinypool';
import { messageOf } from './finding.js';

const debug = debuglog('fhirloom');

/** A thread takes seconds to load and warm up. So it starts at once only for a large input, and else when work drags on. */
const LARGE_INPUT = 50 * 2 ** 20;
const MS_ALONE = 4000;
const MS_FOR_A_BATCH = 10;
const LARGEST_BATCH = 500;
/** A thread has its next batches at hand while the main one is too busy to give it more. */
const BATCHES_IN_HAND = 3;
/** One thread reads for all, and cannot feed more. Each has a heap of its own. */
const MOST_BY_DEFAULT = 8;

export interface ThreadOptions {
  /** The module that a thread runs. Its default export does a task, and returns at once when given none. */
  module: URL;
  /** What that module finds as its `workerData`. */
  setup(): unknown;
  /** How many threads work from the start, the main one included. Without it, long work gets one for each core. */
  amount?: number;
  inputBytes: number;
}

export type RunTask = <Reply>(task: object, transferList?: ArrayBuffer[]) => Promise<Reply>;

/** Has a thread work on some items, and gives the result for each. */
export type BatchWork<Item, Result> = (items: Item[], run: RunTask) => Promise<Iterable<Result | undefined>>;

interface Batch<Item, Result> {
  items: Item[];
  results?: Promise<Iterable<Result | undefined>>;
}

/**
 * Lets other threads work ahead of the main one, which still takes every item in order and does all that they have not.
 * So the outcome cannot depend on them, even when one fails.
 */
export class Threads {
  readonly #others: number;
  #started: Promise<void> | undefined;
  #pool: Tinypool | undefined;
  /** How many more batches the threads can take now. */
  #room = 0;
  #isClosed = false;

  constructor(private readonly options: ThreadOptions) {
    this.#others = (options.amount ?? Math.min(availableParallelism(), MOST_BY_DEFAULT)) - 1;
  }

  /** For a large input, has the threads load while the main one prepares its own work. */
  async startEarly(): Promise<void> {
    if (this.#others === 0 || this.options.inputBytes < LARGE_INPUT) return;
    await import('tinypool');
    this.#start();
    await yieldToEvents();
  }

  /** Each item in order, with its result if a thread has worked on it. */
  async *ahead<Item, Result>(
    items: AsyncIterable<Item>,
    work: BatchWork<Item, Result>,
  ): AsyncGenerator<[Item, Result | undefined]> {
    if (this.options.amount !== undefined) await this.#start();
    const window: Batch<Item, Result>[] = [];
    const began = performance.now();
    const batchSize = (taken: number): number =>
      Math.min(LARGEST_BATCH, Math.ceil((taken * MS_FOR_A_BATCH) / (performance.now() - began)));
    let [filling, taken]: [Item[], number] = [[], 0];
    try {
      for await (const item of items) {
        taken++;
        if (this.#room === 0 && window.length === 0 && filling.length === 0) {
          yield [item, undefined];
          if (this.options.inputBytes < LARGE_INPUT && performance.now() - began < MS_ALONE) continue;
          this.#start();
          // A source in memory never waits, and the threads could not report.
          if (this.#others > 0 && taken % batchSize(taken) === 0) await yieldToEvents();
        } else if (filling.push(item) >= batchSize(taken)) {
          window.push({ items: filling });
          filling = [];
          await yieldToEvents();
          this.#handOut(window, work);
          if (window.length > 3 * BATCHES_IN_HAND * this.#others) yield* resultsOf(window.shift());
        }
      }
    } catch (thrown) {
      // What was read before a fault of the input is not lost.
      yield* this.#drain([...window, { items: filling }], work);
      throw thrown;
    }
    yield* this.#drain([...window, { items: filling }], work);
  }

  async close(): Promise<void> {
    this.#isClosed = true;
    // Tinypool awaits each thread with `events.once`, which needs this method if the thread fails meanwhile.
    for (const thread of this.#pool?.threads ?? []) Object.assign(thread, { removeListener: () => {} });
    await this.#pool?.destroy().catch(giveUp);
  }

  async *#drain<Item, Result>(
    window: Batch<Item, Result>[],
    work: BatchWork<Item, Result>,
  ): AsyncGenerator<[Item, Result | undefined]> {
    while (window.length > 0) {
      this.#handOut(window, work);
      yield* resultsOf(window.shift());
      await yieldToEvents();
    }
  }

  /** Threads take the batches that are needed last, so that the main one seldom waits for them. */
  #handOut<Item, Result>(window: readonly Batch<Item, Result>[], work: BatchWork<Item, Result>): void {
    const run: RunTask = (task, transferList) => (this.#pool as Tinypool).run(task, { transferList });
    for (const batch of window.toReversed()) {
      if (this.#room === 0) return;
      if (batch.results || batch.items.length === 0) continue;
      this.#room--;
      batch.results = work(batch.items, run).then(
        (results) => {
          debug('A thread did %d items.', batch.items.length);
          this.#room++;
          return results;
        },
        (thrown) => giveUp(thrown),
      );
    }
  }

  #start(): Promise<void> | undefined {
    if (this.#others > 0) this.#started ??= this.#load().catch((thrown) => void giveUp(thrown));
    return this.#started;
  }

  async #load(): Promise<void> {
    const { Tinypool } = await import('tinypool');
    if (this.#isClosed) return;
    const pool = new Tinypool({
      filename: this.options.module.href,
      workerData: this.options.setup(),
      minThreads: this.#others,
      maxThreads: this.#others,
      concurrentTasksPerWorker: BATCHES_IN_HAND,
    });
    this.#pool = pool.on('error', giveUp);
    await Promise.all(pool.threads.map(() => pool.run(undefined)));
    this.#room = this.#others * BATCHES_IN_HAND;
  }
}

/** The main thread then does the work, and meets the same fault in its place if it lies in the input. */
function giveUp(thrown: unknown): [] {
  debug('A thread failed: %s', messageOf(thrown));
  return [];
}

async function* resultsOf<Item, Result>(batch?: Batch<Item, Result>): AsyncGenerator<[Item, Result | undefined]> {
  const items = batch?.items ?? [];
  let done = 0;
  for (const result of (await batch?.results) ?? []) yield [items[done++] as Item, result];
  for (const item of items.slice(done)) yield [item, undefined];
}
