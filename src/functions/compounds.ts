import type { ReadingSettings } from '../fhir/read-primitive.js';
import { readMeasurement, readNumber } from '../input/numbers.js';
import type { Reading, Value } from '../input/value.js';
import { isBlank, isList, textOf } from '../input/value.js';
import { anyOf } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';
import { defineFunction, readOrWarn } from './define.js';

const unreadable = (code: string, value: Value, expected: string): Reading<never> => ({
  problem: { code, message: `${quote(textOf(value))} is not ${expected}.` },
});

/** Two numbers, each of which may be followed by its unit. The unit stays with its number, for `parseQuantity`. */
const NUMBER = String.raw`[-−]?[.,]?\d[\d.,]*`;
const AMOUNT = String.raw`${NUMBER}(?: ?[\p{L}%°/[{][^:]*?)?`;
const RATIO = new RegExp(`^((?:[<>]=?|[≤≥])? ?${AMOUNT}) ?[:/] ?(${AMOUNT})$`, 'u');
const RANGES = [` ${anyOf(WORDS.units.upTo)} `, ' ?(?:[-–—~]|[.][.]) ?'].map(
  (between) => new RegExp(`^(${AMOUNT})${between}(${AMOUNT})$`, 'iu'),
);
const LIMIT = new RegExp(`^(<=|≤|>=|≥) ?(${AMOUNT})$`, 'u');
/** The patterns try many splits, and no real cell is longer. */
const LONGEST = 80;

const match = (pattern: RegExp, value: Value): string[] =>
  textOf(value).length > LONGEST ? [] : (pattern.exec(textOf(value))?.slice(1) ?? []);

function readRatio(value: Value, { notation }: ReadingSettings): Reading<Value[]> {
  const parts = match(RATIO, value);
  const isWhole = parts.length > 0 && parts.every((part) => readMeasurement(part, notation.decimalMark).value);
  return isWhole ? { value: parts } : unreadable('not-a-ratio', value, 'a ratio such as 1:64');
}

/** A Range includes its limits, so "<5" is none. One number is a range from itself to itself. */
function readRange(value: Value, { notation }: ReadingSettings): Reading<Value[]> {
  const [sign, limit] = match(LIMIT, value);
  const [low, high] = sign
    ? /[<≤]/.test(sign)
      ? [undefined, limit]
      : [limit]
    : RANGES.flatMap((pattern) => match(pattern, value));
  const parts = (low ?? high) ? [low, high] : [value, value];
  const read = parts.map((part) => (isBlank(part) ? undefined : readMeasurement(part, notation.decimalMark)));
  const [from, to] = read.map((reading) => Number(textOf(reading?.value?.number) || Number.NaN));
  // rng-2: the low limit is not the higher one.
  const isSound =
    read.every((reading) => !reading?.problem && !reading?.value.comparator) && !(Number(from) > Number(to));
  return isSound ? { value: parts } : unreadable('not-a-range', value, 'a range such as 5-10');
}

const DEGREES = String.raw`-?\d{1,3}(?:\.\d+)?`;
const GEOPOINT = new RegExp(String.raw`^(${DEGREES})(?:,? |[,;] ?)(${DEGREES})(?: (-?[\d.]+)(?: [\d.]+)?)?$`);

function readGeopoint(value: Value): Reading<Value[]> {
  // A list may be GeoJSON's, which has the longitude first, and -1,28 may be one number.
  const isOpen = isList(value) || /^-?\d+,\d+$/.test(textOf(value));
  const [latitude, longitude, altitude] = (isOpen ? [] : match(GEOPOINT, value)).map((part) =>
    part === undefined ? undefined : readNumber(part, 'point').value,
  );
  const [north, east] = [latitude, longitude].map((part) => Math.abs(Number(textOf(part) || Number.NaN)));
  // A device without a fix writes zeros, and one without an altitude writes 0 for it.
  if (!(Number(north) <= 90 && Number(east) <= 180) || (north === 0 && east === 0))
    return unreadable('not-a-position', value, 'a position such as -8.65 116.32');
  return { value: [latitude, longitude, Number(textOf(altitude)) === 0 ? undefined : altitude] };
}

export const COMPOUND_READERS = { ratio: readRatio, range: readRange, position: readGeopoint };

export const splitRatio = defineFunction({
  description: 'The two sides of a ratio. Anything else gives nothing, and a warning.',
  inputs: ['text'],
  outputs: ['numerator', 'denominator'],
  example: { input: ['1:64'], output: ['1', '64'] },
  run: (text, context) => {
    const [numerator, denominator] = readOrWarn(text, context, () => readRatio(text, context)) ?? [];
    return [numerator, denominator];
  },
});

export const splitRange = defineFunction({
  description:
    'The limits of a range, of which `<=5` has one. Anything else gives nothing, and a warning unless `isKept`.',
  inputs: ['text', 'isKept'],
  outputs: ['low', 'high'],
  example: { input: ['5-10', false], output: ['5', '10'] },
  run: (text, isKept, context) => {
    const read = (): Reading<Value[]> => readRange(text, context);
    const [low, high] = (isKept === true ? read().value : readOrWarn(text, context, read)) ?? [];
    return [low, high];
  },
});

export const parseGeopoint = defineFunction({
  description: 'The position in a geopoint of ODK or Kobo. Anything else gives nothing, and a warning.',
  inputs: ['text'],
  outputs: ['latitude', 'longitude', 'altitude'],
  example: { input: ['-8.65 116.32 41.5 4.8'], output: [-8.65, 116.32, 41.5] },
  run: (text, context) => {
    const [latitude, longitude, altitude] = readOrWarn(text, context, () => readGeopoint(text)) ?? [];
    return [latitude, longitude, altitude];
  },
});
