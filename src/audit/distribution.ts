import { looksLikeStandIn } from '../functions/plausibility.js';

export interface AnswerCount {
  answer: string;
  count: number;
}

export interface Histogram {
  from: number;
  to: number;
  /** For bins of equal width. */
  counts: number[];
}

const MOST_ANSWERS = 2000;
const BINS = 12;

/** How often a column has each answer, in bounded memory. Where nearly all differ, the rare ones are forgotten. */
export class AnswerCounts {
  readonly #counts = new Map<string, number>();

  add(answer: string): void {
    const counts = this.#counts;
    counts.set(answer, (counts.get(answer) ?? 0) + 1);
    if (counts.size <= MOST_ANSWERS) return;
    for (const { answer: rare } of this.commonest().slice(MOST_ANSWERS / 2)) counts.delete(rare);
  }

  commonest(): AnswerCount[] {
    return [...this.#counts].map(([answer, count]) => ({ answer, count })).sort((a, b) => b.count - a.count);
  }

  /** Answers that are far more common than the other common ones. People round 118 to 120, which is no spike. */
  spikes(): AnswerCount[] {
    const all = this.commonest();
    const usual = all[3]?.count ?? 1;
    const isSpike = ({ answer, count }: AnswerCount): boolean =>
      count >= 5 &&
      answer !== '0' &&
      (looksLikeStandIn(answer) ? count >= 2.5 * usual : all.length >= 12 && count >= 6 * usual);
    return all.length < 6 ? [] : all.slice(0, 3).filter(isSpike);
  }
}

/** The spread of a column's numbers. Three digits of each are kept, so memory does not grow with the records. */
export class Spread {
  readonly #counts = new Map<number, number>();
  #from = Infinity;
  #to = -Infinity;

  add(amount: number): void {
    const rounded = Number.isInteger(amount) && Math.abs(amount) < 10_000 ? amount : Number(amount.toPrecision(3));
    this.#counts.set(rounded, (this.#counts.get(rounded) ?? 0) + 1);
    this.#from = Math.min(this.#from, amount);
    this.#to = Math.max(this.#to, amount);
  }

  histogram(): Histogram | undefined {
    if (this.#counts.size < 2) return undefined;
    const [from, to] = [this.#from, this.#to];
    const areWhole = [...this.#counts.keys()].every(Number.isInteger);
    const bins = areWhole ? Math.min(BINS, Math.round(to - from) + 1) : BINS;
    const counts = new Array<number>(bins).fill(0);
    for (const [amount, count] of this.#counts) {
      const bin = Math.max(0, Math.min(bins - 1, Math.floor(((amount - from) / (to - from)) * bins)));
      counts[bin] = (counts[bin] ?? 0) + count;
    }
    return { from, to, counts };
  }
}
