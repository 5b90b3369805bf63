import type { Problem } from '../finding.js';
import { isMark, type Stance, stanceOf, testResultIn } from '../input/meanings.js';
import { phraseOf, says } from '../input/phrases.js';
import { isBlank, listOf, type Reading, textOf, type Value } from '../input/value.js';
import { isFiller, readYesNo, SAY_WHAT_IT_MEANS, saysNothingFound } from '../input/yes-no.js';
import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';
import { defineFunction, readOrWarn } from './define.js';
import { memoised } from './memo.js';
import { ANY_OTHER, indexOptions, type Option, type OptionIndex } from './options.js';

/** `index` gives each answer the display yes or no, or the label that was not understood. */
export function readByTable(answer: Value, index: OptionIndex, language: string | undefined): Reading<boolean> {
  const option = index.find(answer) ?? index.other;
  if (option?.display === 'yes' || option?.display === 'no') return { value: option.display === 'yes' };
  const isOpen = !option && !(isMark(answer) && index.options.some((other) => isMark(other.answer)));
  const value = isOpen ? (readYesNo(answer, language).value ?? testResultIn(answer)) : undefined;
  if (value !== undefined) return { value };
  const text = textOf(answer);
  const label = option?.display === undefined ? '' : `, which is ${quote(option.display)},`;
  const message = `${quote(text)}${label} is not understood as yes or no, so it is not sent.`;
  return { problem: { code: 'not-yes-or-no', message, fix: SAY_WHAT_IT_MEANS } };
}

export const decideYesOrNo = defineFunction({
  description:
    'Yes or no, by a table of what each answer means. A digit or a letter outside the table gives nothing, and a warning.',
  inputs: ['answer', 'options'],
  outputs: ['value'],
  carries: { value: 'answer' },
  example: { input: [1, [{ answer: '1', display: 'no' }]], output: [false] },
  run: (answer, options, context) => [
    readOrWarn(answer, context, () => readByTable(answer, indexOptions(options), context.language)),
  ],
});

/** "Other", "Otro (especifique)" and "Obat lain", but not "Other viral pneumonia". */
export function saysOther(text: string): boolean {
  const { other, besideOther } = WORDS.findings;
  const phrase = phraseOf(text);
  return says(phrase, other, 'anywhere') && phrase.split(' ').every((it) => says(it, other) || says(it, besideOther));
}

type StanceOrOther = Stance | 'other';

const stanceIn = memoised((answer): { stance: StanceOrOther } => ({
  stance: saysOther(textOf(answer)) ? 'other' : stanceOf(answer),
}));

/** Whether the option stands for all that its list lacks. */
export const isOtherOption = ({ answer, display }: Option): boolean =>
  answer !== ANY_OTHER && (stanceIn(answer).stance === 'other' || stanceIn(display).stance === 'other');

const CAUSES: Partial<Record<StanceOrOther, string>> = {
  other: 'does not say which',
  yes: 'is a yes that does not say to what',
  mark: 'is a bare number or letter',
  well: 'says that all is well',
  denied: 'says what the patient does not have',
  past: 'is about the past',
  relative: 'is about a relative',
};

/** A code is the dictionary's own word that the option is sent, unless it is the code for "no", "unknown" or "other". */
export function namesFinding(option: Option, kept: readonly Value[]): boolean {
  const { answer, code, display = answer } = option;
  const { stance } = stanceIn(display);
  if (code ? stance === 'other' && option.display !== undefined : isOtherOption(option)) return false;
  if (!code) return kept.includes(stance) || !['nothing', 'absent', 'denied', 'well'].includes(stance);
  const isNo = (text: string): boolean => saysNothingFound(text) && !isMark(text) && !isFiller(text);
  return stance !== 'absent' && !isNo(answer) && !isNo(display) && testResultIn(display) !== false;
}

/** Whether an answer names a finding. Where the user must hear that it does not, it gives a problem. */
export function readFinding(answer: Value, options: Value, kept: readonly Value[]): Reading<boolean> {
  const option = indexOptions(options).find(answer);
  if (option) return { value: namesFinding(option, kept) };
  const text = textOf(answer);
  const { stance } = stanceIn(answer);
  const isCode = kept.includes('code') && (stance === 'mark' || /^\p{L}?\d\d/u.test(text)) && stance !== 'nothing';
  if (isCode || stance === 'finding' || kept.includes(stance)) return { value: true };
  const cause = CAUSES[stance];
  if (!cause) return { value: false };
  const problem: Problem = {
    code: 'not-a-finding',
    message: `${quote(text)} ${cause}, so it is not sent as a finding of today.`,
    fix: 'To leave it out without a word, put it in the column "missing". To send it, give it a code in "options".',
  };
  return { problem };
}

export const asFinding = defineFunction({
  description:
    'The answer, if it names a finding of this patient today. "None", "don\'t know" and the option "Other" give nothing. A denial, or a text about the past or a relative, gives nothing and a warning. `kept` may list `yes`, `well`, `past`, `relative` and `code`, which are then sent.',
  inputs: ['answer', 'options', 'kept'],
  outputs: ['finding'],
  carries: { finding: 'answer' },
  example: { input: ['NKDA', [], []], output: [] },
  run: (answer, options, kept, context) =>
    !isBlank(answer) && readOrWarn(answer, context, () => readFinding(answer, options, listOf(kept))) ? [answer] : [],
});
