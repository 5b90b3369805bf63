import { isList, textOf, type Value, type ValueObject } from '../../input/value.js';
import { type ExactResource, objectsAt, parseResource } from '../resource.js';
import type { SubmittedResource } from '../submission.js';
import type { Attempt } from './attempt.js';
import { covers } from './merge.js';

function partOf(operation: ValueObject, wanted: string): Value {
  const part = objectsAt(operation, 'part').find(({ name }) => name === wanted) ?? {};
  return Object.entries(part).find(([key]) => key.startsWith('value'))?.[1];
}

function isAddedAlready(operation: ValueObject, target: ExactResource): boolean {
  if (partOf(operation, 'type') !== 'add' || partOf(operation, 'path') !== target.resourceType) return false;
  const list = target[textOf(partOf(operation, 'name'))];
  return isList(list) && list.some((item) => covers(item, partOf(operation, 'value')));
}

/** A FHIRPath Patch must be safe to send again: its `add` appends to a list each time, so what is there is left out. */
export async function planPatches(attempt: Attempt, jsonOf: (item: SubmittedResource) => string): Promise<void> {
  for (const item of attempt.items) {
    const address = item.patches;
    if (!address) continue;
    const target = await attempt.view.read(address);
    const patch = parseResource(jsonOf(item));
    const parameter = objectsAt(patch, 'parameter').filter(
      (operation) => !target || !isAddedAlready(operation, target),
    );
    if (parameter.length > 0)
      attempt.writes.push({ item, address, change: 'updated', resource: { ...patch, parameter } });
  }
}
