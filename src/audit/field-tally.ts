import type { Finding } from '../finding.js';
import { readDate } from '../input/dates.js';
import type { Notation } from '../input/notation.js';
import { readMeasurement } from '../input/numbers.js';
import { listOf, textOf, type Value } from '../input/value.js';
import { type AnswerCount, AnswerCounts, type Histogram, Spread } from './distribution.js';
import type { FieldRule } from './field-rules.js';

/** What became of one field in the records that are converted. `filled` is `sent` and `withheld` together. */
export interface FieldAudit {
  field: string;
  filled: number;
  /** Those that take effect as the dictionary says. A no that gives no resource is among them. */
  sent: number;
  withheld: number;
  /** Why they are withheld: a finding's code, `stated-missing` or `condition`. */
  reasons: { reason: string; count: number; example: string }[];
  /** The commonest. None for a field that names or locates a person. */
  answers: AnswerCount[];
  /** Of the numbers that are sent, or of the years of dates. */
  histogram?: Histogram;
  spikes: AnswerCount[];
  /** The last record that filled it, where chance does not explain why none has since. */
  silentAfter?: number;
  /** The source has no such column. */
  isMissing?: boolean;
}

const MOST_SHOWN = 5;
const LONGEST_ANSWER = 80;
/** How seldom a run of blanks may come by chance. */
const CHANCE = 1e-4;

export class FieldTally {
  #filled = 0;
  readonly #reasons = new Map<string, { count: number; example: string }>();
  readonly #answers = new AnswerCounts();

  readonly #spread = new Spread();
  /** How many records have filled it, and the last: among the converted ones, and in the source. */
  #records = 0;
  #last = { position: 0, record: 0 };

  constructor(
    readonly field: string,
    private readonly rule: FieldRule,
    private readonly notation: Notation,
  ) {}

  /** Counts one record's values, of which a repeat has several. `findings` are those that withhold one. */
  add(values: readonly ReadValue[], findings: readonly Finding[], last: { position: number; record: number }): void {
    this.#records++;
    this.#last = last;

    for (const { value, read, place } of values) {
      const reason =
        this.rule.leavesOut(value, read) ??
        findings.find(({ item }) => values.length === 1 || item === undefined || item === place)?.code;
      this.#filled++;
      for (const answer of listOf(value)) this.#answers.add(textOf(answer).slice(0, LONGEST_ANSWER));
      if (reason === undefined) this.#addSent(value);
      else
        this.#reasons.set(reason, {
          count: (this.#reasons.get(reason)?.count ?? 0) + 1,
          example: this.#reasons.get(reason)?.example ?? textOf(value).slice(0, LONGEST_ANSWER),
        });
    }
  }

  #addSent(value: Value): void {
    const { kind } = this.rule;

    const amount =
      kind === 'number'
        ? readMeasurement(value, this.notation.decimalMark).value?.number
        : kind === 'date'
          ? readDate(value, this.notation.dateOrder).value?.slice(0, 4)
          : undefined;
    if (amount !== undefined) this.#spread.add(typeof amount === 'number' ? amount : Number(textOf(amount)));
  }

  /** `converted` is how many records were counted in all. */
  finish(converted: number): FieldAudit {
    const { kind, isIdentifying } = this.rule;
    const reasons = [...this.#reasons].map(([reason, rest]) => ({ reason, ...rest })).sort((a, b) => b.count - a.count);
    const withheld = reasons.reduce((sum, { count }) => sum + count, 0);
    const { position, record } = this.#last;
    const blankBefore = 1 - this.#records / (position + 1);
    const isSilent = this.#records >= 5 && converted - position >= 5 && blankBefore ** (converted - position) < CHANCE;
    return {
      field: this.field,
      filled: this.#filled,
      sent: this.#filled - withheld,
      withheld,
      reasons,
      answers: isIdentifying ? [] : this.#answers.commonest().slice(0, MOST_SHOWN),
      histogram: this.#spread.histogram(),
      spikes: kind === 'number' || kind === 'date' ? this.#answers.spikes() : [],
      silentAfter: isSilent ? record : undefined,
    };
  }
}

/** A value, and the other fields as its repeat's item sees them. */
export interface ReadValue {
  value: Value;
  read(field: string): Value;
  /** The position of that item, as a finding gives it. */
  place?: string;
}
