import { groupBy, unique } from '../collections.js';
import { splitPath } from '../fhir/paths.js';
import { isSharedType } from '../fhir/resource-types.js';
import type { Assignment, Program, ProgramResource } from '../template/program.js';
import { fieldsBehind, operandAt } from '../template/trace.js';

/** What a sender must know of a template. A worker has only this. */
export interface TemplateOutline {
  name: string;
  /** For each resource type, the elements that the template can write. */
  elements: Record<string, string[]>;
  /** The types of which every resource is one record's own. */
  ownTypes: string[];
  /** The types of which other templates can refer to a resource by its identifier. */
  sharedTypes: string[];
  /** Whether a Patient has nothing on the server only when no record gives her any more. */
  tracksPatients: boolean;
}

const elementOf = ({ path }: Assignment): string => splitPath(path)[0] ?? path;

const hasSharedId = (resource: ProgramResource): boolean =>
  operandAt(resource, 'id')?.producer?.call.type === 'deriveSharedId';

/** Whether each record has a resource of its own, and shares none with others. */
export function isOwnResource(resource: ProgramResource, { recordKeys }: Program): boolean {
  const { type, definition, patches } = resource;
  if (type === 'Patient' || patches || definition.mergeWithExistingData) return false;
  const id = operandAt(resource, 'id');
  const call = id?.producer?.call;
  if (!id) return true;
  if (call?.type !== 'deriveSharedId') return id.kind !== 'constant' && !isSharedType(type);
  const fields = String(fieldsBehind(call.inputs.slice(0, 1)));
  return recordKeys.some((parts) => String(fieldsBehind(parts)) === fields);
}

export function outlineOf(program: Program): TemplateOutline {
  const { resources, template } = program;
  const byType = [...groupBy(resources, ({ type }) => type)];
  const own = resources.filter((resource) => isOwnResource(resource, program));
  const referred = own.flatMap(({ assignments }) => assignments.map(({ target }) => target));
  return {
    name: template.name,
    elements: Object.fromEntries(
      byType.map(([type, alike]) => [type, unique(alike.flatMap(({ assignments }) => assignments.map(elementOf)))]),
    ),
    ownTypes: byType.flatMap(([type, alike]) => (alike.every((it) => own.includes(it)) ? type : [])),
    sharedTypes: byType.flatMap(([type, alike]) => (alike.some(hasSharedId) ? type : [])),
    tracksPatients: own.length === 0 || resources.every((it) => it.type !== 'Patient' || referred.includes(it)),
  };
}
