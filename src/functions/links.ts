import { DAMAGED_IDENTIFIER, readIdentifier, sharedId } from '../fhir/identifiers.js';
import { exportedText } from '../input/sql-null.js';
import type { Value } from '../input/value.js';
import { isBlank, listOf, textOf } from '../input/value.js';
import { quote } from '../wording.js';
import type { FunctionContext } from './define.js';
import { defineFunction, readOrWarn } from './define.js';

/** The value of an identifier of a `type`. One that a spreadsheet damaged refuses the record. */
export function identifierOf(value: Value, system: string, type: string, context: FunctionContext): string | undefined {
  return readOrWarn(value, context, () => {
    const reading = readIdentifier(value, system, type);
    return reading.problem?.code === DAMAGED_IDENTIFIER ? context.refuse(reading.problem) : reading;
  });
}

const VISITS = 'https://hospital.example.org/visit';
const EXAMPLE_VISIT = sharedId('Encounter', VISITS, 'V1');

export const deriveSharedId = defineFunction({
  description:
    'An id made from a type, a system and an identifier, so it is the same in every record and template. Without an identifier, it is made from the record key.',
  inputs: ['identifier', 'system', 'type'],
  outputs: ['id'],
  example: { input: ['V1', VISITS, 'Encounter'], output: [EXAMPLE_VISIT] },
  run: (identifier, system, type, context) => [
    isBlank(identifier) || isBlank(system)
      ? context.ownId()
      : sharedId(textOf(type), textOf(system), textOf(identifier)),
  ],
});

export const referenceByIdentifier = defineFunction({
  description: 'A reference to the shared resource with this identifier, the id in it, and the identifier.',
  inputs: ['identifier', 'system', 'type'],
  outputs: ['reference', 'target', 'value'],
  carries: { value: 'identifier' },
  example: { input: ['V1', VISITS, 'Encounter'], output: [`Encounter/${EXAMPLE_VISIT}`, EXAMPLE_VISIT, 'V1'] },
  run: (identifier, system, type, context) => {
    const value = identifierOf(identifier, textOf(system), textOf(type), context);
    if (value === undefined) return [];
    if (isBlank(system)) {
      const message = `${quote(value)} has no system, so the reference is left out.`;
      context.warn({ code: 'not-a-reference', message });
      return [];
    }
    const id = sharedId(textOf(type), textOf(system), value);
    return [`${textOf(type)}/${id}`, id, value];
  },
});

/** Without a time's offset, as in any key, and without the .0 that a spreadsheet adds. */
function keyText(part: Value, context: FunctionContext): string {
  const { problem } = readIdentifier(part, '');
  if (problem?.code === DAMAGED_IDENTIFIER) context.refuse(problem);
  return exportedText(part)
    .replace(/(?<=T[\d:.]{8,})[-+]\d\d:\d\d$|(?<=^\d+)\.0$/, '')
    .replace(/[~!]/g, '!$&');
}

export const joinKey = defineFunction({
  description: 'The parts as one key. Some may be empty or 0, but not all empty.',
  inputs: ['parts...'],
  outputs: ['key'],
  example: { input: ['V1', '', 0], output: ['key~V1~~0'] },
  run: (parts, context) =>
    listOf(parts).every(isBlank) ? [] : [['key', ...listOf(parts).map((part) => keyText(part, context))].join('~')],
});
