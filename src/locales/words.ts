import { lazy, remember } from '../collections.js';
import { en } from './en.js';
import { es } from './es.js';
import { fr } from './fr.js';
import { id } from './id.js';
import { type Locale, mergeLocales, type Words, withoutAccents } from './locale.js';
import { others } from './others.js';
import { pt } from './pt.js';
import { sw } from './sw.js';

/** The languages beside English, by their tag. */
const LOCALES: Record<string, Locale> = { id, es, pt, fr, sw };

export const LANGUAGES = ['en', ...Object.keys(LOCALES)];

/** What a template that names no language reads beside English. */
export const DEFAULT_LANGUAGE = 'id';

/** The words of every language, for the lists in which no word means one thing here and another there. */
export const WORDS = mergeLocales(en, ...Object.values(LOCALES), others);

/** `pt` of `pt-BR`. */
export const languageOf = (tag: string): string => tag.toLowerCase().replace(/[-_].*/, '');

const byTag = new Map<string, Words>();

/** The words of English and of one more language, if it is known. "Ya" is yes in Indonesian, and "already" in Spanish. */
export function wordsFor(tag = DEFAULT_LANGUAGE): Words {
  return remember(byTag, tag, () => mergeLocales(en, LOCALES[languageOf(tag)] ?? {}));
}

export const commonWordsOf = (tag: string): string[] =>
  ((LOCALES[tag] ?? en).common ?? '').split(/,\s+/).flatMap((word) => [...new Set([word, withoutAccents(word)])]);

const vocabulary = lazy(() => new Set(JSON.stringify(WORDS).match(/\p{Ll}+/gu)));

/** Whether any list of any language has the word. */
export const isKnownWord = (word: string): boolean => vocabulary().has(word);
