import { groupBy, unique } from '../collections.js';
import type { ByteFile } from '../input/bytes.js';
import { cellsByField, isRepeatColumn, valuesByField } from '../input/cells.js';
import { type ChoiceColumn, splitsOf, tickOf } from '../input/choice-columns.js';
import { mentions, wordsOf } from '../input/names.js';
import { isFormMetadata } from '../input/record.js';
import { readSamples } from '../input/records.js';
import type { ReadOptions } from '../input/text.js';
import { listOf, textOf, type Value } from '../input/value.js';
import { WORDS } from '../locales/words.js';
import { typeShownBy } from '../plan/infer/field-type.js';
import type { DictionaryDraft, DraftRow } from './draft.js';
import { bareName, withSections, withTextForNumbers } from './form-rows.js';

const MOST_OPTIONS = 12;
const MOST_CHOICES = 40;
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
  const choices = choiceColumnsIn(columns);
  const questions = groupBy(columns.keys(), (field) => choices.get(field)?.question ?? field);
  const rows = [...questions].map(([field, keys]): DraftRow => {
    const options = keys.flatMap((key) => choices.get(key) ?? []).map(({ choice }) => ({ answer: choice }));
    return options.length > 0
      ? { field, type: 'multi-select', options }
      : withTextForNumbers({ ...rowFor(field, columns.get(field) ?? []), values: columns.get(field) });
  });
  // "Date/time" is a header, not a group and a name.
  const isPath = ({ field }: DraftRow): boolean => /^[\p{L}\p{N}_.-]+(\/[\p{L}\p{N}_.-]+)*$/u.test(field);
  return { source: 'samples', rows: rows.every(isPath) ? withSections(rows) : rows, findings };
}

/** The columns that each say whether one choice was ticked. */
function choiceColumnsIn(columns: ReadonlyMap<string, Value[]>): Map<string, ChoiceColumn> {
  const isTicks = (key: string): boolean => columns.get(key)?.every((value) => tickOf(value) !== undefined) ?? false;
  const below = groupBy(columns.keys(), (key) => key.slice(0, Math.max(0, key.lastIndexOf('/'))));
  // Without a column `a`, the columns `a/b` may be a group of questions. The choices of one are all filled, or none.
  const isQuestion = (question: string): boolean => {
    const keys = below.get(question) ?? [];
    const [filled, other] = unique(keys.map((key) => columns.get(key)?.length));
    const areAlike = keys.length > 1 && Boolean(filled) && other === undefined && keys.every(isTicks);
    return columns.has(question) || (areAlike && !mentions(bareName(question), WORDS.fields.group));
  };
  return new Map(
    [...columns.keys()].filter(isTicks).flatMap((key) => {
      const split = splitsOf(key).find(({ question }) => key[question.length] !== '/' || isQuestion(question));
      return split ? [[key, split] as const] : [];
    }),
  );
}

/**
 * The choices of answers such as "fever cough", as Kobo and ODK write a multi-select. Free text has spaces too, so the
 * names must have underscores, or two of one answer must each end an answer that lacks the other.
 */
function spacedChoices(answers: readonly string[]): string[] | undefined {
  const lists = answers.map((answer) => answer.split(' '));
  const isNames = (list: string[]): boolean =>
    unique(list).length === list.length && list.every((name) => /^[a-z\d][a-z\d_-]*$/.test(name));
  const several = lists.filter((list) => list.length > 1);
  if (!lists.every(isNames) || several.flat().some((name) => WORDS.answers.negation.includes(name))) return undefined;
  const standsWithout = (name: string, other: string): boolean =>
    lists.some((list) => list.includes(name) && !list.includes(other)) && lists.some((list) => list.at(-1) === name);
  const names = unique(lists.flat());
  const areChoices = (list: string[]): boolean =>
    list.some((name) => name.includes('_')) ||
    list.some((a) => list.some((b) => standsWithout(a, b) && standsWithout(b, a)));
  return names.length <= MOST_CHOICES && several.some(areChoices) ? names.sort() : undefined;
}

/** The choices of answers such as "Fever; Cough", when most of them recur. */
function listedChoices(answers: readonly string[]): string[] | undefined {
  const lists = answers.map((answer) => unique(answer.split(/\s*;\s*/).filter(Boolean)));
  const alike = [...groupBy(lists.flat(), (label) => label)];
  const areChoices =
    alike.length <= MOST_CHOICES && alike.filter(([, uses]) => uses.length > 1).length >= alike.length / 2;
  return areChoices && lists.some((list) => list.length > 1) ? alike.map(([label]) => label).sort() : undefined;
}

function rowFor(field: string, values: readonly Value[]): DraftRow {
  const shown = typeShownBy(values);
  // "1 3" is two choices, and no number.
  const type =
    shown === 'numeric' && values.some((value) => /^\d{1,2}( \d{1,2})+$/.test(textOf(value))) ? 'text' : shown;
  if (type !== 'text' && type !== 'multi-select') return { field, type };
  const given = values.flatMap(listOf).map(textOf);
  const answers = unique(given).sort();
  const isLabel = (answer: string): boolean =>
    answer.length <= LONGEST_OPTION && !wordsOf(answer).some((word) => /\d{3}/.test(word));
  const isPersonal = mentions(bareName(field), [...WORDS.fields.personal, ...WORDS.fields.identifying]);
  const choices = type === 'text' && !isPersonal ? (spacedChoices(answers) ?? listedChoices(answers)) : undefined;
  if (choices)
    return {
      field,
      type: 'multi-select',
      options: choices.every(isLabel) ? choices.map((answer) => ({ answer })) : [],
    };
  const areLabels =
    answers.length <= MOST_OPTIONS &&
    answers.every(isLabel) &&
    (type === 'multi-select' || (answers.length > 1 && given.length >= answers.length * SAMPLES_PER_OPTION));
  if (!areLabels || mentions(field, WORDS.fields.personal)) return { field, type };
  return { field, type: type === 'text' ? 'coded' : type, options: answers.map((answer) => ({ answer })) };
}
