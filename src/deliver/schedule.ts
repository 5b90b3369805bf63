/** What a piece of work needs to itself, and what it may share with others that only share it too. */
export interface Claims {
  alone: string[];
  shared: string[];
}

export interface Schedule<T> {
  workers: number;
  batch: number;
  claimsOf(work: T): Claims;
  /** Does one batch, in its order. */
  perform(batch: T[]): Promise<void>;
  /** No batch starts after it. */
  signal: AbortSignal;
}

interface Waiting<T> {
  work: T;
  claims: Claims;
}

export class ClaimSet {
  readonly #alone = new Set<string>();
  readonly #shared = new Set<string>();

  add({ alone, shared }: Claims): void {
    for (const name of alone) this.#alone.add(name);
    for (const name of shared) this.#shared.add(name);
  }

  blocks({ alone, shared }: Claims): boolean {
    return [...alone, ...shared].some((name) => this.#alone.has(name)) || alone.some((name) => this.#shared.has(name));
  }
}

/**
 * Runs batches side by side. Work whose claims clash is done in the order of the source, and never at the same time.
 * The source is read only as far ahead as the workers need, so memory does not grow with it.
 */
export async function inBatches<T>(source: AsyncIterable<T>, schedule: Schedule<T>): Promise<void> {
  const { workers, batch: size, claimsOf, perform, signal } = schedule;
  const running = new Map<Promise<void>, Waiting<T>[]>();
  const failures: unknown[] = [];
  let waiting: Waiting<T>[] = [];
  const goesOn = (): boolean => !signal.aborted && failures.length === 0;

  const nextBatch = (): Waiting<T>[] => {
    const taken = new ClaimSet();
    for (const { claims } of [...running.values()].flat()) taken.add(claims);
    const batch: Waiting<T>[] = [];
    for (const candidate of waiting) {
      if (taken.blocks(candidate.claims)) taken.add(candidate.claims);
      else if (batch.push(candidate) === size) break;
    }
    return batch;
  };

  const startBatches = (least: number): void => {
    while (goesOn() && running.size < workers && waiting.length >= least) {
      const batch = nextBatch();
      if (batch.length < least) return;
      const chosen = new Set(batch);
      waiting = waiting.filter((candidate) => !chosen.has(candidate));
      const task: Promise<void> = perform(batch.map(({ work }) => work))
        .catch((thrown: unknown) => void failures.push(thrown))
        .finally(() => running.delete(task));
      running.set(task, batch);
    }
  };

  const waitUntilFewerThan = async (most: number): Promise<void> => {
    while (goesOn() && waiting.length >= most) {
      startBatches(1);
      if (waiting.length >= most) await Promise.race(running.keys());
    }
  };

  try {
    for await (const work of source) {
      waiting.push({ work, claims: claimsOf(work) });
      startBatches(size);
      await waitUntilFewerThan(2 * size);
      if (!goesOn()) break;
    }
    await waitUntilFewerThan(1);
  } finally {
    await Promise.all(running.keys());
  }
  if (failures.length > 0) throw failures[0];
}

/** Below this size, a batch's lookups would cost more than a quarter as many requests as its writes. */
const LEAST_BATCH = 18;

/** The size of batch, up to the one asked for, at which all workers end at about the same time. */
export function evenBatch(amount: number, { workers, batch }: { workers: number; batch: number }): number {
  const rounds = Math.max(1, Math.ceil(amount / (workers * batch)));
  const even = Math.ceil(amount / (workers * rounds));
  return amount <= batch ? batch : Math.min(batch, Math.max(even, LEAST_BATCH));
}
