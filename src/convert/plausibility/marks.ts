import { groupBy } from '../../collections.js';
import type { Problem } from '../../finding.js';
import type { DecimalMark } from '../../input/notation.js';
import { decimalMarkShownBy, MARKS, needsDecimalMark, readMeasurement } from '../../input/numbers.js';
import { textOf } from '../../input/value.js';
import type { ProgramResource } from '../../template/program.js';
import { fieldsBehind, isCondition } from '../../template/trace.js';
import { quote } from '../../wording.js';
import { type Evaluation, fieldIn, type Scope } from '../evaluation.js';
import type { AmountProbe } from './amounts.js';
import { Probe, type ProbeContext } from './probe.js';

/** A decimal mark that no setting states makes 2.150 a thousand times what it may be, on the word of other values. */

const NUMBER_TYPES = ['decimal', 'integer', 'positiveInt', 'unsignedInt'];
const OTHER: Record<DecimalMark, DecimalMark> = { point: 'comma', comma: 'point' };

/** A number whose field has an inferred mark. */
interface InferredMark {
  number: Probe;
  mark: DecimalMark;
  amount?: AmountProbe;
  /** Its column holds the results of several tests, each perhaps from a device with its own habit. */
  isOfManyTests: boolean;
}

function doubtsIn(resource: ProgramResource, amounts: readonly AmountProbe[], context: ProbeContext): InferredMark[] {
  const markOf = (operands: Parameters<typeof context.operands.origin>[0]): DecimalMark | undefined =>
    context.operands.origin(operands, resource).locale.notation.decimalMark;
  return resource.assignments.flatMap(({ path, steps, operand }) => {
    if (!NUMBER_TYPES.includes(steps.at(-1)?.type.code ?? '') || path.startsWith('referenceRange')) return [];
    const [field] = fieldsBehind(operand, resource.forEach, isCondition);
    const mark = field === undefined ? undefined : markOf([{ kind: 'field', name: field }]);
    // What holds without a field is the setting.
    if (mark === undefined || mark === markOf([])) return [];
    const readers = amounts.filter(({ number }) => number.field === field);
    const amount = readers.find((it) => it.number.resource === resource && path.startsWith(it.prefix + it.key));
    const isOfManyTests = readers.some((it) => it.variesByRecord) || groupBy(readers, (it) => it.test).size > 1;
    // The range of its one measurement shows a factor of a thousand.
    if (amount?.measures && !isOfManyTests) return [];
    const number = amount?.number ?? Probe.at(resource, path, context);
    return number ? { number, mark, amount, isOfManyTests } : [];
  });
}

function problemWith(text: string, { mark, amount, isOfManyTests }: InferredMark, scope: Scope): Problem | undefined {
  const other = OTHER[mark];
  if (decimalMarkShownBy(text) === other) {
    const message = `${quote(text)} is written with a decimal ${other}, and is sent so. The samples had a decimal ${mark}, so a number such as 2${MARKS[other]}150 in this field is still read as 2150.`;
    const fix =
      'Check such numbers. Then set "decimalMark" to "point" or "comma" in fhirloom.json, and generate again.';
    return { code: 'decimal-mark-differs', message, fix };
  }
  if (!isOfManyTests || !needsDecimalMark(text) || amount?.scaleIn(scope)) return undefined;
  const [sent, unsent] = [mark, other].map((it) => textOf(readMeasurement(text, it).value?.number));
  const message = `${quote(text)} is sent as ${sent}, since other values of this column have a decimal ${mark}. They may be of other tests, so it may mean ${unsent}.`;
  const fix = `If ${sent} is right, set "decimalMark" to "${mark}" in fhirloom.json. Otherwise export all numbers with one decimal mark.`;
  return { code: 'thousands-inferred', message, fix };
}

export function compileMarkCheck(
  amounts: readonly AmountProbe[],
  context: ProbeContext,
): (evaluation: Evaluation) => void {
  const doubts = context.operands.program.resources.flatMap((resource) => doubtsIn(resource, amounts, context));
  return (evaluation) => {
    for (const doubt of doubts) {
      const { number, mark } = doubt;
      for (const { scope } of number.instancesIn(evaluation)) {
        const written = fieldIn(scope, number.field);
        if (typeof written !== 'string' || !written.includes(MARKS[OTHER[mark]])) continue;
        const problem = textOf(number.valueIn(scope)) && problemWith(textOf(written), doubt, scope);
        if (problem) evaluation.warn(problem, number.place, scope);
      }
    }
  };
}
