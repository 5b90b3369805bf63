import { groupBy, sole, unique } from '../../collections.js';
import type { PathStep } from '../../fhir/paths.js';
import { stepsOf } from '../../fhir/paths.js';
import { codeElement, traitsOf } from '../../fhir/resource-types.js';
import type { Coding } from '../../fhir/structure.js';
import { BLOOD_PRESSURE_PANEL, DIASTOLIC, SYSTOLIC } from '../../fhir/terminology/measures.js';
import { fold } from '../../input/names.js';
import type { Basis } from '../basis.js';
import { inferred, revise } from '../basis.js';
import type { MappedField } from '../mapping.js';
import { closestByName } from '../name-similarity.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';
import { codeKey, isObservedValue } from '../row.js';
import type { Group } from './placement.js';
import { asGroup, joined, mayTakeTurns, reportTaken } from './placement.js';

const SEPARATE = '(a resource of its own)';
export const ALL = '(all of them)';

/** Of these, one row may well speak for all of a visit's Observations. */
export const SHARED_ELEMENTS = ['effective[x]', 'issued', 'performer', 'status'];

export const isComponent = ({ steps }: InferredField): boolean => steps[0]?.key === 'component';
const isValue = ({ resourceType, path }: InferredField): boolean => isObservedValue(resourceType, path);

export const isPressure = ({ coding }: Pick<MappedField, 'coding'>): boolean =>
  [SYSTOLIC, DIASTOLIC].map(codeKey).includes(codeKey(coding));

/** Whether the field says what its resource is about, or what was observed. */
export function isMain(field: InferredField): boolean {
  return isValue(field) || field.steps[0]?.key === codeElement(field.resourceType)?.key;
}

/** A code in a second system adds to the first. */
const startsResource = (field: InferredField): boolean => isMain(field) && !/\.coding\.[1-9]/.test(field.path);

/** Sorts the fields of one type, subject and visit into resources, and gives each its place in any list. */
export function groupFields(fields: Group, planning: Planning): Group[] {
  if (traitsOf(fields[0].resourceType).isSingle) return [fillOne(fields, planning)];
  const parts = fields.filter(({ entry }) => entry.numberRow);
  const texts = fields.filter(
    ({ entry }) => entry.listRow && fields.some((list) => list.entry.source === entry.listRow),
  );
  const groups = sortIntoGroups(
    fields.filter((field) => !parts.includes(field) && !texts.includes(field)),
    planning,
  );
  return groups
    .map((group) => texts.reduce((grown, text) => withOtherText(text, grown, planning), group))
    .map((group) => parts.reduce((grown, part) => withPart(part, grown, planning), group));
}

/** The text of "Other (specify)" goes into the resource of its list. */
function withOtherText(text: InferredField, group: Group, planning: Planning): Group {
  if (!group.some(({ entry }) => entry.source === text.entry.listRow)) return group;
  const grown = joined({ ...text, otherChoice: text.entry.otherChoice }, group, text.steps, true);
  if (!grown) reportTaken(text, group, planning);
  return grown ?? group;
}

/** A unit or a comparator goes into the Quantity of its number, of which a blood pressure has two. */
function withPart(part: InferredField, group: Group, planning: Planning): Group {
  const numbers = group.filter(({ entry }) => entry.source === part.entry.numberRow);
  return numbers.reduce((grown, number) => {
    const next = number.form === 'quantity' && joined(part, grown, [...number.steps, ...part.steps.slice(-1)], true);
    const message = `The value of row ${number.row} is no Quantity, or has this part already.`;
    if (!next) planning.fail(part.entry, { code: 'part-without-number', message });
    return next || grown;
  }, group);
}

function sortIntoGroups(fields: readonly InferredField[], planning: Planning): Group[] {
  const byInstance = groupBy(fields, ({ instance }) => instance && fold(instance));
  const loose = byInstance.get(undefined) ?? [];
  const single = loose.filter((field) => !isComponent(field));
  const codeless = single.filter(({ coding }) => !coding);
  const withCode = (own: readonly Group[], field: InferredField): Group[] =>
    joinOrStart(
      field,
      own,
      own.filter(([first]) => codeKey(first.coding) === codeKey(field.coding)),
    );
  let groups = [
    ...[...byInstance].flatMap(([instance, members]) => (instance ? [fillOne(asComponents(members), planning)] : [])),
    ...panelsOf(loose.filter(isComponent)).map((members) => fillOne(members, planning)),
    ...single.filter(({ coding }) => coding).reduce(withCode, []),
  ];
  let uncoded: Group[] = [];
  const mains = codeless.filter(startsResource).map((field): Group => [field]);
  const standsAlone = groups.length === 0 || mains.length > 0;
  for (const field of codeless) {
    const similar = closestByName(field.field, [...groups, ...mains], true);
    const isAddition = !standsAlone || (!startsResource(field) && similar !== undefined && groups.includes(similar));
    const { owners, basis } = isAddition ? ownersOf(field, groups, planning) : { owners: [] as Group[] };
    const added = revise(field, {}, { instance: basis });
    const grown = groups.map((group) => (owners.includes(group) && joined(added, group)) || group);
    if (grown.every((group, at) => group === groups[at]))
      uncoded = joinOrStart(basis?.question ? added : field, uncoded, uncoded.slice(-1), uncoded);
    groups = grown;
  }
  return [...groups, ...uncoded].sort(([a], [b]) => a.row - b.row);
}

