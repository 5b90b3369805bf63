import { formatPath } from '../fhir/paths.js';
import { encounterElement, subjectElement, traitsOf } from '../fhir/resource-types.js';
import { isWithin } from '../input/cells.js';
import type { Value } from '../input/value.js';
import { isBaby, MAIN_SUBJECT, type MappedField, type Mapping, referenceAt } from '../plan/mapping.js';
import { answerFields, isContextReference } from '../plan/row.js';
import { fromField } from '../template/expression.js';
import type { Draft } from './draft.js';
import { completePatient, type WrittenPatient } from './patient.js';
import { PATTERNS, type Surroundings } from './patterns.js';

interface Visit {
  encounter: Draft;
  /** Empty when the visit did not take place. */
  held: Value;
  /** The fields that decide that. */
  fields: readonly MappedField[];
  time: Surroundings['visitTime'];
}

const ofType = (drafts: readonly Draft[], type: string): Draft[] =>
  drafts.filter(({ plan }) => plan.resourceType === type);
const fieldsOf = (drafts: readonly Draft[]): MappedField[] => drafts.flatMap(({ plan }) => plan.fields);

/** What shows to a resource that any of the fields has a value. Of a repeat inside its own it sees only the list. */
function signsOf(fields: readonly MappedField[], { plan }: Draft): string[] {
  return fields
    .filter((field) => !isContextReference(field))
    .flatMap((field) => [
      ...answerFields(field),
      ...(field.repeats ?? []).filter((repeat) => !isWithin(plan.repeat, repeat)),
    ])
    .map(fromField);
}

/** Ties drafts whose fields are written to their patient and visit, and completes each by its type's pattern. */
export function wire(drafts: readonly Draft[], mapping: Mapping): void {
  const visits = new Map(
    ofType(drafts, 'Encounter').map((encounter) => [encounter.plan.visit, visitOf(encounter, drafts, mapping)]),
  );
  const people = new Map<string, WrittenPatient>();
  for (const draft of ofType(drafts, 'Patient')) {
    const { subject } = draft.plan;
    people.set(subject, completePatient(draft, mapping, isBaby(subject) ? people.get(MAIN_SUBJECT) : undefined));
    if (subject !== MAIN_SUBJECT) requireAnythingAbout(draft, drafts, visits);
  }
  for (const draft of drafts.filter(({ plan }) => plan.resourceType !== 'Patient')) {
    const { resourceType, subject } = draft.plan;
    const person = people.get(subject);
    const visit = draft.plan.visit === undefined || draft.plan.isPatch ? undefined : visits.get(draft.plan.visit);
    if (visit) linkVisit(draft, visit);
    // A baby's own visit already says that there is a baby.
    if (person && !referenceAt(draft.plan, subjectElement))
      linkPerson(draft, person, visit?.encounter.plan.subject !== subject);
    const visitTime = draft.plan.joinsFirstVisit ? linkFirstVisit(draft, [...visits.values()]) : visit?.time;
    const surroundings = { mapping, drafts, person, visitTime };
    // What has no time of its own took place at its visit.
    for (const path of [
      traitsOf(resourceType).visitTime ?? [],
      mapping.requirements.visitTimes?.[resourceType] ?? [],
    ].flat()) {
      if (visitTime && !draft.has(path)) draft[visitTime.isCertain ? 'require' : 'offer'](path, visitTime.value);
    }
    PATTERNS[resourceType]?.(draft, surroundings);
  }
}

function visitOf(encounter: Draft, drafts: readonly Draft[], { defaults }: Mapping): Visit {
  const { visit, fields } = encounter.plan;
  const start = encounter.valueAt('period.start');
  const date = fields.find(({ path }) => path === 'period.start');
  // In a table of visits each record is one, with or without its date.
  const isListed = fields.some((field) => field.isShared || isContextReference(field));
  if (date && defaults['undated-visit'] === 'skip' && !isListed) {
    return { encounter, held: start, fields: [date], time: { value: start, isCertain: true } };
  }
  const all = fieldsOf(drafts.filter(({ plan }) => plan.visit === visit));
  const held = encounter.any(signsOf(all, encounter), `${encounter.stem}_held`);
  return { encounter, held, fields: all, time: date && { value: start, isCertain: false } };
}

/** A baby is in the record when anything about it is. */
function requireAnythingAbout(
  baby: Draft,
  drafts: readonly Draft[],
  visits: ReadonlyMap<string | undefined, Visit>,
): void {
  const { subject } = baby.plan;
  const fields = drafts
    .filter(({ plan }) => plan.subject === subject)
    .flatMap((draft) => {
      const visit = draft.plan.visit === undefined ? undefined : visits.get(draft.plan.visit);
      return visit?.encounter.plan.subject === subject ? visit.fields : fieldsOf([draft]);
    });
  const motherFields = fieldsOf(ofType(drafts, 'Patient').filter(({ plan }) => plan.subject === MAIN_SUBJECT));
  const own = fields.filter(({ field }) => !motherFields.some((hers) => hers.field === field));
  if (own.length > 0) baby.conditions.push(baby.any(signsOf(own, baby), `${baby.stem}_recorded`));
}

function linkVisit(draft: Draft, { encounter, held }: Visit): void {
  if (held !== undefined) draft.conditions.unshift(held);
  const element = encounterElement(draft.plan.resourceType);
  if (element && draft !== encounter && !referenceAt(draft.plan, encounterElement))
    draft.refer(formatPath([element]), encounter);
}

/** The person's own visits go before another's. */
function linkFirstVisit(draft: Draft, visits: readonly Visit[]): Visit['time'] {
  const dated = visits.filter(({ encounter, time }) => time && encounter.plan.repeat === undefined);
  const isOwn = ({ encounter }: Visit): number => Number(encounter.plan.subject === draft.plan.subject);
  const ordered = dated.sort((a, b) => isOwn(b) - isOwn(a));
  const pairs = ordered.flatMap(({ encounter, time }) => [time?.value, encounter.ownId()]);
  const element = encounterElement(draft.plan.resourceType);
  const [first] = ordered;
  if (!first || !element) return undefined;
  const [reference, start] = first.encounter.call('firstVisit', pairs, ['first_visit', 'first_visit_start']);
  draft.conditions.unshift(reference);
  draft.require(`${formatPath([element])}.reference`, reference);
  return { value: start, isCertain: true };
}

function linkPerson(draft: Draft, { draft: patient, identifier }: WrittenPatient, sharesCondition: boolean): void {
  const element = subjectElement(draft.plan.resourceType);
  if (!element) return;
  const path = formatPath([element]);
  if (sharesCondition) draft.conditions.unshift(...patient.conditions);
  draft.refer(path, patient);
  if (draft.valueAt(`${path}.identifier.value`) !== undefined) return;
  draft.offer(`${path}.identifier.system`, identifier?.system);
  draft.offer(`${path}.identifier.value`, identifier?.value);
}
