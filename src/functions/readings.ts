import { type Primitive, type ReadingSettings, readPrimitive } from '../fhir/read-primitive.js';
import type { Range } from '../fhir/terminology/limits.js';
import { unitOf } from '../fhir/terminology/units.js';
import type { Problem } from '../finding.js';
import { readDateTime } from '../input/dates.js';
import { standInProblem } from '../input/days.js';
import type { DecimalMark } from '../input/notation.js';
import { amountOf, type Measurement, readMeasurement } from '../input/numbers.js';
import { isBlank, listOf, type Numeric, type Reading, textOf, type Value } from '../input/value.js';
import { readYesNo } from '../input/yes-no.js';
import { anyOf } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';
import { defineFunction, type FunctionDefinition, readOrWarn } from './define.js';
import { memoised } from './memo.js';

const [WEEKS, DAYS] = (['wk', 'd'] as const).map((unit) => `(?:${anyOf(WORDS.units.doubtful[unit])}|${unit[0]})`);
const WEEKS_AND_DAYS = new RegExp(
  String.raw`^(\d\d?) ?(?:${WEEKS}? ?\+|${WEEKS},?| ) ?([0-6])(?: ?/ ?7)? ?${DAYS}?$`,
  'i',
);

/** The days in `38+2`, `38w2d` or `38 2/7`, as midwives write the length of a pregnancy. */
export function daysInWeeks(value: Value): number | undefined {
  if (typeof value === 'number') return undefined;
  const text = textOf(value);
  const [, weeks, days] = (/[^\d\s.,]/.test(text) && WEEKS_AND_DAYS.exec(text)) || [];
  return weeks === undefined ? undefined : Number(weeks) * 7 + Number(days);
}

/** A measurement whose own unit, if it names one, is `unit`. Nothing is converted. */
export function readQuantity(value: Value, unit: string, mark?: DecimalMark): Reading<Measurement> {
  const days = unit === 'wk' || unit === 'd' ? daysInWeeks(value) : undefined;
  if (days !== undefined) return { value: { number: unit === 'd' ? days : Number((days / 7).toFixed(2)), suffix: '' } };
  const reading = readMeasurement(value, mark);
  if (reading.problem || reading.value.suffix === '' || unitOf(reading.value.suffix) === unit) return reading;
  const message = `${quote(textOf(value))} is not a number ${unit ? `in ${unit}` : 'without a unit'}.`;
  return { problem: { code: 'unit-mismatch', message } };
}

export function rangeProblem(number: Numeric, unit: string, [lowest, highest]: Range): Problem | undefined {
  const amount = amountOf(number);
  if (!(amount < lowest || amount > highest)) return undefined;
  return {
    code: 'implausible-value',
    message: `${textOf(number)} ${unit} is implausible: values lie between ${lowest} and ${highest}. It is sent all the same.`,
    fix: "Check the value, and the field's unit in the dictionary.",
  };
}

export const parseQuantity = defineFunction({
  description:
    'A measurement in the given unit, with its comparator. Warns when it lies outside the range, which may be empty.',
  inputs: ['reading', 'unit', 'range'],
  outputs: ['number', 'comparator'],
  carries: { number: 'reading' },
  example: { input: ['<2,5 kg', 'kg', [0.2, 450]], output: [2.5, '<'] },
  run: (reading, unit, range, context) => {
    const read = readOrWarn(reading, context, () => readQuantity(reading, textOf(unit), context.notation.decimalMark));
    if (!read) return [];
    const [lowest, highest] = listOf(range);
    const problem = rangeProblem(read.number, textOf(unit), [Number(lowest), Number(highest)]);
    if (problem) context.warn(problem);
    return [read.number, read.comparator];
  },
});

export const withDays = (weeks: Value): Value => (/^\d\d?$/.test(textOf(weeks)) ? `${textOf(weeks)}+0` : weeks);

export const asWeeks = defineFunction({
  description: 'For a column of answers such as 38+2: reads a whole number alone as weeks and no days.',
  inputs: ['reading'],
  outputs: ['reading'],
  carries: { reading: 'reading' },
  example: { input: [38], output: ['38+0'] },
  run: (reading) => [withDays(reading)],
});

const COMPARATOR = /^([<>]=?|[≤≥])/;

export const withComparator = defineFunction({
  description: 'A reading with the comparator that another field holds, for `parseQuantity`. An equals sign is none.',
  inputs: ['reading', 'comparator'],
  outputs: ['reading'],
  carries: { reading: 'reading' },
  example: { input: [40, '<'], output: ['< 40'] },
  run: (reading, comparator) => {
    const [text, sign] = [textOf(reading), textOf(comparator)];
    if (isBlank(reading) || /^[-=]?$/.test(sign) || sign === COMPARATOR.exec(text)?.[0]) return [reading];
    // Brackets keep what is no comparator from being read as a digit or a sign, so it is reported.
    return [`${sign === COMPARATOR.exec(sign)?.[0] ? sign : `(${sign})`} ${text}`];
  },
});

const BLOOD_PRESSURE = /^(\d{1,3}(?:[.,]\d)?)\s*[/\\]\s*(\d{1,3}(?:[.,]\d)?)\s*(?:mm ?hg)?$/i;

export function readBloodPressure(value: Value): Reading<{ systolic: number; diastolic: number }> {
  const text = textOf(value);
  const [systolic, diastolic] = (BLOOD_PRESSURE.exec(text) ?? [])
    .slice(1)
    .map((part) => Number(part.replace(',', '.')));
  if (systolic !== undefined && diastolic !== undefined) return { value: { systolic, diastolic } };
  const message = `${quote(text)} is not a blood pressure such as 120/80.`;
  return { problem: { code: 'not-a-blood-pressure', message } };
}

