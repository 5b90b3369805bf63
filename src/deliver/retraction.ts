import { membersOf, requiredConcepts, structureAt } from '../fhir/definitions.js';
import { deriveUuid, isUuid } from '../fhir/identifiers.js';
import { isSharedType, retractionOf } from '../fhir/resource-types.js';
import { warning } from '../finding.js';
import { textOf } from '../input/value.js';
import type { Program } from '../template/program.js';
import { fieldsBehind, operandAt } from '../template/trace.js';
import type { Attempt } from './dialects/dialect.js';
import { covers } from './merge.js';
import type { ExactResource } from './resource.js';
import { formatResource, textAt } from './resource.js';
import type { Write } from './server/transaction.js';
import { transact } from './server/transaction.js';

/** The resource as it says that it should never have been sent. Nothing when it says so already, or its type cannot. */
function retracted(resource: ExactResource): ExactResource | undefined {
  const type = textOf(resource.resourceType);
  const { key, value } = retractionOf(type) ?? {};
  const member = key === undefined ? undefined : membersOf(structureAt(type)).get(key);
  if (!member || value === undefined) return undefined;
  const concept = requiredConcepts(member.element)?.find(({ code }) => code === value);
  const mark = member.type.code === 'CodeableConcept' ? { coding: [{ system: concept?.system, code: value }] } : value;
  if (covers(resource[member.key], mark)) return undefined;
  // con-5 and ait-2: what was entered in error has no clinical status.
  const { clinicalStatus: _, [`_${member.key}`]: __, ...rest } = resource;
  return { ...rest, [member.key]: mark };
}

/** Marks resources on the server as entered in error. None is deleted. */
export async function retract({ client, retracts = [], warnings }: Attempt): Promise<void> {
  const writes: Write[] = [];
  for (const address of retracts) {
    const [type = '', id = ''] = address.split('/');
    const existing = await client.read(type, id);
    const changed = existing && retracted(existing);
    if (existing && !retractionOf(type)) {
      const message = `The record is void, and ${address} has no way to say so. It stays on the server.`;
      warnings.push(warning({ code: 'left-on-server', message, fix: `On the server, delete the ${type}.` }));
    }
    if (!changed) continue;
    const json = formatResource(changed);
    const item = {
      name: address,
      type,
      id,
      fullUrl: `urn:uuid:${isUuid(id) ? id : deriveUuid(type, id)}`,
      json,
      merges: false,
    };
    writes.push({ item, json, address, version: textAt(changed, 'meta.versionId') });
  }
  await transact(client, writes);
}

/** The types of which a record may hold a resource that other records hold too. One that turns void says nothing of those. */
export function sharedTypesOf({ resources, recordKeys }: Program): (type: string) => boolean {
  const keyFields = recordKeys.map((parts) => String(fieldsBehind(parts)));
  const standing = resources.map((resource) => {
    const call = operandAt(resource, 'id')?.producer?.call;
    const isShared = call?.type === 'deriveSharedId';
    const isOwn =
      isShared &&
      !resource.definition.mergeWithExistingData &&
      keyFields.includes(String(fieldsBehind(call.inputs.slice(0, 1))));
    return { type: resource.type, isShared, isOwn };
  });
  return (type) => {
    const alike = standing.filter((it) => it.type === type);
    return (
      !(alike.length > 0 && alike.every(({ isOwn }) => isOwn)) &&
      (isSharedType(type) || alike.some(({ isShared }) => isShared))
    );
  };
}
