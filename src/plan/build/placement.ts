import { groupBy } from '../../collections.js';
import { areExclusive } from '../../dictionary/formulas/exclusion.js';
import { isSameFormula } from '../../dictionary/formulas/formula.js';
import type { PathStep } from '../../fhir/paths.js';
import { pathsCollide } from '../../fhir/paths.js';
import type { MappedField } from '../mapping.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';
import { codeKey, isObservedValue } from '../row.js';

/** The fields that share one resource. */
export type Group = readonly [InferredField, ...InferredField[]];

/** For a list that is known not to be empty. */
export const asGroup = (fields: readonly InferredField[]): Group => fields as Group;

type Located = Pick<MappedField, 'resourceType' | 'path'>;

/** A death is a yes or a date, and a form may ask for both. */
export const areFlagAndDetail = (a: Located, b: Located): boolean =>
  a.path !== b.path &&
  [a, b].every(({ path }) => /^deceased[A-Z]\w*$/.test(path)) &&
  [a, b].some(({ path }) => path === 'deceasedBoolean');

function areOfOneThing(a: InferredField, b: InferredField): boolean {
  return !isSameFormula(a.when, b.when) && (!a.coding || !b.coding || codeKey(a.coding) === codeKey(b.coding));
}

/** Whether two rows are two ways to fill one element, of which no record needs both. */
function areAlternatives(a: InferredField, b: InferredField): boolean {
  if (!areOfOneThing(a, b)) return false;
  return (a.field === b.field && !a.value && !b.value && Boolean(a.when && b.when)) || areExclusive(a.when, b.when);
}

/** Whether two rows may take turns at an element when there is no other place for the second. */
export function mayTakeTurns(a: InferredField, b: InferredField, isOneResource: boolean): boolean {
  if (areFlagAndDetail(a, b) || areAlternatives(a, b)) return true;
  const areBareValues = [a, b].every((it) => !it.coding && it.when && isObservedValue(it.resourceType, it.path));
  return areOfOneThing(a, b) && (isOneResource || areBareValues);
}

/** The URL at each step that is an extension. */
function urlsAlong({ steps, extensionUrls = [] }: InferredField): (string | undefined)[] {
  let next = 0;
  return steps.map(({ type }) => (type.code === 'Extension' ? extensionUrls[next++] : undefined));
}

export const isSameStep = (a: PathStep, b: PathStep | undefined): boolean =>
  a.key === b?.key && (a.index ?? 0) === (b.index ?? 0);

/** Whether the two would put extensions with different URLs at one place. */
function urlsClash(a: InferredField, b: InferredField): boolean {
  if (!a.extensionUrls && !b.extensionUrls) return false;
  const [ours, theirs] = [urlsAlong(a), urlsAlong(b)];
  const shared = a.steps.findIndex((step, depth) => !isSameStep(step, b.steps[depth]));
  return ours.slice(0, shared < 0 ? undefined : shared).some((url, depth) => url !== theirs[depth]);
}

/**
 * The places that a path may take, the first first. Its innermost list without an index is open, and so is each named
 * extension. An open list is tried one place beyond those that others take, so the search always ends.
 */
function* placesFor(field: InferredField, others: readonly InferredField[], depth = 0): Generator<InferredField> {
  const { steps } = field;
  const step = steps[depth];
  if (!step) {
    yield field;
    return;
  }
  const isFree = ({ element, index }: PathStep): boolean => Boolean(element.repeats) && index === undefined;
  const isOpen = isFree(step) && (urlsAlong(field)[depth] !== undefined || !steps.slice(depth + 1).some(isFree));
  const alike = others.filter((other) => other.steps[depth]?.key === step.key);
  const taken = byIndexAt(depth, alike);
  for (let index = 0; index <= (isOpen ? alike.length : 0); index++) {
    const moved = isOpen ? { ...step, index } : step;
    yield* placesFor({ ...field, steps: steps.with(depth, moved) }, taken.get(moved.index ?? 0) ?? [], depth + 1);
  }
}

const byIndexAt = (depth: number, fields: readonly InferredField[]): Map<number, InferredField[]> =>
  groupBy(fields, ({ steps }) => steps[depth]?.index ?? 0);

/**
 * The group with the field at the first free place for its path. Nothing when there is none. `isOneResource` says that
 * the field cannot start another resource.
 */
export function joined(
  field: InferredField,
  group: Group | readonly [],
  wanted = field.steps,
  isOneResource = false,
): Group | undefined {
  // Each question is an item of its own, with one answer.
  const steps = wanted.map((step): PathStep => (step.key === 'answer' ? { ...step, index: 0 } : step));
  const sharings = [
    (other: InferredField): boolean => other.system === field.system && areAlternatives(field, other),
    (other: InferredField): boolean => mayTakeTurns(field, other, isOneResource),
  ];
  const rivals = byIndexAt(0, group);
  for (const mayShare of sharings) {
    for (const placed of placesFor({ ...field, steps }, group)) {
      const collides = (other: InferredField): boolean =>
        urlsClash(placed, other) || (pathsCollide(placed.steps, other.steps) && !mayShare(other));
      if (!rivals.get(placed.steps[0]?.index ?? 0)?.some(collides)) return [...group, placed];
    }
  }
  return undefined;
}

export function reportTaken(field: InferredField, group: readonly InferredField[], planning: Planning): void {
  const rival = group.find((other) => pathsCollide(field.steps, other.steps) || urlsClash(field, other));
  const message = `Row ${rival?.row} already fills ${field.resourceType}.${rival?.path}.`;
  const fix = 'Give one of them another path, subject, group or instance, or give each a condition in "when".';
  planning.fail(field.entry, { code: 'path-taken', message, fix });
}
