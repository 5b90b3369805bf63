import { groupBy, sole, unique } from '../collections.js';
import { atFreeIndex, codeElement, type PathStep, pathsCollide, stepsOf } from '../fhir/paths.js';
import type { Coding } from '../fhir/structure.js';
import { BLOOD_PRESSURE_PANEL, DIASTOLIC, SYSTOLIC } from '../fhir/terminology/measures.js';
import { fold } from '../input/names.js';
import { isObservedValue, type LooseField, SINGLE_TYPES } from './fields.js';
import { closestByName } from './kinship.js';
import type { Planning } from './planning.js';

/** The fields that share one resource. */
export type Group = [LooseField, ...LooseField[]];

const SEPARATE = '(a resource of its own)';
const ALL = '(all of them)';

/** Of these, one row may well speak for all of a visit's Observations. */
const SHARED_ELEMENTS = ['effective[x]', 'issued', 'performer', 'status'];

/** A form that gives one of these two names means two of them: a doctor and a nurse. */
const PARTY_TYPES = ['Practitioner', 'RelatedPerson'];

export const isComponent = ({ steps }: LooseField): boolean => steps[0]?.key === 'component';
const isValue = ({ resourceType, path }: LooseField): boolean => isObservedValue(resourceType, path);
const codeKey = (coding: Coding | undefined): string => (coding ? `${coding.system}|${coding.code}` : '');
const isPressure = ({ coding }: LooseField): boolean => [SYSTOLIC, DIASTOLIC].map(codeKey).includes(codeKey(coding));

/** Whether the field says what its resource is about, or what was observed. */
export function isMain(field: LooseField): boolean {
  return isValue(field) || field.steps[0]?.key === codeElement(field.resourceType)?.key;
}

/** Sorts the fields of one type, subject and visit into resources, and gives each its place in any list. */
export function groupFields(fields: Group, planning: Planning): Group[] {
  if (SINGLE_TYPES.includes(fields[0].resourceType)) return [fillOne(fields, planning)];
  const parts = fields.filter(({ entry }) => entry.numberRow);
  const groups = sortIntoGroups(
    fields.filter((field) => !parts.includes(field)),
    planning,
  );
  for (const part of parts) joinNumber(part, groups, planning);
  return groups;
}

/** A unit or a comparator goes into the Quantity of its number, of which a blood pressure has two. */
function joinNumber(part: LooseField, groups: Group[], planning: Planning): void {
  for (const group of groups) {
    for (const number of group.filter(({ entry }) => entry.source === part.entry.numberRow)) {
      if (number.form === 'quantity' && join(part, group, [...number.steps, ...part.steps.slice(-1)])) continue;
      const message = `The value of row ${number.row} is no Quantity, or has this part already.`;
      planning.fail(part.entry, { code: 'part-without-number', message });
    }
  }
}

function sortIntoGroups(fields: readonly LooseField[], planning: Planning): Group[] {
  const byInstance = groupBy(fields, ({ instance }) => instance && fold(instance));
  const loose = byInstance.get(undefined) ?? [];
  const groups = [
    ...[...byInstance].flatMap(([instance, members]) => (instance ? [fillOne(asComponents(members), planning)] : [])),
    ...panelsOf(loose.filter(isComponent)).map((members) => fillOne(members, planning)),
  ];
  const [coded, codeless] = [true, false].map((hasCode) =>
    loose.filter((field) => !isComponent(field) && Boolean(field.coding) === hasCode),
  );
  const own: Group[] = [];
  for (const field of coded ?? [])
    joinOrStart(
      field,
      own.filter(([first]) => codeKey(first.coding) === codeKey(field.coding)),
      own,
    );
  groups.push(...own);
  const uncoded: Group[] = [];
  const mains = (codeless ?? []).filter(isMain).map((field): Group => [field]);
  const standsAlone = groups.length === 0 || mains.length > 0;
  for (const field of codeless ?? []) {
    const kin = closestByName(field.field, [...groups, ...mains], true);
    const isAddition = !standsAlone || (!isMain(field) && kin !== undefined && groups.includes(kin));
    const owners = isAddition ? ownersOf(field, groups, planning).filter((group) => join(field, group)) : [];
    if (owners.length === 0) joinOrStart(field, uncoded.slice(-1), uncoded, uncoded);
  }
  return [...groups, ...uncoded].sort(([a], [b]) => a.row - b.row);
}

/** Adds the field at the first free place for its path. */
function join(field: LooseField, group: LooseField[], wanted = field.steps): boolean {
  // Each question is an item of its own, with one answer.
  const steps = wanted.map((step): PathStep => (step.key === 'answer' ? { ...step, index: 0 } : step));
  const free = atFreeIndex(steps, (candidate) => group.some((other) => pathsCollide(candidate, other.steps)));
  if (free) group.push({ ...field, steps: free });
  return free !== undefined;
}

/** Joins the one of `relatives` that is named like the field, or else the first of `candidates` with room. */
function joinOrStart(field: LooseField, candidates: Group[], groups: Group[], relatives = candidates): void {
  // A second value is a second Observation, and a second diagnosis a second Condition.
  const isSingle = isValue(field) || (PARTY_TYPES.includes(field.resourceType) && /^name\.\d+\.text$/.test(field.path));
  const isOpen = (group: Group): boolean => !isSingle || !group.some((other) => other.path === field.path);
  const kin = closestByName(field.field, relatives);
  const ordered = kin ? [kin, ...candidates] : candidates;
  if (!ordered.filter(isOpen).some((group) => join(field, group))) groups.push([field]);
}

