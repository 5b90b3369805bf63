import { remember } from '../collections.js';
import { wordsFor } from '../locales/words.js';
import { quote } from '../wording.js';
import { fold } from './names.js';
import { type Reading, textOf, type Value } from './value.js';

/** An answer as it is compared with options. Forms leave a list separator behind the last word. */
export function foldAnswer(value: Value): string {
  return fold(textOf(value)).replace(/(?<![\s;,])[\s;,]+$/, '');
}

const tables = new Map<string | undefined, Map<string, boolean>>();

function tableFor(language: string | undefined): Map<string, boolean> {
  return remember(tables, language, () => {
    const { yes, no, initials } = wordsFor(language).answers;
    const table = new Map([...yes.map((it) => [it, true] as const), ...no.map((it) => [it, false] as const)]);
    // A letter that is a yes in this language cannot be taken for the English no.
    for (const [letter = ''] of initials) if (table.get(letter) === false) table.delete(letter);
    return table;
  });
}

export const SAY_WHAT_IT_MEANS =
  'Say what each answer means in the column "options", as in 1=no; 2=yes, or put it in "missing".';

export function readYesNo(value: Value, language?: string): Reading<boolean> {
  const found = tableFor(language).get(foldAnswer(value).replaceAll('_', ' '));
  if (found !== undefined) return { value: found };
  const text = textOf(value);

  return {
    problem: { code: 'not-yes-or-no', message: `${quote(text)} is neither yes nor no.`, fix: SAY_WHAT_IT_MEANS },
  };
}

/** What people write in a box that they have nothing to put in. */
export const isFiller = (value: Value): boolean =>
  wordsFor().answers.filler.includes(foldAnswer(value).replaceAll('_', ' ').replace(/\.$/, ''));

/** "No", "none", or the dash or the filler that people type for them. */
export function saysNothingFound(value: Value): boolean {
  return readYesNo(value).value === false || /^[-–—]+$/.test(textOf(value)) || isFiller(value);
}
