import { rankCodes } from '../../dictionary/code-columns.js';
import { systemByForm } from '../../dictionary/code-headers.js';
import { readCode } from '../../dictionary/damaged-codes.js';
import { canonicalSystem, ICD_10, LOINC, labelOfSystem, UCUM } from '../../fhir/terminology/systems.js';
import { quote } from '../../wording.js';
import type { LineCode } from './lines.js';

/** HL7's own lists hold statuses, categories and flags. Beside a clinical code, theirs is for another element. */
export const isStructural = ({ system }: Pick<LineCode, 'system'>): boolean =>
  /^http:\/\/(terminology\.hl7\.org\/CodeSystem|hl7\.org\/fhir(?!\/sid\/))\//.test(system);

const isCategory = ({ system }: LineCode): boolean => isStructural({ system }) && system.endsWith('-category');

/** The codes that can stand for a question in the resource `use`, or for an "answer", the fittest first. */
export function fittestCodes(codes: readonly LineCode[], use: string): LineCode[] {
  const usable = codes.filter((code) => code.system !== UCUM && !isCategory(code));
  const plain = usable.filter(({ isPlain, system }) => isPlain && system !== '');
  const ranked = rankCodes(
    usable.filter((code) => !plain.includes(code)),
    use,
  );
  const lateness = (code: LineCode): number =>
    4 * Number(code.system === '') + 2 * Number(isStructural(code)) + Number(code.isOnlyRelated ?? false);
  return [...plain, ...ranked.sort((a, b) => lateness(a) - lateness(b))];
}

/** Slips in writing a code. A LOINC code's check digit confirms the correction. */
const RESPELLINGS: [system: string, slip: RegExp, meant: string][] = [
  [LOINC, /^(\d+)\s*[-–—.]\s*0?(\d)$/, '$1-$2'],
  [ICD_10, /^([A-Z]\d\d)[, ]?(\d)$/, '$1.$2'],
];

/** The system and the code that were meant, with the ground. Nothing when they are right, or nothing shows it. */
export function mendCode(written: string, code: string): { system: string; code: string; why: string } | undefined {
  const system = canonicalSystem(written);
  if (system === undefined) {
    const shown = written === '' ? systemByForm(code) : undefined;
    return shown
      ? { system: shown, code, why: `${quote(code)} has the form of a code of ${labelOfSystem(shown)}.` }
      : undefined;
  }
  if (!readCode(system, code).problem) return undefined;
  const meant = RESPELLINGS.flatMap(([own, slip, form]) => (own === system ? code.replace(slip, form) : [])).find(
    (respelt) => !readCode(system, respelt).problem,
  );
  return meant === undefined
    ? undefined
    : { system, code: meant, why: `The code ${quote(code)} is taken for ${meant}.` };
}
