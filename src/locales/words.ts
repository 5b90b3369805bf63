import { en } from './en.js';
import { id } from './id.js';
import { mergeLocales } from './locale.js';

/** The words of every language. */
export const WORDS = mergeLocales(en, id);
