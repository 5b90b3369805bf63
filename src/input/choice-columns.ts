import { sole } from '../collections.js';
import type { FieldIndex } from './field-index.js';
import { fold, wordsOf } from './names.js';
import { isBlank, textOf, type Value } from './value.js';

/** A column that says whether one choice of a multi-select was ticked. */
export interface ChoiceColumn {
  /** The key of the multi-select. */
  question: string;
  choice: string;
  /** A field that the key may be as well, if `question` is only a group. */
  rival?: string;
}

const TICKS = new Map([
  ...['1', '1.0', 'true', 'checked'].map((text) => [text, true] as const),
  ...['', '0', '0.0', 'false', 'unchecked'].map((text) => [text, false] as const),
]);

/** Whether a cell is ticked. Nothing when it holds anything else. */
export const tickOf = (value: Value): boolean | undefined => TICKS.get(fold(textOf(value)));

/** The ways to read a key as a question and a choice: REDCap's two, and Kobo's, whose labels may hold slashes. */
export function splitsOf(key: string): ChoiceColumn[] {
  const [underscores, label] = [key.indexOf('___'), key.endsWith(')') ? key.indexOf(' (choice=') : -1];
  if (label > 0) return [{ question: key.slice(0, label), choice: key.slice(label + 9, -1) }];
  if (underscores > 0) return [{ question: key.slice(0, underscores), choice: key.slice(underscores + 3) }];
  return [...key.matchAll(/(?<=.)\/(?=.)/g)]
    .slice(-8)
    .reverse()
    .map(({ index }) => ({ question: key.slice(0, index), choice: key.slice(index + 1) }));
}

/** The key as a column of a multi-select that is among the fields. */
export function choiceColumnOf(key: string, fields: FieldIndex): ChoiceColumn | undefined {
  for (const { question, choice } of splitsOf(key)) {
    const field = fields.named(question) ?? sole(fields.fitting(question));
    if (field === undefined) continue;
    if (key[question.length] !== '/') return { question, choice };
    if (fields.holdsFields(field)) return undefined;
    return { question, choice, rival: fields.named(choice.slice(choice.lastIndexOf('/') + 1)) };
  }
  return undefined;
}

/** Gives each multi-select the list of its ticked choices, in place of their columns. Those that are fields stay. */
export function gatherChoices(
  record: Map<string, Value>,
  columnOf: (key: string) => ChoiceColumn | undefined,
  isField: (key: string) => boolean,
): void {
  const lists = new Map<string, string[]>();
  for (const [key, value] of record) {
    const column = columnOf(key);
    const isTicked = column && tickOf(value);
    if (!column || isTicked === undefined) continue;
    const { question, choice, rival } = column;
    if (rival !== undefined && !record.has(question) && !record.has(rival)) continue;
    const list = lists.get(question) ?? [];
    lists.set(question, list);
    if (isTicked) list.push(choice);
    if (!isField(key)) record.delete(key);
  }
  const wordsIn = (value: Value): string => wordsOf(textOf(value)).sort().join();
  for (const [question, list] of lists) {
    // Kobo also writes the answer whole, with spaces between labels. It stands where the columns do not say the same.
    const whole = record.get(question);
    if (isBlank(whole) || wordsIn(whole) === wordsIn(list)) record.set(question, list);
  }
}
