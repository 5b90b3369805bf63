import { callQuietly } from '../functions/define.js';
import { PURE_FUNCTIONS } from '../functions/table.js';
import type { Notation } from '../input/notation.js';
import type { Value } from '../input/value.js';
import { textOf } from '../input/value.js';
import { formatExpression } from './expression.js';
import type { Call, Operand, ProgramResource } from './program.js';
import { fieldsBehind, isCondition } from './trace.js';

const JOINING_WORDS: Record<string, string> = { allHold: ' and ', anyHolds: ' or ' };
const WRITTEN_NAMES: Record<string, string> = {
  isSelected: 'selected',
  countSelected: 'count-selected',
  textLength: 'string-length',
  firstNotEmpty: 'coalesce',
};

/** A condition as a dictionary would write it. */
export function describeCondition(operand: Operand, within: readonly Call[] = []): string {
  if (operand.kind === 'constant')
    return typeof operand.value === 'string' ? `'${operand.value}'` : textOf(operand.value);
  const call = operand.producer?.call;
  if (!call || within.includes(call))
    return operand.kind === 'field' ? `\${${operand.name}}` : textOf(formatExpression(operand));
  const inputs = call.inputs.map((input) => describeCondition(input, [...within, call]));
  const [left, operator = '', right] = inputs;
  const outer = within.at(-1)?.type;
  const inBrackets = (text: string, isNeeded: boolean): string => (isNeeded ? `(${text})` : text);
  const word = JOINING_WORDS[call.type];
  if (word) return inBrackets(inputs.join(word), outer === 'allHold');
  if (call.type === 'noneHolds') return `not(${inputs.join(' or ')})`;
  if (call.type === 'testText') return `${operator.slice(1, -1)}(${left}, ${right})`;
  if (call.type === 'compare' || call.type === 'calculate')
    return inBrackets(`${left} ${operator.slice(1, -1)} ${right}`, outer === 'calculate');
  return `${WRITTEN_NAMES[call.type] ?? call.type}(${inputs.join(', ')})`;
}

/** The conditions under which alone a resource is made. */
export const statedConditionsOf = ({ keyField }: ProgramResource): Operand[] =>
  keyField ? conditionsAmong(keyField) : [];

/** The conditions among the values that an operand needs all of. */
export function conditionsAmong(operand: Operand): Operand[] {
  const call = operand.producer?.call;
  return (call?.type === 'allNotEmpty' ? call.inputs : [operand]).filter(isCondition);
}

/** The conditions under which alone a value passes these calls. */
export function conditionsOn(via: readonly Call[]): Operand[] {
  return via.flatMap(({ type, inputs: [, condition] }) => (type === 'onlyWhen' && condition ? condition : []));
}

/** Works out an operand that only fields and built-in functions lie behind, as a condition does. */
export function evaluateOperand(
  operand: Operand,
  read: (field: string) => Value,
  notationOf: (field: string) => Notation,
): Value {
  if (operand.kind === 'constant') return operand.value;
  const { call, position = 0 } = operand.producer ?? {};
  if (!call?.function || !PURE_FUNCTIONS.has(call.function))
    return operand.kind === 'field' ? read(operand.name) : undefined;
  const inputs = call.inputs.map((input) => evaluateOperand(input, read, notationOf));
  return callQuietly(call.function, inputs, notationOf(fieldsBehind(call.inputs)[0] ?? ''))[position];
}
