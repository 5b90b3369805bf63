import { groupBy } from '../../collections.js';
import { areExclusive } from '../../dictionary/formulas/exclusion.js';
import { constantIn, isConstantRow } from '../../dictionary/formulas/value-text.js';
import { formatPath } from '../../fhir/paths.js';
import { encounterElement, subjectElement, traitsOf } from '../../fhir/resource-types.js';
import { slug, UniqueNames } from '../../input/names.js';
import { revise, stated } from '../basis.js';
import { inUnitOfValue } from '../infer/units.js';
import type { Episode, MappedField, PlannedResource } from '../mapping.js';
import { MAIN_SUBJECT, MAIN_VISIT, referenceAt } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';
import { isAddition, isContextReference, isObservedValue, refersInstead } from '../row.js';
import { shareReferences, shareWithConditional, withAdditions } from './additions.js';
import { codingOfGroup, groupFields, isComponent, isMain } from './grouping.js';
import { checkPatch } from './patches.js';
import { asGroup } from './placement.js';
import { profileChooser } from './profiles.js';
import { repeatFinder } from './repeats.js';
import { fixedCodesFor } from './required-codes.js';

const LONGEST_NAME = 48;

/** A resource before it has its name. */
export interface Outline extends Pick<PlannedResource, 'resourceType' | 'subject' | 'visit' | 'isPatch'> {
  readonly fields: readonly InferredField[];
}

/** A short name for a field. Forms that use the question as the header often add one in braces. */
export function shortName(field: string): string {
  return slug(/\{(.+?)\}/.exec(field)?.[1] ?? field)
    .slice(0, LONGEST_NAME)
    .replace(/-$/, '');
}

/** The resources that the fields fill, with the Patients, EpisodesOfCare and Encounters that those need. */
export function planResources(
  all: readonly InferredField[],
  episodes: readonly Episode[],
  planning: Planning,
): PlannedResource[] {
  const fields = all.filter(({ entry }) => !isAddition(entry));
  const additions = all.filter(({ entry }) => isAddition(entry));
  const references = additions.filter(isContextReference);
  const buckets = groupBy(fields, ({ resourceType, subject, visit, repeats, entry }) => {
    if (entry.isPatch) return `patch ${resourceType} ${repeats}`;
    const isWhole = traitsOf(resourceType).isContext;
    return `${resourceType} ${resourceType === 'Encounter' ? '' : subject} ${visit} ${isWhole ? '' : repeats}`;
  });
  const filled = [...buckets.values()]
    .flatMap((bucket) => groupFields(bucket, planning))
    .map(
      (group): Outline => ({
        resourceType: group[0].resourceType,
        subject: group[0].subject,
        visit: group[0].visit,
        isPatch: group[0].entry.isPatch,
        fields: group,
      }),
    );
  const withVisits = [
    ...(refersInstead(all, 'Encounter') ? [] : fields).flatMap(({ subject, visit, resourceType }) =>
      visit && encounterElement(resourceType) ? { resourceType: 'Encounter', subject, visit } : [],
    ),
    ...episodes.map(({ subject }) => ({ resourceType: 'EpisodeOfCare', subject })),
  ].reduce(including, shareWithConditional(filled));
  const referring = shareReferences(withAdditions(withVisits, references, planning), references, all);
  const withPatients = referring
    .filter(
      (outline) => !outline.isPatch && subjectElement(outline.resourceType) && !referenceAt(outline, subjectElement),
    )
    .map(({ subject }) => ({ resourceType: 'Patient', subject }))
    .reduce(including, referring);
  if (withPatients.slice(referring.length).some(({ subject }) => subject === MAIN_SUBJECT)) {
    const message = 'No row describes the Patient, so each record gets an anonymous one.';
    planning.warn(undefined, { code: 'no-patient', message, fix: 'Add a row for Patient identifier.value.' });
  }
  const outlines = withAdditions(
    withPatients,
    additions.filter((field) => !references.includes(field)),
    planning,
  );
  const names = new UniqueNames('-');
  const repeatOf = repeatFinder(outlines, planning);
  const chooseProfile = profileChooser(planning);
  return outlines.map((outline) => {
    if (outline.isPatch) checkPatch(asGroup(outline.fields), planning);
    const resource = complete(outline, `urn:uuid:${names.claim(nameOf(outline, outlines))}`, planning);
    const repeat = repeatOf(outline);
    const profile = chooseProfile(resource, outline.fields[0]);
    return {
      ...resource,
      repeat,
      profile: profile?.answer,
      basis: { ...resource.basis, ...(profile && { profile: profile.basis }) },
    };
  });
}

