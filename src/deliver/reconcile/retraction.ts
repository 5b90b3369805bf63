import { membersOf, requiredConcepts, structureAt } from '../../fhir/definitions.js';
import { retractionOf } from '../../fhir/resource-types.js';
import type { Value } from '../../input/value.js';
import { textOf } from '../../input/value.js';
import type { ExactResource } from '../resource.js';
import { objectsAt, textAt } from '../resource.js';
import { covers } from './merge.js';

/** The element and the value by which a resource of the type says that it should never have been sent. */
function markOf(type: string): { key: string; mark: Value } | undefined {
  const { key, value } = retractionOf(type) ?? {};
  const member = key === undefined ? undefined : membersOf(structureAt(type)).get(key);
  if (!member || value === undefined) return undefined;
  if (member.type.code !== 'CodeableConcept') return { key: member.key, mark: value };
  const system = requiredConcepts(member.element)?.find(({ code }) => code === value)?.system;
  return { key: member.key, mark: { coding: [{ system, code: value }] } };
}

export function isRetracted(resource: ExactResource): boolean {
  const retraction = markOf(textOf(resource.resourceType));
  return retraction !== undefined && covers(resource[retraction.key], retraction.mark);
}

/** The resource without what retracting it would change. By con-5 and ait-2, that takes its clinical status too. */
export function withoutStatus(resource: ExactResource): ExactResource {
  const { key = '' } = markOf(textOf(resource.resourceType)) ?? {};
  const { clinicalStatus: _, [key]: __, [`_${key}`]: ___, ...rest } = resource;
  return rest;
}

/** The resource as it says that it should never have been sent. Nothing when its type cannot. */
export function retracted(resource: ExactResource): ExactResource | undefined {
  const retraction = markOf(textOf(resource.resourceType));
  if (!retraction) return undefined;
  // A history ends with the present status.
  const history = objectsAt(resource, 'statusHistory');
  const time = textAt(history.at(-1), 'period.end') ?? textAt(history.at(-1), 'period.start');
  const statusHistory = time && [...history, { status: retraction.mark, period: { start: time, end: time } }];
  return { ...withoutStatus(resource), [retraction.key]: retraction.mark, ...(statusHistory && { statusHistory }) };
}
