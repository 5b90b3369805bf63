import { groupBy } from '../collections.js';
import { inSpecificationOrder, type PathStep } from '../fhir/paths.js';
import { isConstant } from '../template/constants.js';
import type { Assignment, ProgramResource } from '../template/program.js';

/** What happens at one place of a resource's text. */
export type Stop =
  | { kind: 'value'; assignment: Assignment }
  | { kind: 'reference'; target: ProgramResource }
  /** A Reference goes with its target, and takes its display and identifier along. It ends before the stop `end`. */
  | { kind: 'gate'; target: ProgramResource; key: string; end: number };

/** The stop before all others: the resource's id. */
export const ID = -1;

/** A resource's JSON as a row of stops, at which a record may or may not give a value. */
export interface Layout {
  stops: Stop[];
  /** The text between the values of two stops, when none between them has one. `stops.length` stands for the end. */
  textBetween(from: number, to: number): string;
}

/** JSON text: constant, or as it is when just two stops have a value, and it may then come to nothing. */
type Part = string | ((from: number, to: number) => string | undefined);

/** Stands for a value. JSON text cannot hold it. */
const MARK = '\0';

/** `constantText` gives a constant's JSON, or nothing when it is empty. */
export function layOut(resource: ProgramResource, constantText: (constant: Assignment) => string | undefined): Layout {
  const stops: Stop[] = [];

  const leaf = (assignment: Assignment): Part | undefined => {
    const { target, operand } = assignment;
    if (!target && isConstant(operand)) return constantText(assignment);
    const at = stops.push(target ? { kind: 'reference', target } : { kind: 'value', assignment }) - 1;
    const text = target ? `"${MARK}"` : MARK;
    return (from, to) => (from === at || to === at ? text : undefined);
  };

  const element = (assignments: [Assignment, ...Assignment[]], depth: number): Part | undefined => {
    const [first] = assignments;
    if (first.steps.length === depth + 1) return leaf(first);
    const { key, type } = stepAt(first, depth);
    const isFixedConcept = type.code === 'CodeableConcept' && hasFixedCoding(assignments, depth);
    const object = (): Part | undefined => join('{', members(assignments, depth + 1), '}', isFixedConcept);
    const target = assignments.find(({ steps, target }) => target && steps.length === depth + 2)?.target;
    if (!target) return object();
    const gate: Stop = { kind: 'gate', target, key, end: 0 };
    const start = stops.push(gate);
    const part = object();
    gate.end = stops.length;
    const holds = (stop: number): boolean => stop >= start && stop < gate.end;
    return (from, to) => (holds(from) || holds(to) ? written(part, from, to) : undefined);
  };

  const members = (assignments: Assignment[], depth: number): Part[] => {
    const parts: Part[] = [];
    for (const [key, group] of groupBy(assignments, (assignment) => stepAt(assignment, depth).key)) {
      const items = [...groupBy(group, (assignment) => stepAt(assignment, depth).index ?? 0).values()];
      const inner = items.map((item) => element(item, depth)).filter((part) => part !== undefined);
      const { repeats } = stepAt(group[0], depth).element;
      const part = join(`${JSON.stringify(key)}:${repeats ? '[' : ''}`, inner, repeats ? ']' : '', true);
      if (part !== undefined) parts.push(part);
    }
    return parts;
  };

  const assignments = resource.assignments.filter(({ path }) => path !== 'id');
  const all = join(',', members(inSpecificationOrder(resource.type, assignments), 0), '', true);
  return {
    stops,
    textBetween: (from, to) => `"${written(all, from, to) ?? ''}}`.split(MARK)[from === ID ? 0 : 1] as string,
  };
}

function written(part: Part | undefined, from: number, to: number): string | undefined {
  return typeof part === 'function' ? part(from, to) : part;
}

function stepAt({ steps }: Assignment, depth: number): PathStep {
  return steps[depth] as PathStep;
}

/** A required, constant coding says something by itself, whether or not the record adds a text to it. */
function hasFixedCoding(assignments: Assignment[], depth: number): boolean {
  return assignments.some(
    ({ steps, section, operand }) =>
      section === 'requiredFields' && isConstant(operand) && steps[depth + 2]?.key === 'code',
  );
}

/**
 * Joins parts with commas. When none of the parts that depend on the record has a value, only constants would keep
 * the whole alive, and it is left out unless `constantsSuffice`.
 */
function join(open: string, parts: Part[], close: string, constantsSuffice: boolean): Part | undefined {
  if (parts.length === 0) return undefined;
  if (parts.every((part) => typeof part === 'string')) return open + parts.join(',') + close;
  const standsAlone = constantsSuffice && parts.some((part) => typeof part === 'string');
  return (from, to) => {
    let text = '';
    let isAlive = standsAlone;
    for (const part of parts) {
      const piece = written(part, from, to);
      if (piece === undefined) continue;
      if (typeof part !== 'string') isAlive = true;
      text = text === '' ? piece : `${text},${piece}`;
    }
    return isAlive ? open + text + close : undefined;
  };
}
