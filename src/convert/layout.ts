import { groupBy } from '../collections.js';
import type { PathStep } from '../fhir/paths.js';
import { isConstant } from '../template/constants.js';
import type { Assignment, ProgramResource } from '../template/program.js';
import type { Scope } from './evaluation.js';

/** A place that the record fills with JSON, or leaves empty. */
export interface ValueSlot {
  jsonIn(scope: Scope): string | undefined;
}

type Fill = (slot: ValueSlot) => string | undefined;

/** Makes JSON text of what fills its slots. It may come to nothing. */
export type TextLayout = (fill: Fill) => string | undefined;

export type Part = string | TextLayout;

/** What a layout needs to know of the record. */
export interface Filler {
  /** The JSON of a primitive, or its slot. Nothing for a constant that is empty. */
  leaf(assignment: Assignment): string | ValueSlot | undefined;
  /** It is filled when the target of the Reference under `key` is in the Bundle. */
  gate(target: ProgramResource, key: string): ValueSlot;
}

export type Assignments = readonly [Assignment, ...Assignment[]];

/** The key and the value of one member of an object. The assignments share their paths up to that key, at `depth`. */
export function layOutMember(assignments: Assignments, filler: Filler, depth = 0): Part | undefined {
  const { key, element } = stepAt(assignments[0], depth);
  if (assignments.some((assignment) => stepAt(assignment, depth).key !== key))
    return layOutTwins(assignments, filler, depth);
  const items = [...groupBy(assignments, (assignment) => stepAt(assignment, depth).index ?? 0).values()];
  const parts = items.map((item) => layOutItem(item, filler, depth));
  return join(`${JSON.stringify(key)}:${element.repeats ? '[' : ''}`, parts, element.repeats ? ']' : '', true);
}

export function byMember(assignments: readonly Assignment[], depth = 0): Assignments[] {
  const memberOf = (assignment: Assignment): string => {
    const { key, element } = stepAt(assignment, depth);
    return element.repeats ? key.replace(/^_/, '') : key;
  };
  return [...groupBy(assignments, memberOf).values()];
}

/** A list of primitives and the list of their extensions go item by item, with null where one has nothing. */
function layOutTwins(assignments: Assignments, filler: Filler, depth: number): Part {
  const name = stepAt(assignments[0], depth).key.replace(/^_/, '');
  const keys = [name, `_${name}`];
  const items = [...groupBy(assignments, (assignment) => stepAt(assignment, depth).index ?? 0)]
    .sort(([a], [b]) => a - b)
    .map(([, item]) =>
      keys.map((key) => {
        const [first, ...rest] = item.filter((assignment) => stepAt(assignment, depth).key === key);
        return first && layOutItem([first, ...rest], filler, depth);
      }),
    );
  return (fill) => {
    const filled = items.map((pair) => pair.map((part) => written(part, fill))).filter((pair) => pair.some(Boolean));
    const lists = keys.flatMap((key, at) =>
      filled.some((pair) => pair[at]) ? `"${key}":[${filled.map((pair) => pair[at] ?? 'null')}]` : [],
    );
    return lists.join(',') || undefined;
  };
}

function layOutItem(assignments: Assignments, filler: Filler, depth: number): Part | undefined {
  const [first] = assignments;
  if (first.steps.length === depth + 1) {
    const leaf = filler.leaf(first);
    return typeof leaf === 'object' ? (fill) => fill(leaf) : leaf;
  }
  const { key, type } = stepAt(first, depth);
  const members = byMember(assignments, depth + 1).map((member) => layOutMember(member, filler, depth + 1));
  const object = join('{', members, '}', type.code === 'CodeableConcept' && hasFixedCoding(assignments, depth));
  const target = assignments.find(({ steps, target }) => target && steps.length === depth + 2)?.target;
  if (!target) return object;
  // A Reference goes with its target, and takes its display and identifier along.
  const gate = filler.gate(target, key);
  return (fill) => (fill(gate) === undefined ? undefined : written(object, fill));
}

function written(part: Part | undefined, fill: Fill): string | undefined {
  return typeof part === 'function' ? part(fill) : part;
}

function stepAt({ steps }: Assignment, depth: number): PathStep {
  return steps[depth] as PathStep;
}

/** A required, constant coding says something by itself, whether or not the record adds a text to it. */
function hasFixedCoding(assignments: Assignments, depth: number): boolean {
  return assignments.some(
    ({ steps, section, operand }) =>
      section === 'requiredFields' && isConstant(operand) && steps[depth + 2]?.key === 'code',
  );
}

/**
 * Joins parts with commas. When none of the parts that depend on the record has a value, only constants would keep
 * the whole alive, and it is left out unless `constantsSuffice`.
 */
function join(open: string, given: (Part | undefined)[], close: string, constantsSuffice: boolean): Part | undefined {
  const parts = given.filter((part) => part !== undefined);
  if (parts.length === 0) return undefined;
  if (parts.every((part) => typeof part === 'string')) return open + parts.join(',') + close;
  const standsAlone = constantsSuffice && parts.some((part) => typeof part === 'string');
  return (fill) => {
    let text = '';
    let isAlive = standsAlone;
    for (const part of parts) {
      const piece = written(part, fill);
      if (piece === undefined) continue;
      if (typeof part !== 'string') isAlive = true;
      text = text === '' ? piece : `${text},${piece}`;
    }
    return isAlive ? open + text + close : undefined;
  };
}
