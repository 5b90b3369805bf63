import { distance } from 'fastest-levenshtein';
import type { DictionaryRow } from '../../dictionary/columns.js';
import { traitsOf } from '../../fhir/resource-types.js';
import { looksLikeDate } from '../../input/dates.js';
import { mentions, wordsOf } from '../../input/names.js';
import { WORDS } from '../../locales/words.js';

/** The elements that hold what was found or done, as against who did it, where, or a note on it. */
const CLINICAL_PATH =
  /^($|(component|value|code|vaccineCode|medication|item|severity|interpretation|bodySite|method))/i;

const SHORT_LABEL = /^[\p{L}\d +<>%&/(),;.'’–-]{1,40}$/u;
const MOST_WORDS = 8;

/** Shorter words are one letter away from too many names: Norma and normal. */
const SHORTEST_TYPO = 6;

/** Whether a row is a clinical question with a list of answers. Its type alone does not show that. */
export function hasAnswerLabels({ field, description, resources, path, type, options }: DictionaryRow): boolean {
  return (
    options.length > 0 &&
    (type === undefined || type === 'coded' || type === 'multi-select') &&
    resources.every((resource) => traitsOf(resource).isClinical) &&
    CLINICAL_PATH.test(path) &&
    !mentions(`${field} ${description}`, WORDS.fields.identifying)
  );
}

const QUOTED = /"(?:[^"\\]|\\.)*"/g;

/** What a Question quotes, as it is written there. A label with an escape in it is no plain one. */
export const quotedIn = (question: string): string[] => (question.match(QUOTED) ?? []).map((it) => it.slice(1, -1));

export const withoutLabels = (question: string): string => question.replace(QUOTED, '(withheld)');

const optionWords = (options: DictionaryRow['options']): string[] =>
  options.flatMap(({ answer, display = '' }) => wordsOf(`${answer} ${display}`));

/**
 * The test that a record's answer must pass to leave the machine. Nothing can tell a name from a word, so the label must
 * be made of words that are known to be none: those of the dictionary's clinical options, and everyday ones.
 */
export function labelTest(
  rows: readonly DictionaryRow[],
  ownWords: readonly string[],
): (label: string, row: DictionaryRow) => boolean {
  const clinical = rows.filter(hasAnswerLabels).flatMap(({ options }) => optionWords(options));
  const known = new Set([...WORDS.answers.everyday, ...ownWords.flatMap(wordsOf), ...clinical]);
  return (label, row) => {
    if (!hasAnswerLabels(row) || !SHORT_LABEL.test(label) || looksLikeDate(label)) return false;
    const words = wordsOf(label);
    const [number = '', ...moreNumbers] = label.match(/\d+/g) ?? [];
    if (words.length > MOST_WORDS || number.length > 2 || moreNumbers.length > 0) return false;
    const coded = optionWords(row.options.filter(({ code }) => code !== undefined));
    const isTypo = (word: string): boolean =>
      coded.some((meant) => Math.min(word.length, meant.length) >= SHORTEST_TYPO && distance(word, meant) === 1);
    return words.every((word) => word === number || known.has(word) || isTypo(word));
  };
}
