import { remember } from '../collections.js';
import type { en } from './en.js';

/** Any of the lists that English has. */
export type Optional<T> = T extends string ? string : { [K in keyof T]?: Optional<T[K]> };
type Split<T> = T extends string ? readonly string[] : { readonly [K in keyof T]: Split<T[K]> };

/** A language's words. It has any of the lists that `en` has. */
export type Locale = Optional<typeof en>;

/** The words of several languages as one. */
export type Words = Split<typeof en>;

type Node = string | { [key: string]: Node | undefined };

/** People type Latin letters with and without their accents. In other scripts a mark may be a vowel. */
export const withoutAccents = (text: string): string =>
  /^[ -~]*$/.test(text)
    ? text
    : text
        .normalize('NFD')
        .replace(/[\u0300-\u036f]/g, '')
        .normalize('NFC');

function merge(nodes: readonly Node[]): unknown {
  if (nodes.every((node) => typeof node === 'string')) {
    const ranked = nodes.flatMap((text) => text.split(';').map((list, rank) => ({ list, rank })));
    const words = ranked
      .sort((a, b) => a.rank - b.rank)
      .flatMap(({ list }) => list.trim().split(/,\s+/))
      .flatMap((word) => [word, withoutAccents(word)]);
    return [...new Set(words)].filter((word) => word !== '');
  }
  const groups = nodes.filter((node) => typeof node !== 'string');
  const keys = [...new Set(groups.flatMap(Object.keys))];
  return Object.fromEntries(
    keys.map((key) => [key, merge(groups.map((group) => group[key]).filter((node) => node !== undefined))]),
  );
}

export function mergeLocales<English extends Node>(english: English, ...others: Optional<English>[]): Split<English> {
  return merge([english, ...(others as Node[])]) as Split<English>;
}

/** A regular expression's source for any of the words. `rest` is what a * at a word's end stands for. */
export function anyOf(words: readonly string[], rest = '.*'): string {
  const sources = words.map((word) => word.replace(/[$()+.?[\\\]^{|}]/g, '\\$&').replace(/\*$/, rest));
  return `(?:${sources.join('|') || '(?!)'})`;
}

const indexes = new WeakMap<readonly string[], ReturnType<typeof indexOf>>();

const indexOf = (words: readonly string[]): { whole: Set<string>; stems: string[] } => ({
  whole: new Set(words),
  stems: words.flatMap((word) => (word.endsWith('*') ? word.slice(0, -1) : [])),
});

export function isAmong(text: string, words: readonly string[]): boolean {
  const { whole, stems } = remember(indexes, words, indexOf);
  return whole.has(text) || stems.some((stem) => text.startsWith(stem));
}
