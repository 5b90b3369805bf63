import { WORDS } from '../locales/words.js';
import { phraseOf, says } from './phrases.js';
import { textOf, type Value } from './value.js';

/**
 * What words say when they are no value. These go by every language at once: a clinic mixes its languages, and it is
 * safe to take no word for a diagnosis.
 */

const { answers, findings } = WORDS;

/** A number or a letter means nothing by itself. */
export const isMark = (answer: Value): boolean => /^(-?\d+(\.0)?|\p{Script=Latin})$/u.test(textOf(answer));

/** Yes or no, by a test's result. */
export function testResultIn(answer: Value): boolean | undefined {
  const phrase = phraseOf(textOf(answer));
  return says(phrase, answers.positive) || (says(phrase, answers.negative) ? false : undefined);
}

/** The code of data-absent-reason that an answer such as "don't know" or "not measured" stands for. */
export function absenceIn(answer: Value): string | undefined {
  const text = textOf(answer);
  if (/^\?+$/.test(text)) return 'unknown';
  // "Don't know / refused" is two of them.
  const reasons = [text, ...text.split(/ ?\/ ?| or /).filter((part) => part !== text)].map(
    (part) => Object.entries(answers.absent).find(([, list]) => says(phraseOf(part), list))?.[0],
  );
  return reasons[0] ?? (reasons.length > 1 && reasons.slice(1).every(Boolean) ? reasons[1] : undefined);
}

/** `yes` names nothing, `nothing` is a no or a none, `absent` says that there is no answer, and `mark` is a bare digit or letter. */
export type Stance = 'finding' | 'yes' | 'nothing' | 'absent' | 'well' | 'mark' | 'denied' | 'past' | 'relative';

/** What a free text says of the patient. One clause that names a finding of today is enough. */
export function stanceOf(answer: Value): Stance {
  const text = textOf(answer);
  const whole = phraseOf(text);
  if (absenceIn(text)) return 'absent';
  // An empty phrase is a dash or a dot.
  if (whole === '' || [answers.no, answers.filler, answers.negative].some((list) => says(whole, list)))
    return 'nothing';
  if (isMark(text)) return 'mark';
  if (says(whole, findings.well)) return 'well';
  if ([answers.yes, answers.positive].some((list) => says(whole, list))) return 'yes';
  if (says(whole, findings.deniesList, 'start') && !/[.;]\s*\S/.test(text) && !isLacking(whole)) return 'denied';
  const stances = text
    .split(/[;,\n+&]|\.\s/)
    .map(phraseOf)
    .filter(Boolean)
    .map(stanceOfClause);
  return stances.find((it) => it === 'finding') ?? stances.find((it) => it !== 'nothing') ?? 'nothing';
}

/** "No fetal movement" and "Rh negative" are findings. */
const isLacking = (clause: string): boolean => says(clause, findings.lacking, 'anywhere');

function stanceOfClause(clause: string): Stance {
  if (says(clause, answers.no) || (says(clause, findings.nothing) && !isLacking(clause))) return 'nothing';
  const isDenied = says(clause, findings.deniedBefore, 'start') || says(clause, findings.deniedAfter, 'end');
  // "Not ruled out" and "cannot be excluded" leave it open.
  const isLeftOpen = says(clause, findings.leftOpen, 'anywhere');
  if (isDenied && !isLacking(clause) && !isLeftOpen) return 'denied';
  if (isAboutRelative(clause)) return 'relative';
  const isPast = says(clause, findings.pastBefore, 'start') || says(clause, findings.pastAnywhere, 'anywhere');
  return isPast && !says(clause, findings.ongoing, 'anywhere') ? 'past' : 'finding';
}

/** "Father has diabetes" and "asthma in her sister", but not "infant of a diabetic mother". */
function isAboutRelative(clause: string): boolean {
  if (says(clause, findings.familyHistory, 'anywhere')) return true;
  if (says(clause, findings.aboutPatient, 'anywhere')) return false;
  const words = clause.split(' ');
  const isLead = (word = ''): boolean => says(word, findings.beforeRelative);
  const start = words.findIndex((word) => !isLead(word));
  return (
    says(words.slice(start).join(' '), findings.relatives, 'start') ||
    (isLead(words.at(-2)) && says(clause, findings.relatives, 'end'))
  );
}
