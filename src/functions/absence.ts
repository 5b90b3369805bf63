import { remember } from '../collections.js';
import { DATA_ABSENT_REASON, SNOMED_CT } from '../fhir/terminology/systems.js';
import { readNumber } from '../input/numbers.js';
import { exportedText } from '../input/sql-null.js';
import { isBlank, isObject, listOf, textOf, type Value } from '../input/value.js';
import { foldAnswer } from '../input/yes-no.js';
import { conceptFor, EXAMPLE_OPTIONS } from './choices.js';
import { defineFunction, readOrWarn } from './define.js';

type Reason = [system: Value, code: Value, display: Value];

const UNKNOWN: Reason = [DATA_ABSENT_REASON, 'unknown', 'Unknown'];
const NO_REASON: Reason = [undefined, undefined, undefined];
const REASON_OUTPUTS = ['absentSystem', 'absentCode', 'absentDisplay'] as const;

const valueOrReason = (value: Value): [Value, ...Reason] =>
  isBlank(value) ? [undefined, ...UNKNOWN] : [value, ...NO_REASON];

export const handleValueOrDataAbsentReason = defineFunction({
  description: 'The value, or a dataAbsentReason when it is empty.',
  inputs: ['answer'],
  outputs: ['value', ...REASON_OUTPUTS],
  carries: { value: 'answer' },
  example: { input: [''], output: [undefined, ...UNKNOWN] },
  run: valueOrReason,
});

export const handleNumericValueOrDataAbsentReason = defineFunction({
  description: 'The number, or a dataAbsentReason when it is empty. Words give that too, with a warning.',
  inputs: ['answer'],
  outputs: ['value', ...REASON_OUTPUTS],
  carries: { value: 'answer' },
  example: { input: ['36,5'], output: [36.5] },
  run: (answer, context) =>
    valueOrReason(readOrWarn(answer, context, () => readNumber(answer, context.notation.decimalMark))),
});

export const handleCodeableConceptOrDataAbsentReason = defineFunction({
  description:
    'The concept that an answer stands for, its text when it has none, or a dataAbsentReason when it is empty.',
  inputs: ['answer', 'options'],
  outputs: ['system', 'code', 'display', 'text', ...REASON_OUTPUTS],
  carries: { code: 'answer', text: 'answer' },
  example: { input: ['head', EXAMPLE_OPTIONS], output: [SNOMED_CT, '70028003', 'Vertex presentation'] },
  run: (answer, options, context) => [
    ...conceptFor(answer, options, context),
    ...(isBlank(answer) ? UNKNOWN : NO_REASON),
  ],
});

export const keepUnreadText = defineFunction({
  description: "The record's text when it could not be read as a value, for dataAbsentReason.text.",
  inputs: ['answer', 'value'],
  outputs: ['text'],
  carries: { text: 'answer' },
  example: { input: ['Not felt', ''], output: ['Not felt'] },
  run: (answer, value) => (isBlank(value) ? [textOf(answer)] : []),
});

/** An answer that stands for no value, with a code of `data-absent-reason`. */
export type MissingAnswer = { answer: string; reason: string; display?: string };

/** 999 is also exported as 999.0 or 999,00, and a date with a time of midnight. */
const missingKey = (answer: Value): string =>
  foldAnswer(answer).replace(/(?<=^-?\d+)[.,]0{1,2}$|(?<=^\d{4}-\d\d-\d\d)[t ]00:00(:00.*)?$/, '');

const missingTables = new WeakMap<object, Map<string, MissingAnswer>>();

export function findMissing(answer: Value, table: readonly Value[]): MissingAnswer | undefined {
  const index = remember(missingTables, table, () => {
    const rows = table.filter(isObject) as MissingAnswer[];
    return new Map(rows.map((row) => [missingKey(row.answer), row]));
  });
  if (!isBlank(answer)) return index.get(missingKey(answer));
  const exported = exportedText(answer);
  return exported === '' ? undefined : index.get(missingKey(exported));
}

export const unlessMissing = defineFunction({
  description: 'The answer. If it is listed as standing for no value, its data-absent reason comes in its place.',
  inputs: ['answer', 'missing'],
  outputs: ['given', 'reason', 'display'],
  carries: { given: 'answer' },
  example: {
    input: [77, [{ answer: '77', reason: 'asked-declined', display: 'Asked But Declined' }]],
    output: [undefined, 'asked-declined', 'Asked But Declined'],
  },
  run: (answer, missing) => {
    const found = findMissing(answer, listOf(missing));
    return found ? [undefined, found.reason, found.display] : [answer, undefined, undefined];
  },
});
