import { groupBy, unique } from '../collections.js';
import { encounterElement, formatPath, subjectElement } from '../fhir/paths.js';
import { warning } from '../finding.js';
import { slug, UniqueNames } from '../input/names.js';
import { isObservedValue, type LooseField, SINGLE_TYPES } from './fields.js';
import { codingOfGroup, type Group, groupFields, isComponent, isMain } from './grouping.js';
import { type Episode, MAIN_SUBJECT, type MappedField, type PlannedResource } from './mapping.js';
import { checkPatch } from './patches.js';
import type { Planning } from './planning.js';
import { profileChooser } from './profiles.js';
import { repeatFinder } from './repeats.js';
import { fixedCodesFor } from './required-codes.js';
import { unitOfValue } from './units.js';
import { MAIN_VISIT } from './visits.js';

const LONGEST_NAME = 48;

/** A resource before it has its name. */
interface Outline extends Pick<PlannedResource, 'resourceType' | 'subject' | 'visit' | 'isPatch'> {
  fields: LooseField[];
}

/** A short name for a field. Forms that use the question as the header often add one in braces. */
export function shortName(field: string): string {
  return slug(/\{(.+?)\}/.exec(field)?.[1] ?? field)
    .slice(0, LONGEST_NAME)
    .replace(/-$/, '');
}

/** The resources that the fields fill, with the Patients, EpisodesOfCare and Encounters that those need. */
export function planResources(
  fields: readonly LooseField[],
  episodes: readonly Episode[],
  planning: Planning,
): PlannedResource[] {
  const buckets = groupBy(fields, ({ resourceType, subject, visit, repeats, entry }) => {
    if (entry.isPatch) return `patch ${resourceType} ${repeats}`;
    const isWhole = ['Patient', 'Encounter', 'EpisodeOfCare'].includes(resourceType);
    return `${resourceType} ${resourceType === 'Encounter' ? '' : subject} ${visit} ${isWhole ? '' : repeats}`;
  });
  const outlines = [...buckets.values()]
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
  const ensure = (resourceType: string, subject: string, visit?: string): boolean => {
    const exists = outlines.some(
      (other) => other.resourceType === resourceType && (visit ? other.visit === visit : other.subject === subject),
    );
    if (!exists) outlines.push({ resourceType, subject, visit, fields: [] });
    return exists;
  };
  for (const { subject, visit, resourceType } of fields)
    if (visit && encounterElement(resourceType)) ensure('Encounter', subject, visit);
  for (const { subject } of episodes) ensure('EpisodeOfCare', subject);
  const subjects = outlines
    .filter(({ resourceType, isPatch }) => !isPatch && subjectElement(resourceType))
    .map(({ subject }) => subject);
  for (const subject of unique(subjects)) {
    if (ensure('Patient', subject) || subject !== MAIN_SUBJECT) continue;
    const message = 'No row describes the Patient, so each record gets an anonymous one.';
    planning.findings.push(
      warning(
        { code: 'no-patient', message, fix: 'Add a row for Patient identifier.value.' },
        { file: planning.dictionary.file },
      ),
    );
  }
  const names = new UniqueNames('-');
  const repeatOf = repeatFinder(outlines, planning);
  const chooseProfile = profileChooser(planning);
  return outlines.map((outline) => {
    if (outline.isPatch) checkPatch(outline.fields as Group, planning);
    const resource = complete(outline, `urn:uuid:${names.claim(nameOf(outline))}`, planning);
    return { ...resource, repeat: repeatOf(outline), profile: chooseProfile(resource, outline.fields[0]) };
  });
}

/** Ids derive from these names, so each rests only on its own resource's rows. */
function nameOf({ resourceType, subject, visit, fields }: Outline): string {
  const type = slug(resourceType.replace(/(?<=.)[A-Z]/g, ' $&'));
  const main = fields.find((field) => field.coding && !isComponent(field)) ?? fields.find(isMain) ?? fields[0];
  const visitName = visit === MAIN_VISIT ? undefined : visit;
  const owner = [resourceType === 'Encounter' || subject === MAIN_SUBJECT ? undefined : subject, visitName];
  const topic =
    main &&
    (main.instance
      ? [visitName, shortName(main.instance)]
      : [shortName(main.field), isComponent(main) ? undefined : main.part]);
  const parts = SINGLE_TYPES.includes(resourceType) || !topic ? owner : topic;
  // A field of a visit often starts with the visit's name already.
  return [type, ...parts.filter((part, at) => part && !(at === 0 && parts[1]?.includes(part)))].join('-');
}

function complete({ fields: loose, ...outline }: Outline, name: string, planning: Planning): PlannedResource {
  const fields = loose.map((field) => ({ ...field, path: formatPath(field.steps) }));
  const main = fields.find(isMain) ?? fields[0];
  const coding = fields.length > 0 ? codingOfGroup(fields as Group) : undefined;
  const isNamedByRecord = fields.some(
    (field) => isMain(field) && field.form !== 'presence' && !isObservedValue(field.resourceType, field.path),
  );
  const needsText =
    main &&
    !coding &&
    !isNamedByRecord &&
    (outline.resourceType === 'Observation' || main.form === 'presence') &&
    !SINGLE_TYPES.includes(outline.resourceType);
  const text = needsText
    ? (isComponent(main) && main.instance) || main.entry.display || main.description || main.field
    : undefined;
  if (needsText) {
    const message = `The ${outline.resourceType} has no code, so it is named by its text alone.`;
    planning.warn(main.entry, { code: 'uncoded-resource', message, fix: 'Give the row a code_system and a code.' });
  }
  const fixedCodes = outline.isPatch ? {} : fixedCodesFor(outline.resourceType, fields, planning);
  return { name, ...outline, coding, text, fields: fields.map((field) => finish(field, fields)), fixedCodes };
}

function finish({ steps, entry: _, ...field }: LooseField, siblings: LooseField[]): MappedField {
  const others = siblings.filter((other) => other.path !== field.path);
  // A unit that the record gives replaces the dictionary's.
  const hasUnitField = others.some(({ path }) => path === `${field.path}.unit` || path === `${field.path}.code`);
  const isWholeValue = isObservedValue(field.resourceType, field.path) && steps.at(-1)?.element.name === 'value[x]';
  return {
    ...field,
    ...(hasUnitField ? !field.recordedUnit && { unit: undefined, range: undefined } : unitOfValue(field, others)),
    handler: isWholeValue ? handlerFor(field) : undefined,
  };
}

function handlerFor({ form, options }: MappedField): string {
  if (form === 'quantity') return 'handleNumericValueOrDataAbsentReason';
  return form === 'concept' && options ? 'handleCodeableConceptOrDataAbsentReason' : 'handleValueOrDataAbsentReason';
}
