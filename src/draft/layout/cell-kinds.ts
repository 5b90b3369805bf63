import { remember } from '../../collections.js';
import { systemByForm } from '../../dictionary/code-headers.js';
import type { FieldType, ProjectWords } from '../../dictionary/dictionary.js';
import { lookUp } from '../../dictionary/vocabulary.js';
import { isResourceType } from '../../fhir/definitions.js';
import { phraseOf, says } from '../../input/phrases.js';
import { WORDS } from '../../locales/words.js';
import { DRAFTING_WORDS } from '../../locales/words-drafting.js';

/** What a cell shows itself to be, whatever its header. */

const phrases = new WeakMap<object, [key: string, phrase: string][]>();

/** The list with the longest phrase that the text holds. Of equally long ones, the first in the text counts. */
export function longestPhrase<Key extends string>(
  text: string,
  lists: Readonly<Record<Key, readonly string[]>>,
): { key: Key; isWhole: boolean } | undefined {
  const all = remember(phrases, lists, () =>
    Object.entries<readonly string[]>(lists).flatMap(([key, list]) =>
      list.map((phrase): [string, string] => [key, ` ${phraseOf(phrase)} `]),
    ),
  );
  const padded = ` ${text} `;
  const wordsIn = (phrase: string): number => phrase.split(' ').length;
  const [best] = all
    .filter(([, phrase]) => padded.includes(phrase))
    .sort(([, a], [, b]) => wordsIn(b) - wordsIn(a) || padded.indexOf(a) - padded.indexOf(b));
  return best && { key: best[0] as Key, isWhole: best[1] === padded };
}

/** A path that starts with its resource. */
export const isFullPath = (cell: string): boolean => isResourceType(/^([A-Za-z]+)\.[a-z]/.exec(cell)?.[1] ?? '');

/** No header holds this. */
export const isMappingCell = (cell: string): boolean =>
  isFullPath(cell) || cell === 'Observation' || systemByForm(cell) !== undefined;

export const isOptionType = (cell: string): boolean => says(phraseOf(cell), DRAFTING_WORDS.optionTypes);

export type TypeReader = (cell: string) => FieldType | undefined;

const LONGEST_TYPE_NAME = 7;

/** Reads a type's name, also among other words: "List - select one", "varchar(20)". */
export function typeReader({ typeNames }: ProjectWords): TypeReader {
  const named = lookUp(WORDS.dictionary.types, typeNames);
  const among = (phrase: string): FieldType | undefined => {
    if (phrase.split(' ').length > LONGEST_TYPE_NAME) return undefined;
    return longestPhrase(phrase, DRAFTING_WORDS.types)?.key;
  };
  return (cell) => (cell === '' ? undefined : (named(cell)?.key ?? among(phraseOf(cell))));
}
