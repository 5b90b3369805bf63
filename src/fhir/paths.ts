import { onceForText, remember } from '../collections.js';
import { didYouMean } from '../input/names.js';
import type { Reading } from '../input/value.js';
import { isPrimitive, type Member, membersOf, structureAt, structureOf } from './definitions.js';
import type { Structure } from './structure.js';

export interface PathStep extends Member {
  /** Present when the path gives one. */
  index?: number;
}

/** Both `name.0.text` and `name[0].text` give name, 0, text. */
export function splitPath(path: string): string[] {
  return (path.includes('[') ? path.replace(/\[(\d+)\]/g, '.$1') : path).split('.');
}

export const isIndex = (segment: string): boolean => /^\d+$/.test(segment);

export const withoutIndexes = onceForText((path) => path.replace(/^(\d+(\.|$))+|\.\d+(?![^.[])|\[\d+\]/g, ''));

/** All resources of a type share their resolved paths. */
const formatted = new WeakMap<readonly PathStep[], string>();

/** The path as a template writes it, with an index on every list. */
export function formatPath(steps: readonly PathStep[]): string {
  return remember(formatted, steps, formatSteps);
}

const formatSteps = (steps: readonly PathStep[]): string => steps.map(formatStep).join('.');

export function formatStep({ key, element, index = 0 }: PathStep): string {
  return element.repeats ? `${key}.${index}` : key;
}

/** A member by its JSON name. `_birthDate`, which holds a primitive's extensions, counts as one. */
export function memberOf(structure: Structure, key: string): Member | undefined {
  const members = membersOf(structure);
  if (!key.startsWith('_')) return members.get(key);
  const primitive = members.get(key.slice(1));
  return primitive && isPrimitive(primitive.type.code) ? { ...primitive, key, type: { code: 'Element' } } : undefined;
}

const resolved = new Map<string, Map<string, Reading<readonly PathStep[]>>>();

/** Follows a path of JSON names through the definitions of a resource type. */
export function resolvePath(resourceType: string, path: string): Reading<readonly PathStep[]> {
  const ofType = remember(resolved, resourceType, () => new Map());
  return ofType.get(path) ?? remember(ofType, path, () => follow(resourceType, path));
}

function follow(resourceType: string, path: string): Reading<PathStep[]> {
  const steps: PathStep[] = [];
  const unknown = (cause: string, fix?: string): Reading<never> => ({
    problem: { code: 'unknown-path', message: `R4 has no ${resourceType}.${path}: ${cause}.`, fix },
  });
  for (const segment of splitPath(path)) {
    const last = steps.at(-1);
    if (last && isIndex(segment)) {
      if (!last.element.repeats || last.index !== undefined) return unknown(`${last.key} is not a list`);
      last.index = Number(segment);
      continue;
    }
    if (last && isPrimitive(last.type.code)) return unknown(`${last.key} is a ${last.type.code} and has no parts`);
    const structure = last ? structureOf(last.type) : structureAt(resourceType);
    const member = memberOf(structure, segment);
    if (!member) {
      const cause = `${structure.path} has no element "${segment}"`;
      return unknown(cause, didYouMean(segment, [...membersOf(structure).keys()]));
    }
    steps.push({ key: member.key, element: member.element, type: member.type, index: undefined });
  }
  return { value: steps };
}

/** A path comes from the code or a template, and is asked of every resource. */
const keysOf = onceForText(splitPath);

/** Everything at an index-free path of a JSON value. */
export function valuesAt(json: unknown, path: string): unknown[] {
  const found: unknown[] = [];
  collect(json, keysOf(path), 0, found);
  return found;
}

function collect(node: unknown, keys: readonly string[], depth: number, found: unknown[]): void {
  const key = keys[depth];
  if (key === undefined) return void found.push(node);
  const value = (node as Record<string, unknown> | undefined)?.[key];
  if (Array.isArray(value)) for (const item of value) collect(item, keys, depth + 1, found);
  else if (value !== undefined && value !== null) collect(value, keys, depth + 1, found);
}

const ranks = new WeakMap<readonly PathStep[], number[]>();

/** Sorts things that have a resolved path as the specification lists their elements. */
export function inSpecificationOrder<T extends { steps: readonly PathStep[] }>(
  resourceType: string,
  items: readonly T[],
): T[] {
  const rankOf = ({ steps }: T): number[] =>
    remember(ranks, steps, () =>
      steps.flatMap(({ key, element, index = 0 }, depth) => {
        const parent = steps[depth - 1];
        const { elements } = parent ? structureOf(parent.type) : structureAt(resourceType);
        return [elements.indexOf(element), Number(key.startsWith('_')), index];
      }),
    );
  const compare = (a: number[], b: number[]): number => {
    for (let at = 0; at < a.length; at++) if (a[at] !== (b[at] ?? 0)) return (a[at] ?? 0) - (b[at] ?? 0);
    return 0;
  };
  return items
    .map((item) => ({ item, rank: rankOf(item) }))
    .sort((a, b) => compare(a.rank, b.rank))
    .map(({ item }) => item);
}

/** The path at the first free place of its innermost list without an index. Nothing when it has no free place. */
export function atFreeIndex(
  steps: readonly PathStep[],
  taken: readonly (readonly PathStep[])[],
): readonly PathStep[] | undefined {
  const list = steps.findLast(({ element, index }) => element.repeats && index === undefined);
  // Each path takes one place at most. When that many and one more are not free, the collision lies outside the list.
  for (let index = 0; index <= (list ? taken.length : 0); index++) {
    const moved = steps.map((step) => (step === list ? { ...step, index } : step));
    if (!taken.some((other) => pathsCollide(moved, other))) return moved;
  }
  return undefined;
}

/** The steps of a path that is known to exist. */
export function stepsOf(resourceType: string, path: string): readonly PathStep[] {
  const { value, problem } = resolvePath(resourceType, path);
  if (problem) throw new Error(problem.message);
  return value;
}

/** Whether two paths cannot both have a value: they are the same, or take two types of one choice. */
export function pathsCollide(a: readonly PathStep[], b: readonly PathStep[]): boolean {
  for (let depth = 0; depth < a.length; depth++) {
    const step = a[depth] as PathStep;
    const other = b[depth];
    if (other?.element !== step.element || (other.index ?? 0) !== (step.index ?? 0)) return false;
    if (other.key !== step.key) return other.key.replace(/^_/, '') !== step.key.replace(/^_/, '');
  }
  return a.length === b.length;
}
