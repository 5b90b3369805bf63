import { loincCheckDigit } from '../fhir/terminology/check-digits.js';
import { codeProblem } from '../fhir/terminology/codes.js';
import { LOINC } from '../fhir/terminology/systems.js';
import type { Problem } from '../finding.js';
import { fold } from '../input/names.js';
import { momentOfSerial } from '../input/serial-dates.js';
import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';

/** A check digit is at most 9, and a spreadsheet may shorten the month's name. */
const MONTHS = Object.values(WORDS.dates.months).slice(0, 9);
const isMonth = (text: string, names: readonly string[]): boolean =>
  names.some((name) => fold(text).startsWith(name.slice(0, 3)));

/** How 8480-6 comes out once a spreadsheet has taken it for the first of June 8480. */
const AS_DATE = [
  /^(?<year>\d{4})[-/.]0(?<month>\d)$/,
  /^(?<year>\d{4})[-/.]0?(?<month>\d)[-/.]0?1(?:[ T]0?0:00.*)?$/,
  /^0?1[-/. ]0?(?<month>\d|[a-z]{3,9})[-/. ](?<year>\d{4})(?: 0?0:00.*)?$/i,
  /^0?(?<month>\d|[a-z]{3,9})[-/. ](?:0?1[-/.])?(?<year>\d{4})(?: 0?0:00.*)?$/i,
];

/** The LOINC code that a date or its serial number once was, if the check digit confirms it. */
function recoverLoinc(text: string): string | undefined {
  const date = /^\d{5,7}$/.test(text) ? (momentOfSerial(Number(text))?.date ?? '') : text;
  for (const layout of AS_DATE) {
    const { year, month = '' } = layout.exec(date)?.groups ?? {};
    const digit = Number(month) || MONTHS.findIndex((names) => isMonth(month, names)) + 1;
    if (year !== undefined && digit > 0 && loincCheckDigit(year) === digit) return `${year}-${digit}`;
  }
  return undefined;
}

/** A code as it was meant. `note` tells of a recovery, and `problem` why the code cannot be used. */
export function readCode(system: string, cell: string): { code: string; note?: Problem; problem?: Problem } {
  // An apostrophe in front keeps a code text, and SNOMED CT's browser copies a code with its term.
  const code = cell.replace(/^'/, '').replace(/^(\d{6,18})(?:\.0| ?\|[^|]*\|?)$/, '$1');
  const fix = 'Format the column as text, and enter the code again.';
  if (/^\d([.,]\d+e\+?|e\+)\d+$/i.test(code)) {
    const message = `The code ${quote(code)} was rounded by a spreadsheet: its last digits are lost.`;
    return { code, problem: { code: 'damaged-code', message, fix } };
  }
  const problem = codeProblem({ system, code });
  if (!problem || system !== LOINC) return { code, problem };
  const recovered = recoverLoinc(code);
  if (recovered) {
    const message = `A spreadsheet took the LOINC code ${recovered} for a date. Its check digit confirms it.`;
    return { code: recovered, note: { code: 'code-recovered', message, fix } };
  }
  if (!/^[a-z]{3}-\d\d$/i.test(code) && !AS_DATE.some((layout) => layout.test(code))) return { code, problem };
  const message = `${quote(code)} is a date that a spreadsheet made of a LOINC code, which cannot be recovered from it.`;
  return { code, problem: { code: 'damaged-code', message, fix } };
}
