import { onceForText, remember } from '../collections.js';
import { withoutAccents } from '../locales/locale.js';
import { fold } from './names.js';

/** Text as words with one space between them, so that "Don’t know." is "dont_know", and "N.K.D.A." is "nkda". */
export const phraseOf = onceForText((text) =>
  withoutAccents(fold(text))
    .replace(/['’`](?=t\b)|(?<=(?:^|[ .])\p{L})\.(?=\p{L}(?:\.|$))/gu, '')
    .replace(/[^\p{L}\p{M}\d*]+/gu, ' ')
    .trim(),
);

const PLACES = {
  whole: (any: string) => `^${any}$`,
  start: (any: string) => `^${any} `,
  end: (any: string) => `(?:^| )${any}$`,
  anywhere: (any: string) => `(?:^| )${any}(?: |$)`,
};

const patterns = new WeakMap<readonly string[], Map<string, RegExp>>();

/** Whether a phrase is one of a list's, starts with one and goes on, ends with one, or holds one. */
export function says(phrase: string, list: readonly string[], place: keyof typeof PLACES = 'whole'): boolean {
  const pattern = remember(
    remember(patterns, list, () => new Map()),
    place,
    () => {
      const sources = list.flatMap((words) => phraseOf(words).replace(/\*$/, '.*') || []);
      return new RegExp(PLACES[place](`(?:${sources.join('|') || '(?!)'})`), 'u');
    },
  );
  return pattern.test(phrase);
}
