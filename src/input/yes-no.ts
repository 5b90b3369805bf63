import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';
import { fold } from './names.js';
import { type Reading, textOf, type Value } from './value.js';

const { yes, no, filler } = WORDS.answers;

/** An answer as it is compared with options. Forms leave a list separator behind the last word. */
export function foldAnswer(value: Value): string {
  return fold(textOf(value)).replace(/(?<![\s;,])[\s;,]+$/, '');
}

export function readYesNo(value: Value): Reading<boolean> {
  const answer = foldAnswer(value).replaceAll('_', ' ');
  if (yes.includes(answer)) return { value: true };
  if (no.includes(answer)) return { value: false };
  return { problem: { code: 'not-yes-or-no', message: `${quote(textOf(value))} is neither yes nor no.` } };
}

/** What people write in a box that they have nothing to put in. */
export const isFiller = (value: Value): boolean =>
  filler.includes(foldAnswer(value).replaceAll('_', ' ').replace(/\.$/, ''));

/** "No", "none", or the dash or the filler that people type for them. */
export function saysNothingFound(value: Value): boolean {
  return readYesNo(value).value === false || /^[-–—]+$/.test(textOf(value)) || isFiller(value);
}
