import { quote } from '../wording.js';
import type { DecimalMark } from './notation.js';
import { exactNumber, isNumeric, type Numeric, type Reading, textOf, type Value } from './value.js';

export interface Measurement {
  number: Numeric;
  comparator?: string;
  /** What follows the number, such as "kg". */
  suffix: string;
}

const COMPARATORS: Record<string, string> = { '<': '<', '<=': '<=', '≤': '<=', '>': '>', '>=': '>=', '≥': '>=' };
export const MARKS: Record<DecimalMark, string> = { point: '.', comma: ',' };
const WRITTEN_WITH: Record<DecimalMark, RegExp> = {
  point: /^(?:\d*|[1-9]\d{0,2}(?:[, ']\d{3})+)(?:\.\d+)?$/,
  comma: /^(?:\d*|[1-9]\d{0,2}(?:[. ']\d{3})+)(?:,\d+)?$/,
};

// A suffix starts like a unit, so a range (92-125) or a pair (120/80) is no measurement.
const MEASUREMENT =
  /^(<=|>=|[<>≤≥])? ?([-+−]?)([.,]?\d+(?:[.,' ]\d+)*)([eE][-+]?\d+)? ?((?:[\p{L}%°{[]|\/ ?\p{L}).*)?$/u;

/** Nearly every number is written so. With three decimals, the point might separate thousands. */
const PLAIN_NUMBER = /^(?:0|[1-9]\d{0,14})(?:\.(?:\d\d?|\d{4,}))?$/;

export const amountOf = (number: Numeric): number => (typeof number === 'number' ? number : Number(number.value));

function marksThatFit(digits: string): DecimalMark[] {
  return (['point', 'comma'] as const).filter((mark) => WRITTEN_WITH[mark].test(digits));
}

function split(text: string): RegExpExecArray | null {
  return MEASUREMENT.exec(text.replace(/\s+/g, ' '));
}

export function decimalMarkShownBy(text: string): DecimalMark | undefined {
  const [only, other] = marksThatFit(split(text)?.[3] ?? '');
  return other === undefined ? only : undefined;
}

/** Whether only the column's decimal mark tells what the number is, as with 2.150. */
export const needsDecimalMark = (value: Value): boolean => readMeasurement(value).problem?.code === 'ambiguous-number';

/** Whether the value is a number in some notation, with or without a comparator and a unit. */
export function looksNumeric(value: Value): boolean {
  return isNumeric(value) || split(textOf(value)) !== null;
}

export function readMeasurement(value: Value, mark?: DecimalMark): Reading<Measurement> {
  if (isNumeric(value) && Number.isFinite(amountOf(value))) return { value: { number: value, suffix: '' } };
  const text = textOf(value);
  if (PLAIN_NUMBER.test(text)) return { value: { number: exactNumber(text), comparator: undefined, suffix: '' } };
  const [, comparator = '', sign = '', digits = '', exponent = '', suffix = ''] = split(text) ?? [];
  const fitting = digits === '' ? [] : marksThatFit(digits);
  const isAmbiguous = fitting.length > 1 && /[.,]/.test(digits);
  if (isAmbiguous && mark === undefined) {
    const message = `In ${quote(text)} the mark may be a decimal mark or may separate thousands.`;
    const fix = 'Set "decimalMark" to "point" or "comma" in fhirloom.json.';
    return { problem: { code: 'ambiguous-number', message, fix } };
  }
  const chosen = isAmbiguous ? mark : fitting[0];
  if (chosen === undefined) return notANumber(text);
  const [whole = '', fraction] = digits.split(MARKS[chosen]);
  if (sign === '+' && fraction === undefined) {
    return { problem: { code: 'not-a-number', message: `${quote(text)} may mean "${digits} or more".` } };
  }
  const integer = whole.replace(/\D/g, '').replace(/^0+/, '') || '0';
  const json = `${sign === '' || sign === '+' ? '' : '-'}${integer}${fraction ? `.${fraction}` : ''}${exponent}`;
  if (!Number.isFinite(Number(json))) return notANumber(text);
  return { value: { number: exactNumber(json), comparator: COMPARATORS[comparator], suffix } };
}

/** A bare number: a comparator or a unit would be lost, so neither is accepted. */
export function readNumber(value: Value, mark?: DecimalMark): Reading<Numeric> {
  const reading = readMeasurement(value, mark);
  if (reading.problem) return reading;
  const { number, comparator, suffix } = reading.value;
  return comparator || suffix ? notANumber(textOf(value)) : { value: number };
}

const LARGEST_INTEGER = 2 ** 31 - 1;

/** FHIR integers have 32 bits. 3.0 is 3, as spreadsheets export it. */
export function readInteger(value: Value, mark?: DecimalMark): Reading<number> {
  const reading = readNumber(value, mark);
  if (reading.problem) return reading;
  const number = Number(textOf(reading.value));
  if (Number.isInteger(number) && Math.abs(number) <= LARGEST_INTEGER) return { value: number };
  const message = `${quote(textOf(value))} is not a whole number that FHIR can hold.`;
  return { problem: { code: 'not-an-integer', message } };
}

function notANumber(text: string): Reading<never> {
  return { problem: { code: 'not-a-number', message: `${quote(text)} is not a number.` } };
}
