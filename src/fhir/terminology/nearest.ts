import { sole, unique } from '../../collections.js';
import type { Coding } from '../structure.js';
import { type Concept, type HeldCodes, nameKey } from './code-table.js';
import { displayFits, namesakes } from './displays.js';
import { CVX, ICD_10, LOINC, SNOMED_CT } from './systems.js';

const DIGITS = [...'0123456789'];
const LONGEST_CODE = 20;

/** Undoes what typing and spreadsheets do to the form of a code. Each takes it in capitals and without spaces. */
const RESPELLINGS = new Map<string, (code: string) => string>([
  [LOINC, (code) => code.replace(/^(L[ALPG])?0*(\d+)[\p{Pd}−._]?(\d)$/u, '$1$2-$3')],
  [SNOMED_CT, (code) => code.replace(/^0+|\.0$|[,.](?=\d{3})/g, '')],
  [
    ICD_10,
    (code) =>
      code
        .replace(/^0/, 'O')
        .replace(/^([A-Z]\d\d)[.,-]?(\d{1,2})/, '$1.$2')
        .replace(/\.-?$/, ''),
  ],
  [CVX, (code) => code.replace(/^0+|\.0$/g, '').padStart(2, '0')],
]);

/** The code as its system writes it, which may be as it stands. */
export function respelled({ system, code }: Coding): string {
  const respell = RESPELLINGS.get(system);
  return respell && /\d/.test(code) ? respell(code.replace(/\s/g, '').toUpperCase()) : code.trim();
}

/** Every code that is one changed, lost, added or swapped digit away. */
function typosOf(code: string): string[] {
  if (code.length > LONGEST_CODE || !/\d/.test(code)) return [];
  const typos = Array.from({ length: code.length + 1 }, (_, at) => {
    const [before, here, after] = [code.slice(0, at), code.charAt(at), code.slice(at + 1)];
    const restored = DIGITS.map((digit) => before + digit + here + after);
    if (!DIGITS.includes(here)) return restored;
    const swapped = before + (here + after).replace(/^(\d)([.-]?)(\d)/, '$3$2$1');
    return [...restored, ...DIGITS.map((digit) => before + digit + after), before + after, swapped];
  });
  return typos.flat();
}

/** The held concept that a wrong coding was most likely meant to be. Nothing when several are as likely. */
export function nearestConcept(coding: Coding, held: HeldCodes): Concept | undefined {
  const { system, display = '' } = coding;
  const code = respelled(coding);
  const inUse = (codes: string[]): Concept[] =>
    codes.flatMap((candidate) => held.find(candidate) ?? []).filter(({ isRetired }) => !isRetired);
  const rewritten = inUse(unique([code, code.toLowerCase(), code.toUpperCase()]));
  const withCheckDigit = system === LOINC ? DIGITS.map((digit) => `${coding.code}-${digit}`) : [];
  const typos = inUse(unique([...typosOf(code), ...withCheckDigit]));
  const byCode = sole(rewritten) ?? sole(typos);
  if (nameKey(display) === '') return byCode;
  const fitting = (concepts: Concept[]): Concept | undefined =>
    sole(concepts.filter((concept) => displayFits(system, concept, display)));
  return fitting(rewritten) ?? fitting(typos) ?? sole(namesakes({ ...coding, code }, held)) ?? byCode;
}
