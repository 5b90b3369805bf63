import { groupBy } from '../../collections.js';
import { areExclusive } from '../../dictionary/formulas/exclusion.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import { formatPath } from '../../fhir/paths.js';
import { encounterElement, subjectElement, traitsOf } from '../../fhir/resource-types.js';
import { revise, stated } from '../basis.js';
import { inUnitOfValue } from '../infer/units.js';
import type { Episode, MappedField, PlannedResource } from '../mapping.js';
import { MAIN_SUBJECT, referenceAt } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';
import { isAddition, isContextReference, isObservedValue, refersInstead } from '../row.js';
import { shareReferences, shareWithConditional, withAdditions } from './additions.js';
import { codingOfGroup, groupFields, isComponent, isMain } from './grouping.js';
import { namesOf } from './names.js';
import { checkPatch } from './patches.js';
import { asGroup } from './placement.js';
import { profileChooser } from './profiles.js';
import { repeatFinder } from './repeats.js';
import { fixedCodesFor, isStay } from './required-codes.js';

/** A resource before it has its name. */
export interface Outline extends Pick<PlannedResource, 'resourceType' | 'subject' | 'visit' | 'isPatch'> {
  readonly fields: readonly InferredField[];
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
  const names = namesOf(outlines);
  const repeatOf = repeatFinder(outlines, planning);
  const chooseProfile = profileChooser(planning);
  return outlines.map((outline, at) => {
    if (outline.isPatch) checkPatch(asGroup(outline.fields), planning);
    const resource = complete(outline, `urn:uuid:${names[at]}`, planning);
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
  const general = planning.requirements.generalCodes?.[outline.resourceType];
  // The row of a question that the target takes only as an Observation has been told of that.
  const isQuestion = main?.entry.resources.includes('QuestionnaireResponse') && general;
  if (needsText && !isQuestion && !planning.requirements.codedTypes?.includes(outline.resourceType)) {
    const named = general ? `, under the general code ${general.code} (${general.display})` : ' alone';
    const message = `The ${outline.resourceType} has no code, so it is named by its text${named}.`;
    planning.warn(main.entry, { code: 'uncoded-resource', message, fix: 'Give the row a code_system and a code.' });
  }
  const fixed = outline.isPatch ? { fixedCodes: {}, basis: {} } : fixedCodesFor(outline.resourceType, fields, planning);
  return {
    name,
    ...outline,
    ...(isStay(fields) && { isStay: true }),
    coding,
    text,
    fields: fields.map((field) => finish(field, fields)),
    ...fixed,
  };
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
