import type { FieldType } from '../../dictionary/dictionary.js';
import { textOf } from '../../input/value.js';
import type { Call, Operand, ProgramResource } from '../../template/program.js';
import { fieldsBehind } from '../../template/trace.js';

/** The functions that a row's cells bring back. Each reads its first input, and some tell the field's type. */
const READERS: ReadonlyMap<string, FieldType | undefined> = new Map([
  ['splitChoices', 'multi-select'],
  ['parseSystolicBP', 'text'],
  ['parseDiastolicBP', 'text'],
  ['parseBoolean', 'boolean'],
  ['parseDate', 'date'],
  ['parseDateTime', 'datetime'],
  ['parseVisitTime', 'datetime'],
  ['parseTime', 'text'],
  ['parseInteger', 'integer'],
  ['parseQuantity', 'numeric'],
  ['handleNumericValueOrDataAbsentReason', 'numeric'],
  ['parseCode', 'coded'],
  ['mapAnswer', 'coded'],
  ['decodeAnswer', 'coded'],
  ['handleCodeableConceptOrDataAbsentReason', 'coded'],
  ...[
    'asFinding',
    'asWeeks',
    'checkPeriodEnd',
    'cleanIdentifier',
    'handleValueOrDataAbsentReason',
    'keepUnreadText',
    'onlyWhen',
    'parseAs',
    'referenceByIdentifier',
    'referenceTo',
    'toNarrative',
    'toUtc',
    'unlessMissing',
    'unlessNo',
  ].map((name): [string, undefined] => [name, undefined]),
]);

const GUARDS = ['addValueIfNotEmpty', 'addValueIfEmpty'];

/** A field behind an operand. */
export interface FieldSource {
  field: string;
  /** The calls that it passes, from the field onwards. */
  via: Call[];
}

export const typeRead = (via: readonly Call[]): FieldType | undefined =>
  via.map(({ type }) => READERS.get(type)).find(Boolean);

/** The calls whose work no cell states. */
export const foreignCalls = (via: readonly Call[]): Call[] => via.filter(({ type }) => !READERS.has(type));

export const callNamed = (via: readonly Call[], ...names: string[]): Call | undefined =>
  via.find(({ type }) => names.includes(type));

/** The text of a constant, also of one that is sent only beside a value. */
export function fixedText(operand: Operand | undefined, seen: readonly Call[] = []): string | undefined {
  if (operand?.kind === 'constant') return textOf(operand.value);
  const call = operand?.producer?.call;
  return call && GUARDS.includes(call.type) && !seen.includes(call)
    ? fixedText(call.inputs[1], [...seen, call])
    : undefined;
}

export const fixedAt = ({ assignments }: ProgramResource, path: string): string | undefined =>
  fixedText(assignments.find((assignment) => assignment.path === path)?.operand);

/** Unlike `flowsOf`, it loses no field to a function that declares nothing: that call stays in `via`. */
export function sourcesOf(operand: Operand, resource: ProgramResource, via: Call[] = []): FieldSource[] {
  const { forEach } = resource;
  if (operand.kind === 'field') return [{ field: operand.name, via }];
  if (operand.kind === 'item') {
    if (operand.name !== 'value') return [{ field: operand.name, via }];
    return forEach && forEach.kind !== 'item' ? sourcesOf(forEach, resource, via) : [];
  }
  const call = operand.producer?.call;
  if (!call || via.includes(call) || fixedText(operand) !== undefined) return [];
  const [first, ...others] = call.inputs;
  if (first && READERS.has(call.type)) return sourcesOf(first, resource, [call, ...via]);
  const isFallback = call.type === 'firstNotEmpty' && others.every((other) => fixedText(other) === 'unknown');
  if (first && isFallback) return sourcesOf(first, resource, via);
  return fieldsBehind(operand, forEach).map((field) => ({ field, via: [call, ...via] }));
}
