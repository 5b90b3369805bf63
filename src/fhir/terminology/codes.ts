import type { Problem } from '../../finding.js';
import { didYouMean } from '../../input/names.js';
import { quote } from '../../wording.js';
import { codeSystemAt } from '../definitions.js';
import type { Coding } from '../structure.js';
import { loincCheckDigit, passesVerhoeff } from './check-digits.js';
import { describeConcept, HeldCodes } from './code-table.js';
import { displayFits } from './displays.js';
import { loincDisplay } from './measures.js';
import { nearestConcept, respelled } from './nearest.js';
import { CVX, canonicalSystem, ICD_10, LOINC, labelOfSystem, SNOMED_CT, UCUM } from './systems.js';
import { topicTables } from './topics.js';
import { isUcum } from './ucum.js';
import { unitOf } from './units.js';

/** The cause completes "The code …". */
export type CodeFault = { cause: string; fix?: string } | undefined;

const misshapen = (example: string): CodeFault => ({ cause: `does not have the form of one, such as ${example}` });

/** What can be told about a code without holding its system's content. */
const RULES = new Map<string, (code: string) => CodeFault>([
  [LOINC, loincFault],
  [SNOMED_CT, snomedFault],
  [ICD_10, (code) => (/^[A-Z]\d\d(\.\d{1,2})?[*†]?$/.test(code) ? undefined : misshapen('O90.8'))],
  [CVX, (code) => (/^\d{2,3}$/.test(code) ? undefined : misshapen('08, with its leading zero'))],
  [UCUM, (code) => (isUcum(code) ? undefined : { cause: 'is not a valid unit' })],
]);

function loincFault(code: string): CodeFault {
  // Answers, parts, lists and groups (LA, LP, LL, LG) are checked for their form alone.
  if (/^L[APLG]\d+-\d$/.test(code)) return undefined;
  const [, digits, given] = /^(\d{1,7})-(\d)$/.exec(code) ?? [];
  if (digits === undefined) return misshapen('8310-5');
  const right = `${digits}-${loincCheckDigit(digits)}`;
  if (right === `${digits}-${given}`) return undefined;
  const display = loincDisplay(right);
  const fix = display ? `Did you mean ${right} "${display}"?` : `Look it up; with these digits it would be ${right}.`;
  return { cause: 'has a wrong check digit', fix };
}

function snomedFault(code: string): CodeFault {
  // A post-coordinated expression.
  if (/^\d{6,18} ?[:+|]/.test(code)) return undefined;
  if (!/^[1-9]\d{5,17}$/.test(code)) return misshapen('70028003');
  // The two digits before the check digit are 00 or 10 in the identifier of a concept.
  if (passesVerhoeff(code) && /[01]0\d$/.test(code)) return undefined;
  const isRounded = code.length > 15 && code.endsWith('0');
  const fix = isRounded ? 'A spreadsheet may have rounded it to 15 digits. Enter it again, as text.' : 'Look it up.';
  return { cause: passesVerhoeff(code) ? 'is not the identifier of a concept' : 'has a wrong check digit', fix };
}

function publishedFault({ system, code }: Coding): CodeFault {
  const concepts = codeSystemAt(system);
  if (!concepts || Object.hasOwn(concepts, code)) return undefined;
  return { cause: 'does not exist', fix: didYouMean(code, Object.keys(concepts)) };
}

export function systemProblem(system: string): Problem | undefined {
  const canonical = canonicalSystem(system);
  if (canonical === system) return undefined;
  const message = `${quote(system)} is not the canonical URL of a system.`;
  return { code: 'wrong-system', message, fix: canonical && `Write ${canonical}.`, written: system };
}

/** What is wrong with the form of a code, check digit included. */
export function formFault({ system, code }: Coding): CodeFault {
  return /^\S+( \S+)*$/.test(code) ? RULES.get(system)?.(code) : { cause: 'has stray spaces' };
}

function nearestCode(coding: Coding, held: HeldCodes): string | undefined {
  if (coding.system === UCUM) return unitOf(coding.code);
  const code = respelled(coding);
  const concept = nearestConcept(coding, held);
  const isRepaired = code !== coding.code && !formFault({ ...coding, code }) && !held.authorityOn(code);
  const isNamed = concept !== undefined && displayFits(coding.system, concept, coding.display ?? '');
  // A partial table may lack the respelled code, which is still nearer than a typo of it.
  if (isRepaired && !isNamed && !held.find(code)) return code;
  return concept && describeConcept(concept);
}

/** The problem of a wrong code, with the nearest right one among `held`. */
export function wrongCode(coding: Coding, fault: NonNullable<CodeFault>, held: HeldCodes): Problem {
  const nearest = nearestCode(coding, held);
  return {
    code: 'wrong-code',
    message: `${labelOfSystem(coding.system)} code ${coding.code} ${fault.cause}.`,
    fix: nearest === undefined ? fault.fix : `Did you mean ${nearest}?`,
  };
}

/** Why the code cannot be right. No problem does not prove that a LOINC or SNOMED CT code exists. */
export function codeProblem(coding: Coding): Problem | undefined {
  const fault = formFault(coding) ?? (RULES.has(coding.system) ? undefined : publishedFault(coding));
  if (!fault) return undefined;
  return wrongCode(coding, fault, new HeldCodes(topicTables().filter(({ system }) => system === coding.system)));
}
