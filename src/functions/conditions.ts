import { looksLikeDate, readDateTime } from '../input/dates.js';
import { fold } from '../input/names.js';
import { readMeasurement } from '../input/numbers.js';
import type { Reading, Value } from '../input/value.js';
import { isBlank, isList, isNumeric, listOf, textOf } from '../input/value.js';
import { foldAnswer, readYesNo } from '../input/yes-no.js';
import { quote } from '../wording.js';
import type { FunctionContext } from './define.js';
import { defineFunction } from './define.js';

/** A condition gives true or nothing, so that it can stand in a keyField. Its one output is always called `holds`. */
const verdict = (holds: boolean): [Value] | [] => (holds ? [true] : []);

const DAY_IN_MS = 86_400_000;

/** A number as itself, and a date as its days since 1970, as in XLSForm. */
function readAmount(value: Value, { notation, timezone }: FunctionContext): Reading<number> {
  if (looksLikeDate(value)) {
    const { value: moment, problem } = readDateTime(value, timezone, notation.dateOrder);
    return problem ? { problem } : { value: Date.parse(moment.replace(/(?<=T.*)[-+]\d\d:\d\d$/, 'Z')) / DAY_IN_MS };
  }
  const { value: measured, problem } = readMeasurement(value, notation.decimalMark);
  if (problem) return { problem };
  if (!measured.comparator) return { value: Number(textOf(measured.number)) };
  return { problem: { code: 'not-a-number', message: `${quote(textOf(value))} is no exact number.` } };
}

/** NaN for what is blank or unreadable, with which no comparison holds. */
function amountOf(value: Value, context: FunctionContext): number {
  const reading = isBlank(value) ? undefined : readAmount(value, context);
  if (reading?.problem)
    context.warn({ ...reading.problem, message: `${reading.problem.message} A condition cannot compare it.` });
  return reading?.value ?? Number.NaN;
}

/** Exports differ in how they write a whole number and a truth value. */
function plainText(value: Value): string {
  const text = textOf(value);
  return /^(true|false)$/i.test(text) ? text.toLowerCase() : text.replace(/(?<=^-?\d+)\.0$/, '');
}

function areEqual(left: Value, right: Value, context: FunctionContext): boolean {
  const [a, b] = [plainText(left), plainText(right)];
  if (a === b || a === '' || b === '') return a === b;
  if (typeof left === 'boolean' || typeof right === 'boolean') return readYesNo(a).value === readYesNo(b).value;
  if (isNumeric(left) || isNumeric(right) || (looksLikeDate(b) && looksLikeDate(a))) {
    const amount = readAmount(left, context).value;
    return amount !== undefined && amount === readAmount(right, context).value;
  }
  warnOfCase([a], b, context);
  return false;
}

function warnOfCase(answers: readonly string[], wanted: string, context: FunctionContext): void {
  const near = answers.find((answer) => fold(answer) === fold(wanted));
  if (near === undefined) return;
  const message = `${quote(near)} differs from ${quote(wanted)} in letter case, so a condition takes it for another answer.`;
  context.warn({ code: 'case-differs', message, fix: 'If the two mean the same, name both in the condition.' });
}

const ORDERS: Record<string, (left: number, right: number) => boolean> = {
  '<': (left, right) => left < right,
  '<=': (left, right) => left <= right,
  '>': (left, right) => left > right,
  '>=': (left, right) => left >= right,
};

const OPERATIONS: Record<string, (left: number, right: number) => number> = {
  '+': (left, right) => left + right,
  '-': (left, right) => left - right,
  '*': (left, right) => left * right,
  div: (left, right) => left / right,
  mod: (left, right) => left % right,
};

const TEXT_TESTS: Record<string, (text: string, part: string) => boolean> = {
  contains: (text, part) => text.includes(part),
  'starts-with': (text, part) => text.startsWith(part),
  'ends-with': (text, part) => text.endsWith(part),
};

function operatorIn<T>(table: Record<string, T>, name: Value): T {
  const found = Object.hasOwn(table, textOf(name)) ? table[textOf(name)] : undefined;
  if (!found) throw new Error(`there is no operator ${quote(textOf(name))}.`);
  return found;
}

