import { isList, textOf, type Value, type ValueObject } from '../../input/value.js';
import { covers } from '../merge.js';
import { type ExactResource, formatResource, idIn, objectsAt, parseResource } from '../resource.js';
import type { FhirClient } from '../server/client.js';
import type { Write } from '../server/transaction.js';
import type { SubmittedResource } from '../submission.js';

function partOf(operation: ValueObject, wanted: string): Value {
  const part = objectsAt(operation, 'part').find(({ name }) => name === wanted) ?? {};
  return Object.entries(part).find(([key]) => key.startsWith('value'))?.[1];
}

function isAddedAlready(operation: ValueObject, target: ExactResource): boolean {
  if (partOf(operation, 'type') !== 'add' || partOf(operation, 'path') !== target.resourceType) return false;
  const list = target[textOf(partOf(operation, 'name'))];
  return isList(list) && list.some((item) => covers(item, partOf(operation, 'value')));
}

/** A FHIRPath Patch that is safe to send again: its `add` appends to a list each time, so what is there is left out. */
async function patchWrite(
  client: FhirClient,
  item: SubmittedResource,
  address: string,
  json: string,
): Promise<Write[]> {
  const target = await client.read(address.slice(0, address.indexOf('/')), idIn(address));
  const patch = parseResource(json);
  const parameter = objectsAt(patch, 'parameter').filter((operation) => !target || !isAddedAlready(operation, target));
  return parameter.length === 0 ? [] : [{ item, address, json: formatResource({ ...patch, parameter }) }];
}

/** The writes of all the items that are patches. `jsonOf` gives an item's text with its references in place. */
export async function patchWrites(
  client: FhirClient,
  items: readonly SubmittedResource[],
  jsonOf: (item: SubmittedResource) => string,
): Promise<Write[]> {
  const writes: Write[] = [];
  for (const item of items)
    if (item.patches) writes.push(...(await patchWrite(client, item, item.patches, jsonOf(item))));
  return writes;
}
