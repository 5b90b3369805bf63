import { codeSystemAt, requiredConcepts } from '../fhir/definitions.js';
import { withoutIndexes } from '../fhir/paths.js';
import { requiredElements, unknownConceptOf } from '../fhir/required.js';
import type { Coding } from '../fhir/structure.js';
import { mentions } from '../input/names.js';
import type { LooseField } from './fields.js';
import type { Planning } from './planning.js';

/** A form records what has taken place. */
export const USUAL_CODES: Record<string, string> = {
  'Observation.status': 'final',
  'Encounter.status': 'finished',
  'EpisodeOfCare.status': 'active',
  'Procedure.status': 'completed',
  'Immunization.status': 'completed',
  'QuestionnaireResponse.status': 'completed',
};

/** Defaults for a value set that has no "unknown", the best first. */
const MILDEST_CODES = ['completed', 'final', 'active', 'current', 'order', 'plan', 'complete'];

const CONTACT_WORDS = {
  email: ['email', 'mail', 'surel'],
  phone: ['phone', 'telephone', 'mobile', 'hp', 'telp', 'telepon', 'handphone', 'ponsel', 'wa', 'whatsapp'],
};

const ACT_CODE = 'http://terminology.hl7.org/CodeSystem/v3-ActCode';

/** Codes for the required elements that no field fills. One that has no "unknown" is a Question. */
export function fixedCodesFor(
  resourceType: string,
  fields: readonly LooseField[],
  planning: Planning,
): Record<string, Coding> {
  const codes: Record<string, Coding> = {};
  for (const { path, member } of requiredElements(
    resourceType,
    fields.map(({ steps }) => steps),
  )) {
    const concepts = requiredConcepts(member.element);
    const isFilled = fields.some((field) => field.path === path || field.path.startsWith(`${path}.`));
    if (!concepts || isFilled) continue;
    const beside = fields.find((field) => field.path.startsWith(path.replace(/[^.]+$/, '')));
    const name = `${resourceType}.${withoutIndexes(path)}`;
    const offered = concepts.map(({ code }) => code);
    const usual =
      USUAL_CODES[name] ?? (offered.includes('pager') ? contactSystem(beside) : unknownConceptOf(member)?.code);
    const mildest = MILDEST_CODES.find((code) => offered.includes(code)) ?? offered[0] ?? '';
    const query = {
      kind: 'required-code' as const,
      question: `R4 requires ${name}, and no field gives it. Which code holds for every record?`,
      candidates: offered,
      default: mildest,
      why: 'The value set has no "unknown"; this is its most ordinary code.',
    };
    const code = usual ?? (beside ? planning.ask(beside.entry.source, query) : mildest);
    if (usual === undefined && beside) beside.reasons.push(`R4 requires ${name}, which is set to "${code}".`);
    const concept = concepts.find((known) => known.code === code);
    if (concept) codes[path] = concept;
  }
  const kind = planning.defaults['encounter-class'];
  if (resourceType === 'Encounter' && kind !== 'unknown' && !fields.some(({ path }) => path.startsWith('class'))) {
    codes.class = { system: ACT_CODE, code: kind, display: codeSystemAt(ACT_CODE)?.[kind] };
  }
  return codes;
}

function contactSystem(field: LooseField | undefined): string {
  const wording = `${field?.field} ${field?.description}`;
  return Object.entries(CONTACT_WORDS).find(([, words]) => mentions(wording, words))?.[0] ?? 'other';
}
