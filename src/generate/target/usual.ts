/** What a target wants in every resource of a type, and no record says. Each writer returns what it assumes. */
import { stepsOf, withoutIndexes } from '../../fhir/paths.js';
import { ownCodeKey } from '../../fhir/resource-types.js';
import type { Coding } from '../../fhir/structure.js';
import { vitalSignProfiles } from '../../fhir/vital-signs.js';
import type { Value } from '../../input/value.js';
import type { ServerRequirements } from '../../targets/target.js';
import { literal, parseExpression } from '../../template/expression.js';
import type { Draft } from '../draft.js';
import { hl7Coding } from '../patterns.js';

type Writer = (draft: Draft, requirements: ServerRequirements) => string[];

const isStated = ({ plan }: Draft, element: string): boolean =>
  plan.fields.some(({ path }) => `${path}.`.startsWith(`${element}.`));

/** Adds a concept to a list, for the records in which `guard` has a value. */
function offerConcept(draft: Draft, path: string, coding: Coding, guard: Value): void {
  const code = draft.compute(
    'addValueIfNotEmpty',
    [guard, literal(coding.code)],
    `${draft.stem}_${coding.code.replace(/\W/g, '_').toLowerCase()}`,
  );
  draft.offer(`${path}.coding.0.code`, code);
  draft.code(`${path}.coding.0`, coding, 'offer');
}

/** The text still says what is meant. The general code only makes it a concept that the server takes. */
const generalCode: Writer = (draft, { generalCodes }) => {
  const { resourceType, text } = draft.plan;
  const [general, key] = [generalCodes?.[resourceType], ownCodeKey(resourceType)];
  const isWorded = text !== undefined || isStated(draft, `${key}.text`);
  if (!general || !isWorded || draft.slots.some(({ path }) => path.startsWith(`${key}.coding`))) return [];
  draft.code(`${key}.coding.0`, general);
  if (resourceType === 'Observation' && !draft.has('category'))
    draft.code('category.0.coding.0', hl7Coding('observation-category', 'survey'));
  return [
    `${resourceType}s without a code have the general code ${general.code} (${general.display}), and their question as its text.`,
  ];
};

const usualCodes: Writer = (draft, { usualCodes = {} }) => {
  const { resourceType, coding: own, isPast } = draft.plan;
  // A vital sign has its category from R4's profile.
  if (isPast || (own && vitalSignProfiles([own]).length > 0)) return [];
  return Object.entries(usualCodes[resourceType] ?? {}).flatMap(([element, coding]) => {
    const held = draft.valueAt(`${element}.0.coding.0.code`);
    if (isStated(draft, element) || (held !== undefined && parseExpression(held).kind === 'constant')) return [];
    const isList = stepsOf(resourceType, element).at(-1)?.element.repeats;
    const at = isList ? `${element}.${draft.freeIndex(element)}` : element;
    if (held === undefined) draft.code(`${at}.coding.0`, coding);
    else offerConcept(draft, at, coding, draft.compute('addValueIfEmpty', [held, true], `${draft.stem}_is_usual`));
    return `Unless a row or its code says otherwise, ${resourceType}.${withoutIndexes(element)} is ${coding.code} (${coding.display}).`;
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

const WRITERS: readonly Writer[] = [generalCode, usualCodes, clinicalStatus, title];

export const writeUsual: Writer = (draft, requirements) => WRITERS.flatMap((write) => write(draft, requirements));
