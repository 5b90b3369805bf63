import { codeSystemAt } from '../fhir/definitions.js';
import { RESOURCE_TRAITS } from '../fhir/resource-types.js';
import type { Coding } from '../fhir/structure.js';
import { measureOf } from '../fhir/terminology/measures.js';
import { LOINC } from '../fhir/terminology/systems.js';
import { isWithin } from '../input/cells.js';
import type { Value } from '../input/value.js';
import type { Mapping } from '../plan/mapping.js';
import { fromField, literal } from '../template/expression.js';
import type { Draft } from './draft.js';
import { stemOf } from './field-draft.js';
import type { WrittenPatient } from './patient.js';
import { unlessStay, writeStayStatus } from './stay.js';

/** The resources around the one that a pattern completes. */
export interface Surroundings {
  mapping: Mapping;
  drafts: readonly Draft[];
  person?: WrittenPatient;
  /** The start of its visit, and whether every resource of the visit is sure to have it. */
  visitTime?: { value: Value; isCertain: boolean };
}

type Pattern = (draft: Draft, surroundings: Surroundings) => void;

const HL7 = 'http://terminology.hl7.org/CodeSystem/';

export function hl7Coding(system: string, code: string): Coding {
  return { system: HL7 + system, code, display: codeSystemAt(HL7 + system)?.[code] };
}

const encounter: Pattern = (draft, { mapping, drafts, visitTime }) => {
  const { subject, visit } = draft.plan;
  if (!mapping.requirements.encounter) writeStayStatus(draft);
  if (mapping.defaults['visit-end'] === 'same-as-start' && draft.valueAt('period.end') === undefined)
    draft.offer('period.end', unlessStay(draft, visitTime?.value, 'end_of_day'));
  const episode = drafts.find(({ plan }) => plan.resourceType === 'EpisodeOfCare' && plan.subject === subject);
  if (episode && !draft.has('episodeOfCare')) draft.refer('episodeOfCare.0', episode);
  for (const [type, { inEncounter: path }] of Object.entries(RESOURCE_TRAITS)) {
    if (path === undefined) continue;
    const linked = drafts.filter(
      ({ plan, forEach }) =>
        plan.resourceType === type &&
        !forEach &&
        isWithin(draft.plan.repeat, plan.repeat) &&
        (plan.visit ?? visit) === visit,
    );
    if (draft.has(path) || mapping.requirements.parties) continue;
    for (const { plan } of type === 'Organization' ? linked.slice(0, 1) : linked)
      draft.dynamicReferences.push({ key: plan.name, path });
  }
};

const episodeOfCare: Pattern = (draft, { mapping, person }) => {
  const episode = mapping.episodes.find(({ subject }) => subject === draft.plan.subject);
  if (!episode) return;
  const { constants, strategy, programme, anchor } = episode;
  for (const [path, value] of Object.entries(constants).filter(([path]) => !draft.has(path)))
    draft.require(path, value);
  const patient = draft.patientId ?? person?.id;
  if (strategy === 'per-record' || !patient || draft.has('id')) return;
  const day =
    anchor === undefined ? [] : [draft.compute('parseDate', [fromField(anchor)], `${stemOf({ field: anchor })}_day`)];
  draft.require('id', draft.compute('deriveId', [patient, programme, ...day], `${draft.stem}_id`));
  draft.mergeWithExistingData = true;
};

const observation: Pattern = (draft) => {
  const { coding, fields } = draft.plan;
  const measure = fields.some(({ form }) => form === 'quantity') ? measureOf(coding) : undefined;
  if (measure && !draft.has('category'))
    draft.code('category.0.coding.0', hl7Coding('observation-category', measure.category));
  // R4 holds a vital sign to its profile, also when the record gives the code.
  const [system, code] = ['system', 'code'].map((part) => draft.valueAt(`code.coding.0.${part}`));
  const codes = fields.filter(({ path }) => path === 'code');
  const mayBeVital = codes.some(
    (field) =>
      field.system === LOINC ||
      field.systemField ||
      [field.concept ?? [], field.options ?? []].flat().some((it) => it.system === LOINC),
  );
  if (coding || !mayBeVital || draft.has('category')) return;
  draft.offer('category.0.coding.0.code', draft.compute('vitalSignCategory', [code, system], `${draft.stem}_category`));
  draft.code('category.0.coding.0', hl7Coding('observation-category', 'vital-signs'), 'offer');
};

const condition: Pattern = (draft, { mapping }) => {
  const { visit, profile = '' } = draft.plan;
  const category = mapping.standards.registry.profile(profile)?.root.child('category');
  if (visit !== undefined && category?.min && !category.slices.some(({ min }) => min > 0) && !draft.has('category')) {
    draft.code('category.0.coding.0', hl7Coding('condition-category', 'encounter-diagnosis'));
  }
  // con-4: a condition that has abated must say that it is no longer active.
  const abatement = draft.slots.find(({ path }) => path.startsWith('abatement'));
  if (!abatement || draft.has('clinicalStatus')) return;
  const inactive = hl7Coding('condition-clinical', 'inactive');
  draft.offer(
    'clinicalStatus.coding.0.code',
    draft.compute('addValueIfNotEmpty', [abatement.value, inactive.code], `${draft.stem}_status`),
  );
  draft.code('clinicalStatus.coding.0', inactive, 'offer');
};

const composition: Pattern = (draft) => {
  const title = draft.plan.coding?.display;
  if (title !== undefined && !draft.has('title')) draft.require('title', literal(title));
};

const appointment: Pattern = (draft, { person }) => {
  // app-2: a start needs an end.
  draft.offer('end', draft.valueAt('start'));
  if (!person || draft.has('participant')) return;
  draft.conditions.unshift(...person.draft.conditions);
  draft.require('participant.0.actor.reference', person.draft.plan.name);
  draft.require('participant.0.status', 'needs-action');
};

/** What a type needs beyond its fields, its subject, its Encounter and the elements that R4 requires. */
export const PATTERNS: Record<string, Pattern> = {
  Encounter: encounter,
  EpisodeOfCare: episodeOfCare,
  Observation: observation,
  Condition: condition,
  Appointment: appointment,
  Composition: composition,
};
