import { groupBy } from '../collections.js';

/** Finds, in passes from the surest to the loosest, which item of an older list each item of a newer one is. */
export class Pairing<T> {
  /** Newer → older. */
  readonly older = new Map<T, T>();
  readonly #freeOlder: Set<T>;
  readonly #freeNewer: Set<T>;

  constructor(older: Iterable<T>, newer: Iterable<T>) {
    this.#freeOlder = new Set(older);
    this.#freeNewer = new Set(newer);
  }

  get removed(): T[] {
    return [...this.#freeOlder];
  }

  get added(): T[] {
    return [...this.#freeNewer];
  }

  /** Pairs the items that have the same signature, in their order. */
  by(signatureOf: (item: T) => string | undefined): this {
    if (this.#freeNewer.size === 0) return this;
    const waiting = groupBy(this.#freeOlder, signatureOf);
    waiting.delete(undefined);
    for (const newer of waiting.size > 0 ? this.added : []) {
      const older = waiting.get(signatureOf(newer))?.shift();
      if (older !== undefined) this.#pair(older, newer);
    }
    return this;
  }

  /** Pairs the best scores first. A score of 0 pairs nothing. */
  byScore(scoreOf: (older: T, newer: T) => number): this {
    const { removed, added } = this;
    const scored = removed.flatMap((older) => added.map((newer) => ({ older, newer, score: scoreOf(older, newer) })));
    for (const { older, newer } of scored.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score)) {
      if (this.#freeOlder.has(older) && this.#freeNewer.has(newer)) this.#pair(older, newer);
    }
    return this;
  }

  #pair(older: T, newer: T): void {
    this.older.set(newer, older);
    this.#freeOlder.delete(older);
    this.#freeNewer.delete(newer);
  }
}

/** The share of all members that both sets have, from 0 to 1. */
export function overlap(a: ReadonlySet<string>, b: ReadonlySet<string>): number {
  let shared = 0;
  for (const member of a) if (b.has(member)) shared++;
  return shared === 0 ? 0 : shared / (a.size + b.size - shared);
}
