import type { Member } from '../../fhir/definitions.js';
import { codeSystemAt, requiredConcepts } from '../../fhir/definitions.js';
import { withoutIndexes } from '../../fhir/paths.js';
import { requiredElements, unknownConceptOf } from '../../fhir/required.js';
import { traitsOf } from '../../fhir/resource-types.js';
import type { Coding } from '../../fhir/structure.js';
import { readDate } from '../../input/dates.js';
import { mentions } from '../../input/names.js';
import { DAY_IN_MS } from '../../input/zones.js';
import { WORDS } from '../../locales/words.js';
import type { Basis } from '../basis.js';
import { assumed, inferred } from '../basis.js';
import type { PlannedResource } from '../mapping.js';
import type { Planning, Settlement } from '../planning.js';
import type { InferredField } from '../row.js';
import { wordingOf } from '../row.js';

/** Defaults for a value set that has no "unknown", the best first. */
const MILDEST_CODES = ['completed', 'final', 'active', 'current', 'order', 'plan', 'complete'];

const ACT_CODE = 'http://terminology.hl7.org/CodeSystem/v3-ActCode';

/** Codes for the required elements that no field fills. One that has no "unknown" is a Question. */
export function fixedCodesFor(
  resourceType: string,
  fields: readonly InferredField[],
  planning: Planning,
): Pick<PlannedResource, 'fixedCodes' | 'basis'> {
  const codes: Record<string, Coding> = {};
  const basis: Record<string, Basis> = {};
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
    const usual = usualCode(path === 'status' ? traitsOf(resourceType).status : undefined, offered, member, beside);
    const mildest = MILDEST_CODES.find((code) => offered.includes(code)) ?? offered[0] ?? '';
    const query = {
      kind: 'required-code' as const,
      question: `R4 requires ${name}, and no field gives it. Which code holds for every record?`,
      candidates: offered,
      default: mildest,
      why: 'The value set has no "unknown"; this is its most ordinary code.',
    };
    const settled =
      usual ?? (beside ? planning.ask(beside.entry.source, query) : { answer: mildest, basis: assumed(query.why) });
    const concept = concepts.find(({ code }) => code === settled.answer);
    if (concept) [codes[path], basis[path]] = [concept, settled.basis];
  }
  const isAdmission = isStay(fields) && planning.conventions.projectDefaults?.['encounter-class'] === undefined;
  const kind = isAdmission ? 'IMP' : planning.defaults['encounter-class'];
  if (resourceType === 'Encounter' && kind !== 'unknown' && !fields.some(({ path }) => path.startsWith('class'))) {
    codes.class = { system: ACT_CODE, code: kind, display: codeSystemAt(ACT_CODE)?.[kind] };
    basis.class = isAdmission
      ? inferred('Its dates are those of a stay.')
      : assumed('No row gives it (encounter-class).');
    const message = 'The dates are those of a stay and no row gives the class, so the Encounter is sent as inpatient.';
    const fix = 'Add a row on Encounter class, with the value IMP or another.';
    if (isAdmission)
      planning.warn(fields.find(({ path }) => path === 'period.start')?.entry, {
        code: 'class-inferred',
        message,
        fix,
      });
  }
  return { fixedCodes: codes, basis };
}

function usualCode(
  status: string | undefined,
  offered: string[],
  member: Member,
  beside?: InferredField,
): Settlement | undefined {
  if (status) return { answer: status, basis: assumed('A form records what has taken place.') };
  const isContact = offered.includes('pager');
  const named =
    isContact &&
    (['email', 'phone'] as const).find((kind) => beside && mentions(wordingOf(beside), WORDS.fields[kind]));
  if (named) return { answer: named, basis: inferred(`The row speaks of ${named}.`) };
  const unknown = isContact ? 'other' : unknownConceptOf(member)?.code;
  return unknown === undefined ? undefined : { answer: unknown, basis: assumed('No row gives it.') };
}

/** Whether an Encounter's dates are those of an admission, by their wording or by samples that end days later. */
export function isStay(fields: readonly InferredField[]): boolean {
  const dates = ['period.start', 'period.end'].map((wanted) =>
    fields.find(({ resourceType, path }) => resourceType === 'Encounter' && path === wanted),
  );
  if (dates.some((date) => date && mentions(wordingOf(date), WORDS.fields.admission))) return true;
  const [starts = [], ends = []] = dates.map((date) =>
    date?.entry.cells().map((cell) => Date.parse(readDate(cell).value ?? '')),
  );
  return ends.some((end, at) => end - (starts[at] ?? end) > DAY_IN_MS && end - (starts[at] ?? end) < 365 * DAY_IN_MS);
}
