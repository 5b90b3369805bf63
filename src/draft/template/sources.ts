import { unique } from '../../collections.js';
import type { FieldType } from '../../dictionary/dictionary.js';
import { fieldsOfFormula } from '../../dictionary/formulas/formula.js';
import { parseValueText } from '../../dictionary/formulas/value-text.js';
import { textOf } from '../../input/value.js';
import type { Call, Operand, ProgramResource } from '../../template/program.js';
import { fieldsBehind } from '../../template/trace.js';

/** The functions that a row's cells bring back. Some tell the field's type. */
const READERS: ReadonlyMap<string, FieldType | undefined> = new Map([
  ['splitChoices', 'multi-select'],
  ['addChoice', 'multi-select'],
  ['splitRange', 'text'],
  ['splitRatio', 'text'],
  ['parseQuantityAndUnit', 'numeric'],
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
    'endAfter',
    'flagOrDetail',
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

/** For each output, the input that it comes from. Any other reader reads its first. */
const INPUT_OF_OUTPUT: ReadonlyMap<string, readonly number[]> = new Map([
  ['flagOrDetail', [0, 1]],
  ['parseQuantityAndUnit', [0, 0, 1, 1]],
]);

/** The functions that a `value` made of fields becomes, with what stands between their inputs. */
const JOINERS: ReadonlyMap<string, string> = new Map([
  ['fillText', ''],
  ['joinDateAndTime', ' '],
]);

/** What lies behind an operand: a field, or what the cell `value` states. */
export interface FieldSource {
  /** Empty beside a `value`. */
  field: string;
  value?: string;
  /** Its `value` names no field. */
  isConstant?: boolean;
  /** It gives the unit of another field's number. */
  isUnit?: boolean;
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

/** The text that a call joins, as the cell `value` writes it. */
function joinedText({ type, inputs }: Call): string | undefined {
  const between = JOINERS.get(type);
  const parts = inputs.map((input) =>
    input.kind === 'field' ? `\${${input.name}}` : input.kind === 'constant' ? String(input.value ?? '') : undefined,
  );
  return between === undefined || parts.includes(undefined) ? undefined : parts.join(between);
}

const conditionsIn = (via: readonly Call[]): Call[] => via.filter(({ type }) => type === 'onlyWhen');

/** A value that is sent only beside another. A constant follows that one's conditions. */
function guardedOrigins(call: Call, origins: (operand: Operand) => FieldSource[]): FieldSource[] | undefined {
  const [guard, value] = call.inputs;
  if (!guard || !value) return undefined;
  if (value.kind !== 'constant')
    return fieldsBehind(guard).every((field) => fieldsBehind(value).includes(field)) ? origins(value) : undefined;
  const conditions = origins(guard).flatMap(({ via, isConstant }) => (isConstant ? conditionsIn(via) : []));
  return origins(value).map((origin) => ({ ...origin, via: unique([...conditions, ...origin.via]) }));
}

/** An option's label, which stands in where a row for the text has no answer. The options bring it back. */
function isLabel({ producer }: Operand): boolean {
  const { call, position = 0 } = producer ?? {};
  const guarded = call?.type === 'addValueIfNotEmpty' ? call.inputs[1] : undefined;
  return guarded ? isLabel(guarded) : call?.type === 'mapAnswer' && call.function?.outputs[position] === 'text';
}

/** Rows that share an element each have a condition. A last "unknown" is what a required element gets by itself. */
function alternativeOrigins(call: Call, origins: (operand: Operand) => FieldSource[]): FieldSource[] | undefined {
  const rivals = call.inputs.filter((input, at) => at === 0 || (fixedText(input) !== 'unknown' && !isLabel(input)));
  const found = rivals.flatMap(origins);
  return rivals.length === 1 || found.every(({ via }) => conditionsIn(via).length > 0) ? found : undefined;
}

/** Unlike `flowsOf`, it loses no field to a function that declares nothing: that call stays in `via`. */
export function originsOf(operand: Operand, resource: ProgramResource, seen: readonly Call[] = []): FieldSource[] {
  const { forEach } = resource;
  if (operand.kind === 'constant') return [{ field: '', value: textOf(operand.value), isConstant: true, via: [] }];
  if (operand.kind === 'field') return [{ field: operand.name, via: [] }];
  if (operand.kind === 'item') {
    if (operand.name !== 'value') return [{ field: operand.name, via: [] }];
    return forEach && forEach.kind !== 'item' ? originsOf(forEach, resource, seen) : [];
  }
  const { call, position = 0 } = operand.producer ?? {};
  if (!call || seen.includes(call)) return [];
  const origins = (input: Operand): FieldSource[] => originsOf(input, resource, [...seen, call]);
  const from = INPUT_OF_OUTPUT.get(call.type)?.[position] ?? 0;
  const read = READERS.has(call.type) ? call.inputs[from] : undefined;
  if (read && call.type === 'parseQuantityAndUnit' && from === 1)
    return origins(read).map((origin) => ({ ...origin, isUnit: true }));
  if (read) return origins(read).map((origin) => ({ ...origin, via: [...origin.via, call] }));
  const value = joinedText(call);
  if (value !== undefined) return [{ field: '', value, via: [] }];
  const passed =
    (call.type === 'addValueIfNotEmpty' && guardedOrigins(call, origins)) ||
    (call.type === 'firstNotEmpty' && alternativeOrigins(call, origins));
  if (passed) return passed;
  return fixedText(operand) === undefined
    ? fieldsBehind(operand, forEach).map((field) => ({ field, via: [call] }))
    : [];
}

/** The origins in the record. */
export const sourcesOf = (operand: Operand, resource: ProgramResource): FieldSource[] =>
  originsOf(operand, resource).filter(({ isConstant }) => !isConstant);

export function fieldsOfSource({ field, value }: Pick<FieldSource, 'field' | 'value'>): string[] {
  return value === undefined ? [field] : fieldsOfFormula(parseValueText(value).value);
}
