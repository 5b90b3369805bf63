import type { DictionaryRow } from '../../dictionary/columns.js';
import { IGNORE, SKIP } from '../../dictionary/dictionary.js';
import type { Formula } from '../../dictionary/formulas/formula.js';
import { evaluateFormula, fieldsOfFormula } from '../../dictionary/formulas/formula.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import type { MissingAnswer } from '../../functions/absence.js';
import { findMissing } from '../../functions/absence.js';
import { fieldsOfItem } from '../../input/cells.js';
import { voidMarkIn } from '../../input/form-marks.js';
import type { SourceRecord } from '../../input/record.js';
import type { Sample } from '../../input/record-file.js';
import type { Value } from '../../input/value.js';
import { isBlank, isObject, listOf, textOf } from '../../input/value.js';
import { count } from '../../wording.js';
import type { Planning } from '../planning.js';
import { generalNotation } from './notation.js';

interface LinkedColumns {
  /** A field of the dictionary → the samples' keys for it. */
  keys: ReadonlyMap<string, readonly string[]>;
  columns: ReadonlyMap<string, readonly Value[]>;
}

/** The record as each item of the innermost repeat sees it. */
function viewsOf(record: SourceRecord, [repeat, ...inner]: readonly string[]): SourceRecord[] {
  if (repeat === undefined) return [record];
  return listOf(record.get(repeat))
    .filter(isObject)
    .flatMap((item) => viewsOf(new Map([...record, ...fieldsOfItem(repeat, item)]), inner));
}

/** The samples as a row sees them: without void records, where its condition holds, and without its missing answers. */
export class SampleValues {
  /** Those that are not void. */
  readonly live: readonly Sample[];

  constructor(
    private readonly samples: readonly Sample[],
    private readonly rows: readonly DictionaryRow[],
    private readonly linked: LinkedColumns,
    private readonly planning: Planning,
  ) {
    const skips = rows.flatMap(({ resources, when }) => (resources.includes(SKIP) && when) || []);
    const isStated = (mark: string): boolean =>
      rows.some(
        (row) => (row.field === mark && !row.resources.includes(IGNORE)) || fieldsOfFormula(row.when).includes(mark),
      );
    this.live = samples.filter(
      ({ record }) => !voidMarkIn(record, isStated) && !skips.some(({ formula }) => this.#evaluate(formula, record)),
    );
  }

  cellsOf({ field, value, missing }: Pick<DictionaryRow, 'field' | 'value' | 'missing'>): string[] {
    return this.live.map(({ record }) => textOf(this.#evaluate(value?.formula ?? { field }, record, missing)));
  }

  of(row: DictionaryRow, repeats: readonly string[] = []): Value[] {
    const { field, value, when, missing = [] } = row;
    const { keys, columns } = this.linked;
    if (!value && !when && missing.length === 0 && this.live.length === this.samples.length)
      return (keys.get(field) ?? []).flatMap((key) => columns.get(key) ?? []);
    const answered = this.live.flatMap(({ record }) =>
      viewsOf(record, repeats).flatMap((view) => {
        const answer = this.#evaluate(value?.formula ?? { field }, view, missing);
        return isBlank(answer) ? [] : { answer, isDue: !when || Boolean(this.#evaluate(when.formula, view)) };
      }),
    );
    const due = answered.flatMap(({ answer, isDue }) => (isDue ? [answer] : []));
    if (due.length === 0 && answered.length > 0) this.#warnOfNoneDue(row, answered.length);
    return due;
  }

  #evaluate(formula: Formula, record: SourceRecord, missing: readonly MissingAnswer[] = []): Value {
    const read = (field: string): Value =>
      (this.linked.keys.get(field) ?? [field])
        .map((key) => record.get(key))
        .find((answer) => !isBlank(answer) && !findMissing(answer, missing));
    return evaluateFormula(formula, read, generalNotation(this.planning));
  }

  /** A condition that tests codes, where the export holds labels, would drop the whole column. */
  #warnOfNoneDue(row: DictionaryRow, answers: number): void {
    if (isConstantRow(row) || row.resources.includes(SKIP)) return;
    if (this.rows.some((other) => other !== row && other.field === row.field && !other.resources.includes(IGNORE)))
      return;
    const message = `The field has ${count(answers, 'answer')} in the samples, and its condition holds for none, so none is sent.`;
    const fix = `Check ${row.when?.text} against what the records hold.`;
    this.planning.warn(row, { code: 'condition-never-holds', message, fix });
  }
}
