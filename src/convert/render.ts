import { groupBy } from '../collections.js';
import { inSpecificationOrder, type PathStep, subjectElement } from '../fhir/paths.js';
import type { Primitive } from '../fhir/read-primitive.js';
import { isConstant, readConstant } from '../template/constants.js';
import type { Assignment, ProgramResource } from '../template/program.js';
import type { Instance, Scope } from './evaluation.js';
import { compileLeaf } from './leaves.js';
import type { OperandCompiler } from './operands.js';

type Writer = (scope: Scope) => string | undefined;

/** JSON text: known at compile time, or made for each record, when it may come to nothing. */
type Part = string | Writer;

/** The instance of `target` that a reference in `scope` means, unless it was skipped. */
export type Resolve = (target: ProgramResource, scope: Scope) => Instance | undefined;

/** Compiles a resource's elements, all but its id, to a function that writes them as JSON members after a comma. */
export function compileMembers(resource: ProgramResource, operands: OperandCompiler, resolve: Resolve): Writer {
  const subject = subjectElement(resource.type)?.key;

  const leaf = (assignment: Assignment): Part | undefined => {
    const { target, operand } = assignment;
    if (target) return (scope) => jsonText(resolve(target, scope)?.fullUrl);
    if (isConstant(operand)) return jsonText(readConstant(assignment, operands.program, operands.settings)?.value);
    const read = compileLeaf(assignment, resource, operands);
    return (scope) => jsonText(read(scope));
  };

  /** A reference goes with the resource that it points to, and takes its display and identifier along. */
  const whileTargetExists = (part: Part, target: ProgramResource, key: string): Part => {
    const message = `${target.name} is skipped, so this resource is sent without its ${key}.`;
    return (scope) => {
      if (resolve(target, scope)) return typeof part === 'string' ? part : part(scope);
      if (key === subject) scope.evaluation.warn({ code: 'subject-skipped', message }, { resource: resource.name });
      return undefined;
    };
  };

  const element = (assignments: [Assignment, ...Assignment[]], depth: number): Part | undefined => {
    const [first] = assignments;
    if (first.steps.length === depth + 1) return leaf(first);
    const { key, type } = stepAt(first, depth);
    const isFixedConcept = type.code === 'CodeableConcept' && hasFixedCoding(assignments, depth);
    const object = join('{', members(assignments, depth + 1), '}', isFixedConcept);
    const target = assignments.find(({ steps, target }) => target && steps.length === depth + 2)?.target;
    return object && target ? whileTargetExists(object, target, key) : object;
  };

  const members = (assignments: Assignment[], depth: number): Part[] =>
    [...groupBy(assignments, (assignment) => stepAt(assignment, depth).key)].flatMap(([key, group]) => {
      const items = [...groupBy(group, (assignment) => stepAt(assignment, depth).index ?? 0).values()];
      const parts = items.flatMap((item) => element(item, depth) ?? []);
      const [open, close] = stepAt(group[0], depth).element.repeats ? ['[', ']'] : ['', ''];
      return join(`${JSON.stringify(key)}:${open}`, parts, close, true) ?? [];
    });

  const assignments = resource.assignments.filter(({ path }) => path !== 'id');
  const all = join(',', members(inSpecificationOrder(resource.type, assignments), 0), '', true);
  return typeof all === 'function' ? all : () => all;
}

function jsonText(value: Primitive | undefined): string | undefined {
  return typeof value === 'string' ? JSON.stringify(value) : value?.toString();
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
  return (scope) => {
    let text = '';
    let isAlive = standsAlone;
    for (const part of parts) {
      const piece = typeof part === 'string' ? part : part(scope);
      if (piece === undefined) continue;
      if (typeof part !== 'string') isAlive = true;
      text = text === '' ? piece : `${text},${piece}`;
    }
    return isAlive ? open + text + close : undefined;
  };
}
