import { membersOf, structureAt } from '../../fhir/definitions.js';
import type { Value } from '../../input/value.js';
import { isObject, listOf } from '../../input/value.js';
import type { ExactResource } from '../resource.js';

/** Where the server gives the ids, a resource carries ours as a label, by which it is created once and found again. */
export interface Label {
  /** The search that finds it. */
  parameter: 'identifier' | '_tag';
  value: string;
}

export const LABEL_SYSTEM = 'urn:fhirloom:id';

/** A type with a list of identifiers has room for one more. Any other gets a tag. */
export function labelOf(type: string, id: string): Label {
  const hasRoom = membersOf(structureAt(type)).get('identifier')?.element.repeats;
  return { parameter: hasRoom ? 'identifier' : '_tag', value: id };
}

export const isLabel = (value: Value): boolean => isObject(value) && value.system === LABEL_SYSTEM;

export function withLabel(resource: ExactResource, label: Label | undefined): ExactResource {
  if (!label) return resource;
  if (label.parameter === 'identifier')
    return { ...resource, identifier: [...listOf(resource.identifier), { system: LABEL_SYSTEM, value: label.value }] };
  const meta = isObject(resource.meta) ? resource.meta : {};
  return { ...resource, meta: { ...meta, tag: [...listOf(meta.tag), { system: LABEL_SYSTEM, code: label.value }] } };
}
