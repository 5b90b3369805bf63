import type { Call, Operand, ProgramResource } from '../template/program.js';
import { callsBehind } from '../template/trace.js';

/** The keys of a resource that hold an expression, each with how a change of it reads. */
export const KEYED = {
  forEach: 'sent for each of',
  keyField: 'sent when there is',
  patches: 'patches',
} as const;

export type Keyed = keyof typeof KEYED;

export const KEYED_KEYS = Object.keys(KEYED) as Keyed[];

/** All keys that binding reads. Any other is compared and merged as plain JSON. */
export const BOUND_KEYS: readonly string[] = [
  ...KEYED_KEYS,
  'extraLogics',
  'requiredFields',
  'optionalFields',
  'references',
  'dynamicReferences',
];

/** What a key holds: nothing, one operand, or for `forEach` a repeat and then a list. */
export function operandsAt(resource: ProgramResource, key: Keyed): Operand[] {
  const { repeat, definition, [key]: operand } = resource;
  if (!operand) return [];
  return Array.isArray(definition[key]) && repeat !== undefined
    ? [{ kind: 'field', name: repeat }, operand]
    : [operand];
}

/** Whether a call only asks if any of some fields has a value, for its resource's keyField. Each then counts by itself. */
export function isAnyField(call: Call): boolean {
  const { type, owner, inputs } = call;
  if (type !== 'firstNotEmpty' || !owner.keyField || inputs.some(({ kind }) => kind !== 'field')) return false;
  const written = owner.assignments.map(({ operand }) => operand);
  return callsBehind([owner.keyField]).includes(call) && !callsBehind(written).includes(call);
}