/** Joins the one of `relatives` that is named like the field, or else the first of `candidates` with room. */
function joinOrStart(
  field: InferredField,
  groups: readonly Group[],
  candidates: readonly Group[],
  relatives = candidates,
): Group[] {
  // A second value is a second Observation, and a second diagnosis a second Condition.
  const isSingle = isValue(field) || (traitsOf(field.resourceType).hasOneName && /^name\.\d+\.text$/.test(field.path));
  const isOpen = (group: Group): boolean =>
    !isSingle || !group.some((other) => other.path === field.path && !mayTakeTurns(field, other, false));
  const similar = closestByName(field.field, relatives);
  for (const group of (similar ? [similar, ...candidates] : candidates).filter(isOpen)) {
    const grown = joined(field, group);
    if (grown) return groups.with(groups.indexOf(group), grown);
  }
  return [...groups, [field]];
}

/** Only an Observation has a place for a second code: a component. */
function namesResource({ coding, resourceType }: InferredField): boolean {
  return coding !== undefined && resourceType !== 'Observation' && !traitsOf(resourceType).isSingle;
}

function fillOne(fields: Group, planning: Planning): Group {
  let group: Group | readonly [] = [];
  const hasIndex = ({ steps }: InferredField): number => Number(steps.some(({ index }) => index !== undefined));
  for (const field of fields.toSorted((a, b) => hasIndex(b) - hasIndex(a))) {
    const namer: InferredField | undefined = group.find(
      (other) => namesResource(other) && codeKey(other.coding) !== codeKey(field.coding),
    );
    if (namer && namesResource(field)) {
      const message = `Row ${namer.row} already gives this ${field.resourceType} another code.`;
      planning.fail(field.entry, { code: 'path-taken', message, fix: 'Give one of them another instance.' });
      continue;
    }
    const anywhere = field.steps.map(({ index: _, ...step }) => step);
    const grown: Group | undefined =
      joined(field, group, atOwnContact(field, group), true) ?? joined(field, group, anywhere, true);
    if (!grown) reportTaken(field, group, planning);
    group = grown ?? group;
  }
  return asGroup(group.toSorted((a, b) => a.row - b.row));
}

/** A patient's contact is one person, so `father_phone` goes to the contact that `father_name` names. */
function atOwnContact(field: InferredField, group: readonly InferredField[]): readonly PathStep[] {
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
  if (values.every((a) => values.every((b) => a === b || mayTakeTurns(a, b, true)))) return members;
  return asGroup(
    members.map((field) => {
      if (!values.includes(field)) return field;
      const path = `component.${field.path}`;
      const basis = inferred('Several values of one instance are its components.');
      return revise(field, { path, steps: stepsOf('Observation', path) }, { path: basis });
    }),
  );
}

/** Components without an instance: a pair of pressures is one panel, and so is any other run of adjacent rows. */
function panelsOf(components: InferredField[]): Group[] {
  let panels: Group[] = [];
  for (const field of components) {
    const halves = panels.filter(
      ([first, second]) => !second && isPressure(first) && codeKey(first.coding) !== codeKey(field.coding),
    );
    // Readings pair by their names, or else in their order: the first systolic with the first diastolic.
    const panel = isPressure(field)
      ? (closestByName(field.field, halves) ?? halves[0])
      : panels.findLast((members) => !isPressure(members[0]) && members.some(({ row }) => row === field.row - 1));
    panels = panel ? panels.with(panels.indexOf(panel), [...panel, field]) : [...panels, [field]];
  }
  return panels;
}

/** The resources that a row without a code adds to, such as a date beside the row that names a vaccine. */
function ownersOf(field: InferredField, groups: Group[], planning: Planning): { owners: Group[]; basis?: Basis } {
  const only = sole(groups)?.[0];
  if (only)
    return {
      owners: groups,
      basis: inferred(`It has no code of its own, so it adds to the ${field.resourceType} of ${only.field}.`),
    };
  const names = unique(groups.map(([first]) => first.field));
  const named = closestByName(
    field.field,
    names.map((name) => [{ field: name }] as const),
    true,
  )?.[0].field;
  const isShared = field.resourceType === 'Observation' && SHARED_ELEMENTS.includes(field.steps[0]?.element.name ?? '');
  const { answer, basis } = planning.ask(field.entry.source, {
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
  return { owners: groups.filter(([first]) => answer === ALL || first.field === answer), basis };
}

/** The code of the resource as a whole. */
export function codingOfGroup(group: Group): Coding | undefined {
  if (traitsOf(group[0].resourceType).isSingle) return undefined;
  const own = group.find((field) => field.coding && !isComponent(field));
  const components = group.filter(isComponent);
  if (own || components.length === 0) return own?.coding;
  if (components.every(isPressure)) return BLOOD_PRESSURE_PANEL;
  // A code that every component repeats is the panel's.
  return components.length > 1 && sole(unique(components.map(({ coding }) => codeKey(coding))))
    ? components[0]?.coding
    : undefined;
}
