import { en } from './drafting/en.js';
import { es } from './drafting/es.js';
import { fr } from './drafting/fr.js';
import { id } from './drafting/id.js';
import { pt } from './drafting/pt.js';
import { sw } from './drafting/sw.js';
import { mergeLocales } from './locale.js';

/** The words of other people's dictionaries and forms, in every language. No conversion needs them. */
export const DRAFTING_WORDS = mergeLocales(en, id, es, pt, fr, sw);
