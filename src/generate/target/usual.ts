/** What a target wants in every resource of a type, and no record says. Each writer returns what it assumes. */
import { formatPath, stepsOf, withoutIndexes } from '../../fhir/paths.js';
import { ownCodeKey } from '../../fhir/resource-types.js';
import type { Coding } from '../../fhir/structure.js';
import { measureOf } from '../../fhir/terminology/measures.js';
import { vitalSignProfiles } from '../../fhir/vital-signs.js';
import type { Value } from '../../input/value.js';
import type { ServerRequirements } from '../../targets/target.js';
import { literal } from '../../template/expression.js';
import type { Draft } from '../draft.js';
import { hl7Coding } from '../patterns.js';

type Writer = (draft: Draft, requirements: ServerRequirements) => string[];

const isStated = ({ plan }: Draft, element: string): boolean =>
  plan.fields.some(({ path }) => `${path}.`.startsWith(`${element}.`));

/** Writes a Coding for the records in which `guard` is empty. */
function offerUnless(draft: Draft, path: string, coding: Coding, guard: Value): void {
  draft.offer(`${path}.code`, draft.compute('addValueIfEmpty', [guard, literal(coding.code)], `${draft.stem}_general`));
  draft.code(path, coding, 'offer');
}

/** The text still says what is meant. The general code only makes it a concept that the server takes. */
const generalCode: Writer = (draft, { generalCodes }) => {
  const { resourceType, coding } = draft.plan;
  const [general, key] = [generalCodes?.[resourceType], ownCodeKey(resourceType)];
  const text = draft.valueAt(`${key}.text`);
  if (!general || coding || text === undefined) return [];
  const codes = draft.slots.filter(({ path }) => path.startsWith(`${key}.coding.`) && path.endsWith('.code'));
  const at = `${key}.coding.${draft.freeIndex(`${key}.coding`)}`;
  if (codes.length === 0) draft.code(at, general);
  else {
    const given = draft.any(
      codes.map(({ value }) => value),
      `${draft.stem}_any_code`,
    );
    offerUnless(draft, at, general, given);
  }
  return [
    `${resourceType}s without a code have the general code ${general.code} (${general.display}) beside their text.`,
  ];
};

/** An amount in a volume is a laboratory's result. */
const CONCENTRATION = /\/([mdu]?L|mm3)$/;

/** Where the record gives the code, no one category is true of all. */
const observationCategory: Writer = (draft, { needsCategory }) => {
  const { resourceType, coding, text, fields } = draft.plan;
  if (resourceType !== 'Observation' || !needsCategory) return [];
  // A vital sign has its category from R4's profile.
  const isSettled = draft.has('category') || (coding ? vitalSignProfiles([coding]).length > 0 : text === undefined);
  if (isSettled) return [];
  const isOfSpecimen = draft.has('specimen') || fields.some(({ unit = '' }) => CONCENTRATION.test(unit));
  const category = measureOf(coding)?.category ?? (isOfSpecimen ? 'laboratory' : coding ? 'exam' : 'survey');
  draft.code('category.0.coding.0', hl7Coding('observation-category', category));
  return [
    'Without a row on its category, an Observation of a concentration or a specimen is laboratory, one without a code is survey, and any other that is no known measure is exam.',
  ];
};

const usualCodes: Writer = (draft, { usualCodes = {} }) => {
  const { resourceType, isPast } = draft.plan;
  return Object.entries(usualCodes[resourceType] ?? {}).flatMap(([element, coding]) => {
    if (isPast || draft.slots.some(({ path }) => path.startsWith(`${element}.`))) return [];
    draft.code(`${formatPath(stepsOf(resourceType, element))}.coding.0`, coding);
    return `Unless a row says otherwise, ${resourceType}.${withoutIndexes(element)} is ${coding.code} (${coding.display}).`;
  });
};

const clinicalStatus: Writer = (draft, { needsClinicalStatus }) => {
  const { resourceType, isPast } = draft.plan;
  if (resourceType !== 'Condition' || !needsClinicalStatus || isPast || isStated(draft, 'clinicalStatus')) return [];
  const active = hl7Coding('condition-clinical', 'active');
  const [abated] = draft
    .take(({ path }) => path.startsWith('clinicalStatus.'))
    .filter(({ path }) => path.endsWith('.code'));
  const verified = draft.valueAt('verificationStatus.coding.0.code');
  if (!abated && verified === undefined) draft.code('clinicalStatus.coding.0', active);
  else {
    // What the patient does not have is not active (con-5).
    const isDenied =
      verified && draft.compute('isOneOf', [verified, 'refuted', 'entered-in-error'], `${draft.stem}_is_denied`);
    const usual = isDenied
      ? draft.compute('addValueIfEmpty', [isDenied, active.code], `${draft.stem}_active`)
      : active.code;
    draft.offer(
      'clinicalStatus.coding.0.code',
      draft.any([abated?.value ?? [], usual].flat(), `${draft.stem}_clinical_status`),
    );
    draft.offer('clinicalStatus.coding.0.system', active.system);
  }
  return ['A Condition is active, unless it has ended, is refuted or its row speaks of the past.'];
};

const title: Writer = (draft, { titledTypes }) => {
  const [first] = draft.plan.fields;
  if (first && titledTypes?.includes(draft.plan.resourceType) && !draft.has('title'))
    draft.require('title', literal(draft.plan.coding?.display ?? (first.description || first.field)));
  return [];
};

const WRITERS: readonly Writer[] = [generalCode, observationCategory, usualCodes, clinicalStatus, title];

export const writeUsual: Writer = (draft, requirements) => WRITERS.flatMap((write) => write(draft, requirements));
