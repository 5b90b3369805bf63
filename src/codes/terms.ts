/** Text as the search compares it. Names and queries go through the same rules, so a rule that overreaches loses nothing. */
import { remember } from '../collections.js';
import { fold } from '../input/names.js';
import { withoutAccents } from '../locales/locale.js';
import { CLINICAL } from '../locales/words-clinical.js';

const rulesOf = (rules: readonly string[]): [RegExp, string][] =>
  rules.map((rule) => {
    const [from = '', to = ''] = rule.split('>');
    return [new RegExp(from, 'g'), to];
  });

const [SPELLINGS, ENDINGS] = [rulesOf(CLINICAL.spellings), rulesOf(CLINICAL.endings)];
const FILLERS = new Set(CLINICAL.fillers);
/** Shorter words are mostly abbreviations, in which every letter counts. */
const SHORTEST_RESPELLED = 4;

/** The words as they are written, without case, accents or a possessive. */
export function writtenWords(text: string): string[] {
  return withoutAccents(fold(text).replace(/['’]s\b/g, '')).match(/[\p{L}\p{M}\p{N}]+/gu) ?? [];
}

export const isFiller = (word: string): boolean => FILLERS.has(word);

const applied = (rules: [RegExp, string][], word: string): string =>
  word.length < SHORTEST_RESPELLED || /\d/.test(word)
    ? word
    : rules.reduce((text, [from, to]) => text.replace(from, to), word);

const terms = new Map<string, string>();
const stems = new Map<string, string>();

/** One form for a word's spellings and its plural: "haemorrhages" and "hemorrhage". */
export const termOf = (word: string): string => remember(terms, word, () => applied(SPELLINGS, word));

/** One form for related terms: "hypertension" and "hypertensive". */
export const stemOf = (term: string): string => remember(stems, term, () => applied(ENDINGS, term));

/** The terms that carry a text's meaning. */
export function termsOf(text: string): string[] {
  return writtenWords(text)
    .filter((word) => !isFiller(word))
    .map(termOf);
}