/** Only an Observation has a place for a second code: a component. */
function namesResource({ coding, resourceType }: LooseField): boolean {
  return coding !== undefined && resourceType !== 'Observation' && !SINGLE_TYPES.includes(resourceType);
}

function fillOne(fields: Group, planning: Planning): Group {
  const group: LooseField[] = [];
  const hasIndex = ({ steps }: LooseField): number => Number(steps.some(({ index }) => index !== undefined));
  for (const field of fields.toSorted((a, b) => hasIndex(b) - hasIndex(a))) {
    const namer = group.find((other) => namesResource(other) && codeKey(other.coding) !== codeKey(field.coding));
    if (namer && namesResource(field)) {
      const message = `Row ${namer.row} already gives this ${field.resourceType} another code.`;
      planning.fail(field.entry, { code: 'path-taken', message, fix: 'Give one of them another instance.' });
      continue;
    }
    if (
      join(field, group, atOwnContact(field, group)) ||
      join(
        field,
        group,
        field.steps.map(({ index: _, ...step }) => step),
      )
    )
      continue;
    const rival = group.find((other) => pathsCollide(field.steps, other.steps));
    const message = `Row ${rival?.row} already fills ${field.resourceType}.${rival?.path}.`;
    planning.fail(field.entry, {
      code: 'path-taken',
      message,
      fix: 'Give one of them another path, subject, group or instance.',
    });
  }
  return group.sort((a, b) => a.row - b.row) as Group;
}

/** A patient's contact is one person, so `hp_ayah` goes to the contact that `nama_ayah` names. */
function atOwnContact(field: LooseField, group: readonly LooseField[]): readonly PathStep[] {
  const [top, ...rest] = field.steps;
  if (top?.key !== 'contact' || top.index !== undefined) return field.steps;
  const contacts = [
    ...groupBy(
      group.filter(({ steps }) => steps[0]?.key === top.key),
      ({ steps }) => steps[0]?.index,
    ).values(),
  ];
  const own = closestByName(field.field, contacts)?.[0].steps[0];
  return own ? [own, ...rest] : field.steps;
}

/** An Observation has one value, so several in one instance are its components. */
function asComponents(members: Group): Group {
  const values = members.filter((field) => isValue(field) && !isComponent(field) && field.steps.length === 1);
  if (values.length < 2) return members;
  return members.map((field) => {
    if (!values.includes(field)) return field;
    const path = `component.${field.path}`;
    return { ...field, path, steps: stepsOf('Observation', path) };
  }) as Group;
}

/** Components without an instance: a pair of pressures is one panel, and so is any other run of adjacent rows. */
function panelsOf(components: LooseField[]): Group[] {
  const panels: Group[] = [];
  for (const field of components) {
    const halves = panels.filter(
      ([first, second]) => !second && isPressure(first) && codeKey(first.coding) !== codeKey(field.coding),
    );
    // Readings pair by their names, or else in their order: the first systolic with the first diastolic.
    const panel = isPressure(field)
      ? (closestByName(field.field, halves) ?? halves[0])
      : panels.findLast((members) => !isPressure(members[0]) && members.some(({ row }) => row === field.row - 1));
    if (panel) panel.push(field);
    else panels.push([field]);
  }
  return panels;
}

/** The resources that a row without a code adds to, such as a date beside the row that names a vaccine. */
function ownersOf(field: LooseField, groups: Group[], planning: Planning): Group[] {
  if (groups.length === 1) return groups;
  const names = unique(groups.map(([first]) => first.field));
  const named = closestByName(
    field.field,
    names.map((name) => [{ field: name }] as const),
    true,
  )?.[0].field;
  const isShared = field.resourceType === 'Observation' && SHARED_ELEMENTS.includes(field.steps[0]?.element.name ?? '');
  const answer = planning.ask(field.entry.source, {
    kind: 'belongs-to',
    question: `The row has no code of its own. Which ${field.resourceType} does it add to?`,
    candidates: [...names, ALL, SEPARATE],
    default: named ?? (isShared ? ALL : SEPARATE),
    why: named
      ? 'It is named most like that field.'
      : isShared
        ? 'It can hold for a whole visit.'
        : 'Nothing links it to one.',
  });
  return groups.filter(([first]) => answer === ALL || first.field === answer);
}

/** The code of the resource as a whole. */
export function codingOfGroup(group: Group): Coding | undefined {
  if (SINGLE_TYPES.includes(group[0].resourceType)) return undefined;
  const own = group.find((field) => field.coding && !isComponent(field));
  const components = group.filter(isComponent);
  if (own || components.length === 0) return own?.coding;
  if (components.every(isPressure)) return BLOOD_PRESSURE_PANEL;
  // A code that every component repeats is the panel's.
  return components.length > 1 && sole(unique(components.map(({ coding }) => codeKey(coding))))
    ? components[0]?.coding
    : undefined;
}
