import { groupBy, sole, unique } from '../collections.js';
import { atFreeIndex, codeElement, type PathStep, pathsCollide, stepsOf } from '../fhir/paths.js';
import type { Coding } from '../fhir/structure.js';
import { BLOOD_PRESSURE_PANEL, DIASTOLIC, SYSTOLIC } from '../fhir/terminology/measures.js';
import { fold, wordsOf } from '../input/names.js';
import { isObservedValue, type LooseField, SINGLE_TYPES } from './fields.js';
import type { Planning } from './planning.js';

/** The fields that share one resource. */
export type Group = [LooseField, ...LooseField[]];

const SEPARATE = '(a resource of its own)';
const ALL = '(all of them)';

/** Of these, one row may well speak for all of a visit's Observations. */
const SHARED_ELEMENTS = ['effective[x]', 'issued', 'performer', 'status'];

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
  const standsAlone = groups.length === 0 || codeless?.some(isMain);
  for (const field of codeless ?? []) {
    const owners = standsAlone ? [] : ownersOf(field, groups, planning).filter((group) => join(field, group));
    if (owners.length === 0) joinOrStart(field, uncoded.slice(-1), uncoded);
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

function joinOrStart(field: LooseField, candidates: Group[], groups: Group[]): void {
  // A second value is a second Observation, and a second diagnosis a second Condition.
  const isOpen = (group: Group): boolean => !isValue(field) || !group.some((other) => other.path === field.path);
  if (!candidates.filter(isOpen).some((group) => join(field, group))) groups.push([field]);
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
      join(field, group) ||
      join(
        field,
        group,
        field.steps.map(({ index: _, ...step }) => step),
      )
    )
      continue;
    const rival = group.find((other) => pathsCollide(field.steps, other.steps));
    const message = `Row ${rival?.row} already fills ${field.resourceType}.${field.path}.`;
    planning.fail(field.entry, {
      code: 'path-taken',
      message,
      fix: 'Give one of them another path, subject, group or instance.',
    });
  }
  return group.sort((a, b) => a.row - b.row) as Group;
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
    const panel = panels.findLast((members) =>
      isPressure(field)
        ? members.length === 1 && isPressure(members[0]) && codeKey(members[0].coding) !== codeKey(field.coding)
        : !isPressure(members[0]) && members.some(({ row }) => row === field.row - 1),
    );
    if (panel) panel.push(field);
    else panels.push([field]);
  }
  return panels;
}

/** The resources that a row without a code adds to, such as a date beside the row that names a vaccine. */
function ownersOf(field: LooseField, groups: Group[], planning: Planning): Group[] {
  if (groups.length === 1) return groups;
  const names = unique(groups.map(([first]) => first.field));
  const words = wordsOf(field.field);
  const akin = names.filter((name) => wordsOf(name).every((word) => words.includes(word)));
  const named = sole(akin.filter((name) => akin.every((other) => other.length <= name.length)));
  const isShared = field.resourceType === 'Observation' && SHARED_ELEMENTS.includes(field.steps[0]?.element.name ?? '');
  const answer = planning.ask(field.entry.source, {
    kind: 'belongs-to',
    question: `The row has no code of its own. Which ${field.resourceType} does it add to?`,
    candidates: [...names, ALL, SEPARATE],
    default: named ?? (isShared ? ALL : SEPARATE),
    why: named
      ? 'Its name holds the name of that field.'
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
