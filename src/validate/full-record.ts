import { jsonTypeOf } from '../fhir/check/primitives.js';
import { requiredConcepts } from '../fhir/definitions.js';
import { indexOptions } from '../functions/options.js';
import { BUILT_IN_FUNCTIONS } from '../functions/table.js';
import { isRepeat } from '../input/cells.js';
import { stanceOf } from '../input/meanings.js';
import type { SourceRecord } from '../input/record.js';
import { listOf, type Value } from '../input/value.js';
import type { Call, Program } from '../template/program.js';
import { conditionsOf, fieldsBehind, flowsOf, isCondition, readersByField } from '../template/trace.js';

const DAY = '2024-01-15';

const BY_ELEMENT_TYPE: Record<string, Value> = {
  boolean: true,
  date: DAY,
  dateTime: DAY,
  instant: `${DAY}T08:00:00Z`,
  time: '08:00',
  string: 'text',
  markdown: 'text',
};

/** A value that a call can read, where the call alone shows what kind that is. */
function valueForCall({ type, inputs, function: definition }: Call, position: number): Value {
  const constant = (name: string): Value => {
    const input = inputs[definition?.inputs.indexOf(name) ?? -1];
    return input?.kind === 'constant' ? input.value : undefined;
  };
  const { options } = indexOptions(constant('options'));
  if (options.length > 0)
    return (
      options.find(({ display }) => display === 'yes') ??
      options.find(({ answer, display }) => stanceOf(display ?? answer) === 'finding') ??
      options[0]
    )?.answer;
  if (type === 'parseQuantity') return listOf(constant('range'))[1] ?? 1;
  if (type === 'cleanIdentifier' || type === 'referenceByIdentifier')
    return `990000000000${String((position % 9999) + 1).padStart(4, '0')}`;
  return {
    parseSystolicBP: '120/80',
    parseDiastolicBP: '120/80',
    parseBoolean: true,
    parseSystem: 'https://example.org/codes',
    splitRatio: '1:2',
    splitRange: '1-2',
    parseGeopoint: '1 2',
  }[type];
}

/** A value for each field that the template can read, as far as its functions and elements show the kind. */
export function inventValues(program: Program): Map<string, Value> {
  const invented = new Map<string, Value>();
  const calls = program.resources.flatMap((resource) => resource.calls);
  // Nothing is known of what a project's function accepts.
  const opaque = fieldsBehind(
    calls.filter(({ type }) => !BUILT_IN_FUNCTIONS.has(type)).flatMap(({ inputs }) => inputs),
  );
  const offer = (field: string | undefined, value: Value): void => {
    if (field !== undefined && value !== undefined && !invented.has(field) && !opaque.includes(field))
      invented.set(field, value);
  };
  for (const [position, call] of calls.entries())
    offer(fieldsBehind(call.inputs.slice(0, 1), call.owner.forEach, isCondition)[0], valueForCall(call, position));
  for (const { field, assignment } of program.resources.flatMap(flowsOf)) {
    for (const { element, type } of assignment.steps.slice(-1)) {
      offer(
        field,
        requiredConcepts(element)?.[0]?.code ?? (jsonTypeOf(type.code) === 'number' ? 1 : BY_ELEMENT_TYPE[type.code]),
      );
    }
  }
  return invented;
}

/** A record that brings out every resource: each field as some sample has it, or else invented. A "no" becomes a yes. */
export function fullRecord(
  program: Program,
  columns: ReadonlyMap<string, Value[]>,
  invented: ReadonlyMap<string, Value>,
): SourceRecord {
  const deciders = new Set(
    program.resources.flatMap((resource) => fieldsBehind(conditionsOf(resource), resource.forEach)),
  );
  const named = [...readersByField(program).keys()];
  const isSpelledOut = (repeat: string): boolean =>
    (columns.get(repeat) ?? []).some(isRepeat) && named.some((field) => field.startsWith(`${repeat}/`));
  const fields = new Set([...columns.keys(), ...named]);
  return new Map(
    [...fields].map((field) => {
      // A repeat whose fields are named stands as a plain group, which is one item, so that each can be varied.
      if (isSpelledOut(field)) return [field, undefined];
      const values = columns.get(field) ?? [];
      const usable = values.find(
        (value) => !deciders.has(field) || !['nothing', 'absent', 'denied'].includes(stanceOf(value)),
      );
      return [field, usable ?? invented.get(field) ?? values[0]];
    }),
  );
}
