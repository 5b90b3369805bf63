import { quote } from '../wording.js';
import { fold } from './names.js';
import { type Reading, textOf, type Value } from './value.js';

// "T" is in neither list: it is true in English and tidak (no) in Indonesian.
const YES = [
  ...['true', 'yes', 'y', '1', '1.0', 'done', 'checked', '✓', '✔', '√'],
  ...['ya', 'iya', 'benar', 'ada', 'sudah', 'sdh', 'pernah', 'dilakukan', 'diberikan'],
];
const NO = [
  ...['false', 'no', 'n', '0', '0.0', 'none', 'not done', 'unchecked'],
  ...['tidak', 'tdk', 'bukan', 'salah', 'tidak ada', 'tdk ada', 'belum', 'blm'],
  ...['tidak pernah', 'belum pernah', 'tidak dilakukan', 'tidak diberikan'],
];
// A closed list, since "tidak ada gerakan janin" (no fetal movement) is a finding.
const FILLER = /^(n\/a|not applicable|nil|nihil|nothing|no complaints?|(tidak|tdk) ada (keluhan|kelainan))\.?$/;

/** An answer as it is compared with options. Forms leave a list separator behind the last word. */
export function foldAnswer(value: Value): string {
  return fold(textOf(value)).replace(/(?<![\s;,])[\s;,]+$/, '');
}

export function readYesNo(value: Value): Reading<boolean> {
  const answer = foldAnswer(value).replaceAll('_', ' ');
  if (YES.includes(answer)) return { value: true };
  if (NO.includes(answer)) return { value: false };
  return { problem: { code: 'not-yes-or-no', message: `${quote(textOf(value))} is neither yes nor no.` } };
}

/** What people write in a box that they have nothing to put in. */
export const isFiller = (value: Value): boolean => FILLER.test(foldAnswer(value).replaceAll('_', ' '));

/** "No", "none", or the dash or the filler that people type for them. */
export function saysNothingFound(value: Value): boolean {
  return readYesNo(value).value === false || /^[-–—]+$/.test(textOf(value)) || isFiller(value);
}
