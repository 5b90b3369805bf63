import { readDateTime, readTime } from '../input/dates.js';
import { readDay, standInProblem } from '../input/days.js';
import type { Notation } from '../input/notation.js';
import { readInteger, readNumber } from '../input/numbers.js';
import { type Numeric, type Reading, textOf, type Value } from '../input/value.js';
import { readYesNo } from '../input/yes-no.js';
import { primitiveFault } from './check/primitives.js';

export type Primitive = string | boolean | Numeric;

/** What settles a value that its own text leaves open. */
export interface ReadingSettings {
  timezone: string;
  notation: Notation;
  /** The tag of the language that is read beside English. */
  language?: string;
}

type PrimitiveReader = (value: Value, locale: ReadingSettings) => Reading<Primitive>;

const asInteger: PrimitiveReader = (value, { notation }) => readInteger(value, notation.decimalMark);
const asDateTime: PrimitiveReader = (value, { timezone, notation }) =>
  realDate(readDateTime(value, timezone, notation.dateOrder), value);

function realDate(reading: Reading<string>, written: Value): Reading<string> {
  const problem = reading.value && standInProblem(reading.value, written);
  return problem ? { problem } : reading;
}

const READERS: Record<string, PrimitiveReader> = {
  boolean: (value, { language }) => readYesNo(value, language),
  decimal: (value, { notation }) => readNumber(value, notation.decimalMark),
  integer: asInteger,
  positiveInt: asInteger,
  unsignedInt: asInteger,
  date: (value, { timezone, notation }) => realDate(readDay(value, timezone, notation.dateOrder), value),
  dateTime: asDateTime,
  instant: asDateTime,
  time: readTime,
};

/** `toWellFormed` alone would store even ASCII in two bytes for each character, and so the whole Bundle around it. */
const wellFormed = (text: string): string => (text.isWellFormed() ? text : text.toWellFormed());

/** Reads a value that is not blank as a FHIR primitive. What comes back is valid for the type. */
export function readPrimitive(value: Value, typeCode: string, locale: ReadingSettings): Reading<Primitive> {
  const reading = READERS[typeCode]?.(value, locale) ?? { value: wellFormed(textOf(value)) };
  if (reading.problem || typeCode === 'decimal') return reading;
  const message = primitiveFault(reading.value, typeCode);
  return message === undefined ? reading : { problem: { code: 'invalid-value', message } };
}
