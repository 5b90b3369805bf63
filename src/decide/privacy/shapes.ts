import { groupBy, unique } from '../../collections.js';
import { unitOf, unitsMentioned } from '../../fhir/terminology/units.js';
import { hasTime, looksLikeDate } from '../../input/dates.js';
import { readMeasurement } from '../../input/numbers.js';
import { isList, textOf, type Value } from '../../input/value.js';
import { isBloodPressure, isYesOrNo } from '../../plan/infer/field-type.js';

/** A longer number may be an identifier or a phone number, whose very length is nobody's business. */
const AMOUNT = /^-?\d{1,5}([.,]\d{1,3})?$/;

/** How many values have each shape. A shape is made of this file's words and of 9s, never of the value's own text. */
export function shapesOf(values: readonly Value[]): Record<string, number> {
  return Object.fromEntries([...groupBy(values, shapeOf)].map(([shape, alike]) => [shape, alike.length]));
}

const suffixOf = (value: Value): string => readMeasurement(value, 'point').value?.suffix ?? '';

/** Only a unit of our own table: to UCUM, the "Mar" of 12 Mar is a unit too, and so is any text in braces. */
const listedUnit = (suffix: string): string | undefined =>
  suffix && !/[\s({]/.test(suffix) ? unitsMentioned(`[${suffix}]`)[0] : undefined;

/** The units that the planner may read from these values, and that are still the values' own text. */
export const unlistedUnits = (values: readonly Value[]): string[] =>
  unique(values.map(suffixOf)).flatMap((suffix) => (suffix && !listedUnit(suffix) && unitOf(suffix)) || []);

function shapeOf(value: Value): string {
  if (isList(value)) return 'list';
  if (looksLikeDate(value)) return hasTime(value) ? 'date and time' : 'date';
  const text = textOf(value);
  if (/^[01]$/.test(text)) return '0 or 1';
  if (isYesOrNo(value)) return 'yes or no';
  if (isBloodPressure(value)) return 'blood pressure';
  const suffix = suffixOf(value);
  const unit = listedUnit(suffix);
  const digits = unit && suffix ? text.slice(0, -suffix.length).trim() : text;
  if (AMOUNT.test(digits)) return `number like ${digits.replace(/\d/g, '9')}${unit ? ` ${unit}` : ''}`;
  if (!/\p{L}/u.test(text)) return 'digits or marks';
  const words = text.split(/\s+/).length;
  return words === 1 ? 'one word' : words <= 4 ? 'a few words' : 'long text';
}