export const parseSystolicBP = defineFunction({
  description: 'The first number of a combined blood pressure reading.',
  inputs: ['reading'],
  outputs: ['systolic'],
  carries: { systolic: 'reading' },
  example: { input: ['120/80'], output: [120] },
  run: (reading, context) => {
    const pressure = readOrWarn(reading, context, () => readBloodPressure(reading));
    if (pressure && pressure.systolic <= pressure.diastolic) {
      const message = `In ${quote(textOf(reading))} the systolic pressure is not the higher one. It is sent as written.`;
      context.warn({ code: 'implausible-value', message });
    }
    return [pressure?.systolic];
  },
});

export const parseDiastolicBP = defineFunction({
  description: 'The second number of a combined blood pressure reading.',
  inputs: ['reading'],
  outputs: ['diastolic'],
  carries: { diastolic: 'reading' },
  example: { input: ['120/80'], output: [80] },
  run: (reading, context) => [readOrWarn(reading, context, () => readBloodPressure(reading))?.diastolic],
});

type Parser = (text: Value, locale: ReadingSettings) => Reading<Primitive>;

const asType =
  (typeCode: string): Parser =>
  (text, locale) =>
    readPrimitive(text, typeCode, locale);

function parserOf(parse: Parser, description: string, input: Value, output: Value): FunctionDefinition {
  return defineFunction({
    description: `${description} Anything else gives nothing, and a warning.`,
    inputs: ['text'],
    outputs: ['value'],
    carries: { value: 'text' },
    example: { input: [input], output: [output] },
    run: (text, context) => [readOrWarn(text, context, () => parse(text, context))],
  });
}

const yesOrNo = memoised((answer) => readYesNo(answer));

export const parseBoolean = parserOf(
  (text, { language }) => (language === undefined ? yesOrNo(text) : readYesNo(text, language)),
  "Yes or no, in English or in the template's language.",
  'No',
  false,
);
export const parseInteger = parserOf(asType('integer'), 'A whole number.', '03', 3);
export const parseDate = parserOf(
  asType('date'),
  "The day as it is written. A moment in UTC that is midnight in the template's zone gives that local day.",
  '17/08/1995',
  '1995-08-17',
);
export const parseTime = parserOf(asType('time'), 'A time of day.', '6.30 pm', '18:30:00');
export const parseDateTime = parserOf(
  asType('dateTime'),
  "A day or a moment. A time without a zone is read in the template's zone.",
  '2024-03-05 06:30',
  '2024-03-05T06:30:00+00:00',
);

export const parseAs = defineFunction({
  description: 'A value as any FHIR primitive type. Anything else gives nothing, and a warning.',
  inputs: ['text', 'type'],
  outputs: ['value'],
  carries: { value: 'text' },
  example: { input: ['2', 'positiveInt'], output: [2] },
  run: (text, type, context) => [readOrWarn(text, context, () => readPrimitive(text, textOf(type), context))],
});

export const parseVisitTime = defineFunction({
  description:
    'When a visit took place. A bare day gets the default time, if there is one. An unreadable date refuses the record, since the whole visit would be lost.',
  inputs: ['date', 'defaultTime'],
  outputs: ['moment'],
  carries: { moment: 'date' },
  example: { input: ['5 March 2024', '08:00'], output: ['2024-03-05T08:00:00+00:00'] },
  run: (date, defaultTime, context) => {
    if (isBlank(date) || /^[-–—]+$/.test(textOf(date))) return [];
    const reading = readDateTime(date, context.timezone, context.notation.dateOrder, textOf(defaultTime));
    if (reading.problem) return context.refuse(reading.problem);
    const standIn = standInProblem(reading.value, date);
    if (standIn) {
      context.warn(standIn);
      return [];
    }
    // A vital sign must be dated at least to the day (vs-1).
    if (reading.value.length >= 'YYYY-MM-DD'.length) return [reading.value];
    const fix = 'Write it as 2024-03-05 or 2024-03-05 06:30.';
    return context.refuse({ code: 'not-a-date', message: `${quote(textOf(date))} does not name a day.`, fix });
  },
});

export const checkPeriodEnd = defineFunction({
  description:
    "The end of a period, unless it breaks per-1. An end that is only the start's day becomes the start. Both must be parsed already.",
  inputs: ['end', 'start'],
  outputs: ['end'],
  carries: { end: 'end' },
  example: { input: ['2024-03-07', '2024-03-05'], output: ['2024-03-07'] },
  run: (end, start, context) => {
    const [to, from] = [textOf(end), textOf(start)];
    const shared = Math.min(to.length, from.length);
    // Where either has no time, only what both give can be compared.
    const isEarly = shared > 10 ? Date.parse(to) < Date.parse(from) : to.slice(0, shared) < from.slice(0, shared);
    // A day and a time on that day have no order, which per-1 does not accept.
    const isUnordered =
      shared > 0 && shared <= 10 && to.length !== from.length && to.slice(0, shared) === from.slice(0, shared);
    if (isUnordered && to.length === 10 && from.length > 10) return [start];
    if (!isEarly && !isUnordered) return [end];
    context.warn({
      code: 'ends-before-start',
      message: `The end, ${to}, ${isEarly ? 'lies before' : 'cannot be compared with'} the start, ${from}. It is left out.`,
    });
    return [];
  },
});
