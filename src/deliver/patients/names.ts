import { distance } from 'fastest-levenshtein';
import { sole } from '../../collections.js';
import { fold } from '../../input/names.js';

/** `close` is one name in two spellings. `similar` may be that too, and may as well be a twin's name. */
export type Likeness = 'equal' | 'close' | 'similar' | 'different';

const TITLES = new Set([
  'ny',
  'nyonya',
  'nn',
  'nona',
  'tn',
  'tuan',
  'ibu',
  'bpk',
  'bapak',
  'hj',
  'mr',
  'mrs',
  'ms',
  'dr',
]);

/** "Bayi Ny. Sari" names the mother, and fits each of her babies. */
const NO_NAME = new Set(['by', 'bayi', 'baby', 'anak', 'newborn', 'belum', 'tidak', 'unknown', 'unnamed']);

/** Spellings of one sound, among them those from before Indonesia's reforms of 1947 and 1972. */
const SPELLINGS: [RegExp, string][] = [
  [/oe/g, 'u'],
  [/dj/g, 'j'],
  [/tj/g, 'c'],
  [/y/g, 'i'],
  [/(?<=[aeiou])h$|(?<=[dt])h/g, ''],
  [/(\p{L})\1+/gu, '$1'],
];

const SHORTEST_WORD_WITH_TYPO = 7;

function wordsIn(name: string): string[] {
  // Only Latin accents go: in other scripts a mark is a vowel.
  const plain = fold(name)
    .normalize('NFD')
    .replace(/[\u0300-\u036f'’`]/g, '');
  const words = plain.match(/[\p{L}\p{M}]+|\d+/gu) ?? [];
  return words.filter((word, position) => position > 0 || !TITLES.has(word));
}

const respell = (word: string): string => SPELLINGS.reduce((text, [from, to]) => text.replace(from, to), word);

export function isRealName(name: string): boolean {
  const [first = ''] = wordsIn(name);
  return /\p{L}/u.test(first) && !NO_NAME.has(first);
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
