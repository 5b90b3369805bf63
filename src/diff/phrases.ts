import type { Coding } from '../fhir/structure.js';
import { isBlank, isList, isObject, textOf, type Value } from '../input/value.js';
import { describeCondition } from '../template/conditions.js';
import { formatExpression } from '../template/expression.js';
import type { Operand } from '../template/program.js';
import { fieldsBehind, isCondition } from '../template/trace.js';
import { listSome } from '../wording.js';
import { canonical } from './meaning.js';
import { codeLabel } from './subjects.js';

/** Bare where that cannot mislead, and never cut short, since the difference may be at the end. */
export function showValue(value: unknown): string {
  if (value === undefined || value === null) return 'none';
  return typeof value === 'string' && /^[^\s"]+$/.test(value) && value !== 'none' ? value : canonical(value);
}

/** "a → b", in JSON where the two would otherwise read the same, as 1 and "1" do. */
export function fromTo(before: unknown, after: unknown): string {
  const show = showValue(before) === showValue(after) ? canonical : showValue;
  return `${show(before)} → ${show(after)}`;
}

export function showOperand(operand: Operand | undefined): string {
  if (!operand || operand.kind === 'constant') return showValue(operand?.value);
  if (!operand.producer) return textOf(formatExpression(operand));
  if (isCondition(operand)) return describeCondition(operand);
  const [given, condition] = operand.producer.call.type === 'onlyWhen' ? operand.producer.call.inputs : [];
  if (condition) return `${showOperand(given)} when ${describeCondition(condition)}`;
  const fields = fieldsBehind(operand, operand.producer.call.owner.forEach).map((field) => `[${field}]`);
  return `${operand.producer.call.type}(${listSome(fields, 3)})`;
}

/** A message that names the operands' fields, with the numbered words that tell one visit from another left out. */
export function forAnyVisit(message: string, operands: readonly Operand[]): { message: string; pattern: string } {
  const fields = operands.flatMap((operand) => fieldsBehind(operand, operand.producer?.call.owner.forEach));
  const unnumbered = (text: string, field: string): string =>
    text.replaceAll(`[${field}]`, () => `[${field.replace(/\p{L}*\p{N}+/gu, '')}]`);
  return { message, pattern: fields.reduce(unnumbered, message) };
}

/** "LOINC 8302-2 → 8306-3", with the displays when they differ too. */
export function codeChange(before: Partial<Coding>, after: Partial<Coding>): string {
  const displays = `${showText(before.display)} → ${showText(after.display)}`;
  if (codeLabel(before) === codeLabel(after)) return `display of ${codeLabel(after) || 'the answer'} ${displays}`;
  const next = before.system === after.system ? after.code : codeLabel(after);
  const codes = `${codeLabel(before) || 'no code'} → ${next || 'no code'}`;
  return before.display === after.display ? codes : `${codes} (${displays})`;
}

const showText = (text: Value): string => (isBlank(text) ? 'none' : JSON.stringify(textOf(text)));

export function isOptionTable(value: Value): boolean {
  return isList(value) && value.every((row) => isObject(row) && row.answer !== undefined);
}
