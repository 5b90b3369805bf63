import { fold } from '../input/names.js';
import { WORDS } from '../locales/words.js';

/** A name without its letter case, spaces and punctuation. */
const squash = (text: string): string => fold(text).replace(/[^\p{L}\p{N}]/gu, '');

const withoutRemark = (text: string): string => text.replace(/[([\n].*/s, '');

export interface NameMatch<Key> {
  key: Key;
  /** Of two columns with one meaning, that of the lower rank is read. */
  rank: number;
}

/** Finds a key by any of its names, with or without a remark in brackets. The project's `own` names go first. */
export function lookUp<Key extends string>(
  names: Record<Key, readonly string[]>,
  own: Readonly<Record<string, Key>> = {},
): (text: string) => NameMatch<Key> | undefined {
  const table = new Map<string, NameMatch<Key>>();
  for (const key of Object.keys(names) as Key[]) {
    for (const [rank, name] of [key, ...names[key]].entries()) table.set(squash(name), { key, rank });
  }
  const exactly = new Map(Object.entries(own).map(([name, key]) => [fold(name), { key, rank: -1 }]));
  return (text) => exactly.get(fold(text)) ?? table.get(squash(text)) ?? table.get(squash(withoutRemark(text)));
}

/** A cell that says that there is nothing to say. */
export const saysNothing = (text: string): boolean =>
  /^[-–—]*$/.test(text) || WORDS.dictionary.nothing.includes(text.toLowerCase());
