import { remember, sole, unique } from '../collections.js';
import { isWorthKeeping } from '../functions/memo.js';
import { PURE_FUNCTIONS } from '../functions/table.js';
import type { SourceRecord } from '../input/record.js';
import { type Header, Row } from '../input/row.js';
import type { Value } from '../input/value.js';
import { isConstant } from '../template/constants.js';
import type { Call, ProgramResource } from '../template/program.js';
import type { Evaluation } from './evaluation.js';
import { flat } from './flat-text.js';

const MOST_ANSWERS = 256;
/** Where fewer records than this have repeated an answer by the time that the cache is full, it is given up. */
const FEWEST_HITS = 16;

const settlers = new WeakMap<Call, readonly string[] | undefined>();

/** The fields that settle a call's outputs. Nothing when they also depend on the record's key, an item or a project. */
function fieldsThatSettle(call: Call): readonly string[] | undefined {
  return remember(settlers, call, () => {
    if (!PURE_FUNCTIONS.has(call.function) || call.owner.repeat !== undefined) return undefined;
    const fields = call.inputs.map((input) => {
      if (input.producer) return fieldsThatSettle(input.producer.call);
      if (input.kind === 'field') return [input.name];
      return isConstant(input) ? [] : undefined;
    });
    return fields.every((some) => some !== undefined) ? unique(fields.flat()) : undefined;
  });
}

/**
 * The field whose answer alone settles a call of `reader`, whatever else the record holds. What another resource
 * works out, such as the visit's date, is at hand already.
 */
export function settlingField(call: Call | undefined, reader: ProgramResource): string | undefined {
  return call?.owner === reader ? sole(fieldsThatSettle(call) ?? []) : undefined;
}

/**
 * What the answers to one field came to in earlier records, outside any repeat. It takes the first answers that it
 * meets, which are mostly the common ones, and then no more: replacing them would cost more than it saves.
 */
export class AnswerCache<T> {
  private kept: Map<Value, T> | undefined = new Map();
  private hits = 0;
  /** Often nearly the only one, and here it is a look-up nearer. */
  private firstAnswer: Value = undefined;
  private first: T | undefined = undefined;
  private header: Header | undefined = undefined;
  private place = -1;

  constructor(private readonly field: string) {}

  get({ record }: Evaluation): T | undefined {
    if (!this.kept) return undefined;
    const answer = this.answerIn(record);
    const result = answer === this.firstAnswer ? this.first : this.kept.get(answer);
    if (result !== undefined && this.hits < FEWEST_HITS) this.hits++;
    return result;
  }

  /** An answer that gave a warning is not kept, so that each record with it gets the warning. */
  keep(evaluation: Evaluation, result: T): T {
    const { kept, field } = this;
    if (!kept || kept.size >= MOST_ANSWERS) return result;
    const answer = this.answerIn(evaluation.record);
    if (!isWorthKeeping(answer) || evaluation.hasWarnedOf(field)) return result;
    if (typeof result === 'string') flat(result);
    if (kept.size === 0) [this.firstAnswer, this.first] = [answer, result];
    kept.set(answer, result);
    if (kept.size === MOST_ANSWERS && this.hits < FEWEST_HITS) this.kept = undefined;
    return result;
  }

  private answerIn(record: SourceRecord): Value {
    if (!(record instanceof Row)) return record.get(this.field);
    if (record.header !== this.header) {
      this.header = record.header;
      this.place = record.header.placeOf(this.field);
    }
    return record.at(this.place);
  }
}
