import { valuesAt } from '../../fhir/paths.js';
import type { Value, ValueObject } from '../../input/value.js';
import { isObject, textOf } from '../../input/value.js';

/**
 * The reply is a Patient, or `{ success, message, data }` with status 200 whether or not it succeeded. A newborn's has
 * that under `create_patient`, beside the mother's id. The key of the id is spelt in four ways.
 */
export function readCreation(reply: Value): { created?: string; existing?: string } {
  const [outcome = reply] = valuesAt(reply, 'create_patient') as Value[];
  const { success, data, id }: ValueObject = isObject(outcome) ? outcome : {};
  const members = Object.entries(isObject(data) ? data : {});
  const under = (key: RegExp): string | undefined => textOf(members.find(([name]) => key.test(name))?.[1]) || undefined;
  if (textOf(success) === 'false') return { existing: under(/^resourceID$/) };
  return { created: under(/^(patient[ _])?id:?$/i) ?? textOf(id) };
}