/** Adds an empty resource, unless the visit, or without one the subject, has one of the type. */
function including(
  outlines: readonly Outline[],
  { resourceType, subject, visit }: Omit<Outline, 'fields'>,
): readonly Outline[] {
  const exists = outlines.some(
    (other) => other.resourceType === resourceType && (visit ? other.visit === visit : other.subject === subject),
  );
  return exists ? outlines : [...outlines, { resourceType, subject, visit, fields: [] }];
}

/** Ids derive from these names, so each rests only on its own resource's rows. */
function nameOf({ resourceType, subject, visit, fields: all }: Outline, outlines: readonly Outline[]): string {
  const type = slug(resourceType.replace(/(?<=.)[A-Z]/g, ' $&'));
  const own = all.filter(({ entry }) => !isAddition(entry));
  const fields = own.length > 0 ? own : all;
  const main = fields.find((field) => field.coding && !isComponent(field)) ?? fields.find(isMain) ?? fields[0];
  // Where rows under different conditions read one field, its name tells none of them from another.
  const isCommon =
    main?.when &&
    outlines.some(
      ({ fields: theirs }) =>
        theirs !== all &&
        theirs.some((it) => it.field === main.field && isMain(it) && it.resourceType === resourceType),
    );
  const mark =
    main && (isCommon || isConstantRow(main))
      ? shortName(main.coding?.code ?? constantIn(main) ?? main.when?.text ?? '')
      : undefined;
  const visitName = visit === MAIN_VISIT ? undefined : visit;
  const owner = [resourceType === 'Encounter' || subject === MAIN_SUBJECT ? undefined : subject, visitName];
  const topic =
    main &&
    (main.instance
      ? [visitName, shortName(main.instance)]
      : [isConstantRow(main) ? undefined : shortName(main.field), mark, isComponent(main) ? undefined : main.part]);
  const parts = traitsOf(resourceType).isSingle || !topic ? owner : topic;
  // A field of a visit often starts with the visit's name already.
  return [type, ...parts.filter((part, at) => part && !(at === 0 && parts[1]?.includes(part)))].join('-');
}

function complete({ fields: loose, ...outline }: Outline, name: string, planning: Planning): PlannedResource {
  const fields = loose.map((field) => ({ ...field, path: formatPath(field.steps) }));
  const main = fields.find(isMain) ?? fields[0];
  const coding = fields.length > 0 ? codingOfGroup(asGroup(fields)) : undefined;
  const isNamedByRecord = fields.some(
    (field) => isMain(field) && field.form !== 'presence' && !isObservedValue(field.resourceType, field.path),
  );
  const needsText =
    main &&
    !coding &&
    !isNamedByRecord &&
    (outline.resourceType === 'Observation' || main.form === 'presence') &&
    !traitsOf(outline.resourceType).isSingle;
  const text = needsText
    ? (isComponent(main) && main.instance) || main.entry.display || main.description || main.field
    : undefined;
  if (needsText) {
    const message = `The ${outline.resourceType} has no code, so it is named by its text alone.`;
    planning.warn(main.entry, { code: 'uncoded-resource', message, fix: 'Give the row a code_system and a code.' });
  }
  const fixed = outline.isPatch ? { fixedCodes: {}, basis: {} } : fixedCodesFor(outline.resourceType, fields, planning);
  return { name, ...outline, coding, text, fields: fields.map((field) => finish(field, fields)), ...fixed };
}

function finish({ steps, entry: _, ...field }: InferredField, siblings: InferredField[]): MappedField {
  const others = siblings.filter((other) => other.path !== field.path && !areExclusive(other.when, field.when));
  // A unit that the record gives replaces the dictionary's.
  const hasUnitField = others.some(({ path }) => path === `${field.path}.unit` || path === `${field.path}.code`);
  const isWholeValue =
    isObservedValue(field.resourceType, field.path) &&
    steps.at(-1)?.element.name === 'value[x]' &&
    !isConstantRow(field);
  const handled = { ...field, handler: isWholeValue ? handlerFor(field) : undefined };
  if (!hasUnitField) return inUnitOfValue(handled, others);
  return field.recordedUnit
    ? handled
    : revise(handled, { unit: undefined, range: undefined }, { unit: stated('The record gives its unit.') });
}

function handlerFor({ form, options }: MappedField): string {
  if (form === 'quantity') return 'handleNumericValueOrDataAbsentReason';
  return form === 'concept' && options ? 'handleCodeableConceptOrDataAbsentReason' : 'handleValueOrDataAbsentReason';
}
