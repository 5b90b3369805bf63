import { readElement } from '../fhir/read-element.js';
import type { Primitive } from '../fhir/read-primitive.js';
import { isBlank, type Reading, type Value, type ValueObject } from '../input/value.js';
import type { Assignment, Operand, Program } from './program.js';
import { DEFAULT_TIMEZONE } from './schema.js';

/** A setting is the same for every record, so it counts as a constant. */
export const isConstant = ({ kind }: Operand): boolean => kind === 'constant' || kind === 'setting';

export function constantOf(operand: Operand, settings: ValueObject): Value {
  if (operand.kind === 'constant') return operand.value;
  return Object.hasOwn(settings, operand.name) ? settings[operand.name] : undefined;
}

/** A constant as the type of its element. Nothing when it is empty. */
export function readConstant(
  { operand, steps }: Assignment,
  { template }: Program,
  settings: ValueObject,
): Reading<Primitive> | undefined {
  const value = constantOf(operand, settings);
  const timezone = template.timezone ?? DEFAULT_TIMEZONE;
  return isBlank(value) ? undefined : readElement(value, steps, { timezone, notation: { decimalMark: 'point' } });
}
