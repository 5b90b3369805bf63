import { closest, distance } from 'fastest-levenshtein';
import { onceForText, sole } from '../collections.js';
import { isAmong } from '../locales/locale.js';

const NEEDS_MORE_THAN_CASE = /[^ -~]|^ | $| {2}/;

/** Text as people compare it: letter case and kinds of space make no difference. */
export function fold(text: string): string {
  if (!NEEDS_MORE_THAN_CASE.test(text)) return text.toLowerCase();
  return text.normalize('NFKC').toLowerCase().replace(/\s+/g, ' ').trim();
}

/** The same text as the one string that V8 keeps for a property's name. A Map finds it without comparing characters. */
export function interned(name: string): string {
  return Object.keys({ __proto__: null, [name]: true })[0] as string;
}

/** The words and numbers of a name: `v1_bodyWeight` gives v, 1, body, weight. */
export function wordsOf(text: string): string[] {
  return fold(text.replace(/(\p{Ll})(\p{Lu})/gu, '$1 $2')).match(/\p{L}+|\d+/gu) ?? [];
}

const wordsKnown = onceForText(wordsOf);

export function mentions(text: string, words: readonly string[]): boolean {
  return wordsKnown(text).some((word) => isAmong(word, words));
}

/** ASCII words joined by hyphens. */
export function slug(text: string): string {
  const ascii = fold(text).normalize('NFD').replace(/\p{M}/gu, '');
  return (ascii.match(/[a-z0-9]+/g) ?? []).join('-');
}

/** The same, where words in another script than Latin stay as they are. */
export function slugInScript(text: string): string {
  if (!/[^\P{L}\p{Script=Latin}]/u.test(text)) return slug(text);
  return (fold(text).match(/[\p{L}\p{M}\d]+/gu) ?? []).join('-');
}

/** Hands out names, adding a number to one that is taken. */
export class UniqueNames {
  readonly #taken = new Set<string>();
  readonly #nextNumbers = new Map<string, number>();
  readonly #separator: string;

  constructor(separator: string, taken: Iterable<string> = []) {
    this.#separator = separator;
    for (const name of taken) this.#taken.add(name);
  }

  claim(wanted: string): string {
    let name = wanted;
    let number = this.#nextNumbers.get(wanted) ?? 2;
    while (this.#taken.has(name)) name = `${wanted}${this.#separator}${number++}`;
    this.#nextNumbers.set(wanted, number);
    this.#taken.add(name);
    return name;
  }
}

/** A name to suggest in a message. Too loose to act on: see `intendedName`. */
export function similarName(name: string, candidates: readonly string[]): string | undefined {
  if (candidates.length === 0) return undefined;
  const folded = candidates.map(fold);
  const best = closest(fold(name), folded);
  return distance(fold(name), best) <= Math.max(1, name.length / 3) ? candidates[folded.indexOf(best)] : undefined;
}

export function didYouMean(name: string, candidates: readonly string[]): string | undefined {
  const similar = similarName(name, candidates);
  return similar === undefined ? undefined : `Did you mean ${similar}?`;
}

/**
 * The one candidate that `name` is a typo for. Digits and short words must agree, and a changed
 * letter does not count: kf1 and kf2, or bb_bayi (weight) and pb_bayi (length), are different fields.
 */
export function intendedName(name: string, candidates: readonly string[]): string | undefined {
  return sole(candidates.filter((candidate) => isTypo(wordsOf(name), wordsOf(candidate))));
}

function isTypo(typed: string[], meant: string[]): boolean {
  if (typed.length === 0) return false;
  const digits = (words: string[]): string => words.filter((word) => /\d/.test(word)).join();
  if (digits(typed) !== digits(meant)) return false;
  if (typed.join('') === meant.join('')) return true;
  if (typed.length !== meant.length) return false;
  const pair = sole(typed.flatMap((word, index) => (word === meant[index] ? [] : [{ word, other: meant[index] }])));
  if (!pair?.other || Math.min(pair.word.length, pair.other.length) < 4) return false;
  const { word, other } = pair;
  if (word.length !== other.length) return distance(word, other) === 1;
  return distance(word, other) === 2 && [...word].sort().join() === [...other].sort().join();
}
