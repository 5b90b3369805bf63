import { isPrimitive, isResourceType } from '../fhir/definitions.js';
import { atFreeIndex, formatPath, type PathStep, resolvePath } from '../fhir/paths.js';
import { isList, isObject, type Reading, type Value } from '../input/value.js';
import type { Assignment, Operand, Section } from './program.js';
import type { ResourceDefinition } from './schema.js';

/** Dotted paths and nested JSON say the same, and may be mixed. */
function leavesOf(value: Value, path: string): [path: string, leaf: Value][] {
  if (!isList(value) && !isObject(value)) return [[path, value]];
  return Object.entries(value).flatMap(([key, inner]) => leavesOf(inner, `${path}.${key}`));
}

/** The steps to a primitive. A path that ends at a Reference means its `reference`. */
function leafSteps(resourceType: string, path: string): Reading<readonly PathStep[]> {
  const steps = resolvePath(resourceType, path);
  const type = steps.value?.at(-1)?.type.code;
  if (type === undefined || isPrimitive(type)) return steps;
  if (type === 'Reference') return resolvePath(resourceType, `${path}.reference`);
  const message = `${resourceType}.${path} is a ${type}, which cannot hold a single value.`;
  return { problem: { code: 'unknown-path', message, fix: 'Name one of its parts.' } };
}

export function isReferenceLeaf(steps: readonly PathStep[]): boolean {
  return steps.at(-1)?.key === 'reference' && steps.at(-2)?.type.code === 'Reference';
}

/** Every value that a resource's four sections give. */
export function assignmentsOf(definition: ResourceDefinition, bind: (value: Value) => Operand): Assignment[] {
  if (!isResourceType(definition.resourceType)) return [];
  const assignments: Assignment[] = [];
  const add = (section: Section, key: string, value: Value): void => {
    for (const [written, leaf] of leavesOf(value, key)) {
      const { value: found = [], problem } = leafSteps(definition.resourceType, written);
      // Dynamic references to one list follow each other in it.
      const taken = section === 'dynamicReferences' && assignments.map((other) => other.steps);
      const steps = (taken && atFreeIndex(found, taken)) || found;
      assignments.push({ section, key, path: formatPath(steps) || written, steps, problem, operand: bind(leaf) });
    }
  };
  for (const section of ['requiredFields', 'optionalFields', 'references'] as const) {
    for (const [key, value] of Object.entries(definition[section] ?? {})) add(section, key, value);
  }
  for (const { key, path } of definition.dynamicReferences ?? []) add('dynamicReferences', path, key);
  return assignments;
}
