import { distance } from 'fastest-levenshtein';
import { sole } from '../collections.js';
import { WORDS } from '../locales/words.js';
import { fold } from './names.js';

/** `close` is one name in two spellings. `similar` may be that too, and may as well be a twin's name. */
export type Likeness = 'equal' | 'close' | 'similar' | 'different';

const { titles, unnamed, spellings } = WORDS.people;

/** Spellings of one sound. A doubled letter is one in any language. */
const SPELLINGS = [...spellings, String.raw`(\p{L})\1+>$1`].map((rule) => {
  const [from = '', to = ''] = rule.split('>');
  return [new RegExp(from, 'gu'), to] as const;
});

const SHORTEST_WORD_WITH_TYPO = 7;

function wordsIn(name: string): string[] {
  // Only Latin accents go: in other scripts a mark is a vowel.
  const plain = fold(name)
    .normalize('NFD')
    .replace(/[\u0300-\u036f'’`]/g, '');
  const words = plain.match(/[\p{L}\p{M}]+|\d+/gu) ?? [];
  return words.filter((word, position) => position > 0 || !titles.includes(word));
}

const respell = (word: string): string => SPELLINGS.reduce((text, [from, to]) => text.replace(from, to), word);

/** "Baby of Sara" names the mother, and fits each of her babies. */
export function isRealName(name: string): boolean {
  const [first = ''] = wordsIn(name);
  return /\p{L}/u.test(first) && !unnamed.includes(first);
}

/** A letter dropped from the middle of a long word. Twins' names differ in a changed letter, or at an end. */
function isTypo(a: string, b: string): boolean {
  const [short, long] = a.length < b.length ? [a, b] : [b, a];
  const hasSameEnds = short.slice(0, 2) === long.slice(0, 2) && short.slice(-2) === long.slice(-2);
  return long.length >= SHORTEST_WORD_WITH_TYPO && long.length > short.length && hasSameEnds && distance(a, b) === 1;
}

const isNear = (a: string, b: string): boolean => distance(a, b) <= Math.max(1, Math.max(a.length, b.length) / 3);

export function compareNames(first: string, second: string): Likeness {
  const [ours, theirs] = [wordsIn(first), wordsIn(second)];
  if (ours.length === 0 || theirs.length === 0) return 'different';
  if (ours.join('') === theirs.join('')) return 'equal';
  const [a, b] = [ours.map(respell), theirs.map(respell)];
  if (a.join('') === b.join('')) return 'close';
  const at = sole(a.flatMap((word, position) => (word === b[position] ? [] : position)));
  if (a.length === b.length && a.length > 1 && at !== undefined && isTypo(a[at] ?? '', b[at] ?? '')) return 'close';
  const [fewer, more] = a.length < b.length ? [a, b] : [b, a];
  const isPart = fewer.every((word) =>
    more.some((other) => isNear(word, other) || other.startsWith(word) || word.startsWith(other)),
  );
  return isPart || isNear(a.join(''), b.join('')) ? 'similar' : 'different';
}
