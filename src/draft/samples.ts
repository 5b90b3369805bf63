import { groupBy, unique } from '../collections.js';
import type { ByteFile } from '../input/bytes.js';
import { cellsByField, isRepeatColumn, valuesByField } from '../input/cells.js';
import { splitsOf, tickOf } from '../input/choice-columns.js';
import { mentions, wordsOf } from '../input/names.js';
import { isFormMetadata } from '../input/record.js';
import { readSamples } from '../input/records.js';
import type { ReadOptions } from '../input/text.js';
import { listOf, textOf, type Value } from '../input/value.js';
import { WORDS } from '../locales/words.js';
import { typeShownBy } from '../plan/infer/field-type.js';
import { type DictionaryDraft, type DraftRow, withBareNames } from './draft.js';

const MOST_OPTIONS = 12;
const LONGEST_OPTION = 40;
const SAMPLES_PER_OPTION = 3;

export async function draftFromSamples(file: ByteFile, options: ReadOptions): Promise<DictionaryDraft> {
  const { samples, findings } = await readSamples(file, [], options);
  const cells = cellsByField(samples);
  const isAsked = (field: string): boolean =>
    !isFormMetadata(field) && !field.split('/').some((step) => /^_|^meta$/.test(step));
  const columns = valuesByField(
    new Map([...cells].filter(([field, column]) => isAsked(field) && !isRepeatColumn(column))),
  );
  const questionOf = (field: string): string | undefined => choiceOf(field, columns)?.question;
  const rows = [...groupBy(columns.keys(), (field) => questionOf(field) ?? field)].map(([field, keys]): DraftRow => {
    const options = keys.flatMap((key) => choiceOf(key, columns) ?? []).map(({ choice }) => ({ answer: choice }));
    return options.length > 0
      ? { field, type: 'multi-select', options }
      : { ...rowFor(field, columns.get(field) ?? []), values: columns.get(field) };
  });
  // "Date/time" is a header, not a group and a name.
  const isPath = ({ field }: DraftRow): boolean => /^[\p{L}\p{N}_.-]+(\/[\p{L}\p{N}_.-]+)*$/u.test(field);
  return { source: 'samples', rows: rows.every(isPath) ? withBareNames(rows) : rows, findings };
}

/** Without a dictionary, `a/b` is a choice only beside a column `a`: otherwise `a` may be a group of yes/no questions. */
function choiceOf(
  key: string,
  columns: ReadonlyMap<string, Value[]>,
): { question: string; choice: string } | undefined {
  const split = splitsOf(key).find(({ question }) => key[question.length] !== '/' || columns.has(question));
  return split && columns.get(key)?.every((value) => tickOf(value) !== undefined) ? split : undefined;
}

function rowFor(field: string, values: readonly Value[]): DraftRow {
  const type = typeShownBy(values);
  if (type !== 'text' && type !== 'multi-select') return { field, type };
  const given = values.flatMap(listOf).map(textOf);
  const answers = unique(given).sort();
  const areLabels =
    answers.length <= MOST_OPTIONS &&
    answers.every((answer) => answer.length <= LONGEST_OPTION && !wordsOf(answer).some((word) => /\d{3}/.test(word))) &&
    (type === 'multi-select' || (answers.length > 1 && given.length >= answers.length * SAMPLES_PER_OPTION));
  if (!areLabels || mentions(field, WORDS.fields.personal)) return { field, type };
  return { field, type: type === 'text' ? 'coded' : type, options: answers.map((answer) => ({ answer })) };
}
