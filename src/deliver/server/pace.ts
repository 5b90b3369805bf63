import { setTimeout as sleep } from 'node:timers/promises';

const LONGEST_GAP = 10_000;
/** Each request that passes shortens the gap by this much, so the rate settles just under the quota. */
const RECOVERY = 0.6;

/** Lets requests leave one by one: no faster than the user allows, and more slowly for as long as the server refuses them. */
export class Pace {
  #queue = Promise.resolve();
  #lastLeft = Number.NEGATIVE_INFINITY;
  #pausedUntil = 0;
  #gap = 0;
  #slowedAt = Number.NEGATIVE_INFINITY;
  #refusedSince?: number;

  constructor(
    /** In milliseconds, as all times here. */
    private readonly leastGap: number,
    private readonly firstGap: number,
    private readonly onWait: (milliseconds: number) => void,
  ) {}

  /** Resolves when a request may leave, with the time at which it does. */
  async turn(): Promise<number> {
    this.#queue = this.#queue.then(async () => {
      for (let wait = this.#wait(); wait > 0; wait = this.#wait()) {
        this.onWait(wait);
        await sleep(wait);
      }
      this.#lastLeft = performance.now();
    });
    await this.#queue;
    return performance.now();
  }

  pause(milliseconds: number): void {
    this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + milliseconds);
  }

  /** Notes a 429 for a request that left at this time, and gives for how long there has been nothing else. */
  refused(leftAt: number): number {
    const now = performance.now();
    // Requests that were under way together show one and the same excess.
    if (leftAt >= this.#slowedAt) {
      this.#gap = Math.min(Math.max(this.#gap * 2, this.firstGap), LONGEST_GAP);
      this.#slowedAt = now;
    }
    this.#refusedSince ??= now;
    return now - this.#refusedSince;
  }

  passed(): void {
    this.#gap = this.#gap < 1 ? 0 : this.#gap * RECOVERY;
    this.#refusedSince = undefined;
  }

  /** Lets the requests that are waiting go, when the run has given up. */
  release(): void {
    this.#gap = 0;
  }

  #wait(): number {
    return Math.max(this.#pausedUntil, this.#lastLeft + Math.max(this.#gap, this.leastGap)) - performance.now();
  }
}