export const compare = defineFunction({
  description:
    'Whether two values stand as `=`, `!=`, `<`, `<=`, `>` or `>=` says. Numbers and dates have an order, and a blank has none.',
  inputs: ['left', 'operator', 'right'],
  outputs: ['holds'],
  example: { input: ['9', '<', 20], output: [true] },
  run: (left, operator, right, context) => {
    if (operator === '=' || operator === '!=') return verdict(areEqual(left, right, context) === (operator === '='));
    return verdict(operatorIn(ORDERS, operator)(amountOf(left, context), amountOf(right, context)));
  },
});

/** XLSForm puts spaces between choices. An export of labels, which hold spaces, has other separators. */
function choicesIn(answer: Value): string[] {
  const text = textOf(answer);
  const choices = isList(answer) ? answer : text.split(/[,;|\n]/.test(text) ? /[,;|\n]/ : /\s+/);
  return choices.map(plainText).filter(Boolean);
}

export const isSelected = defineFunction({
  description: 'Whether a choice is among those of an answer.',
  inputs: ['answer', 'choice'],
  outputs: ['holds'],
  example: { input: ['anc lab', 'lab'], output: [true] },
  run: (answer, choice, context) => {
    const choices = [plainText(answer), ...choicesIn(answer)];
    if (choices.includes(plainText(choice))) return [true];
    warnOfCase(choices, plainText(choice), context);
    return [];
  },
});

export const testText = defineFunction({
  description: 'Whether a text `contains`, `starts-with` or `ends-with` another.',
  inputs: ['text', 'test', 'part'],
  outputs: ['holds'],
  example: { input: ['O13', 'starts-with', 'O'], output: [true] },
  run: (text, test, part) => verdict(operatorIn(TEXT_TESTS, test)(textOf(text), textOf(part))),
});

export const allHold = defineFunction({
  description: 'Whether every condition holds.',
  inputs: ['conditions...'],
  outputs: ['holds'],
  example: { input: [true, ''], output: [] },
  run: (conditions) => verdict(!listOf(conditions).some(isBlank)),
});

export const anyHolds = defineFunction({
  description: 'Whether at least one condition holds.',
  inputs: ['conditions...'],
  outputs: ['holds'],
  example: { input: [true, ''], output: [true] },
  run: (conditions) => verdict(!listOf(conditions).every(isBlank)),
});

export const noneHolds = defineFunction({
  description: 'Whether no condition holds.',
  inputs: ['conditions...'],
  outputs: ['holds'],
  example: { input: [''], output: [true] },
  run: (conditions) => verdict(listOf(conditions).every(isBlank)),
});

export const calculate = defineFunction({
  description: 'Two numbers with `+`, `-`, `*`, `div` or `mod` between them, for a condition. A date counts in days.',
  inputs: ['left', 'operator', 'right'],
  outputs: ['result'],
  example: { input: ['2024-03-05', '-', '2024-02-27'], output: [7] },
  run: (left, operator, right, context) => {
    const result = operatorIn(OPERATIONS, operator)(amountOf(left, context), amountOf(right, context));
    // 0.1 + 0.2 must equal 0.3.
    return Number.isFinite(result) ? [Number(result.toPrecision(12))] : [];
  },
});

export const countSelected = defineFunction({
  description: 'How many choices an answer has.',
  inputs: ['answer'],
  outputs: ['count'],
  example: { input: ['anc lab'], output: [2] },
  run: (answer) => [choicesIn(answer).length],
});

export const textLength = defineFunction({
  description: 'How many characters a text has.',
  inputs: ['text'],
  outputs: ['length'],
  example: { input: ['V17'], output: [3] },
  run: (text) => [[...textOf(text)].length],
});

export const isOneOf = defineFunction({
  description: 'Whether an answer is one of these, in any letter case.',
  inputs: ['answer', 'names...'],
  outputs: ['holds'],
  example: { input: ['Malaria', 'malaria', 'pneumonia'], output: [true] },
  run: (answer, names) => verdict(listOf(names).some((name) => foldAnswer(name) === foldAnswer(plainText(answer)))),
});
