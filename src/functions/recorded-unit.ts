import { unitLabel, unitOf } from '../fhir/terminology/units.js';
import type { DecimalMark } from '../input/notation.js';
import { type Measurement, readMeasurement } from '../input/numbers.js';
import { isObject, listOf, type Reading, textOf, type Value } from '../input/value.js';
import { quote } from '../wording.js';
import { defineFunction, readOrWarn } from './define.js';
import { daysInWeeks, rangeProblem, readQuantity } from './readings.js';

/** Which units a number is sent with: those that are listed, any of UCUM, or any text and none. */
export type UnitLimit = 'listed' | 'ucum' | 'any';

interface Amount extends Measurement {
  label: string;
  code: string | undefined;
}

function readAmount(reading: Value, unit: string, usualUnit: string, mark: DecimalMark | undefined): Reading<Amount> {
  const isWeeks = daysInWeeks(reading) !== undefined && unitOf(unit || usualUnit || '?') === 'wk';
  const { value, problem } = isWeeks ? readQuantity(reading, 'wk') : readMeasurement(reading, mark);
  if (problem) return { problem };
  const written = unit || value.suffix || usualUnit;
  // To UCUM any number is a unit. In a form it is the code of an option.
  const code = written === '' || /^\d+$/.test(unit) ? undefined : unitOf(written);
  // "12 Sample Street" starts with a number, and is none.
  if (unit === '' && code === undefined && /[\s\d]|^\p{Lu}\p{Ll}{3}/u.test(value.suffix))
    return { problem: { code: 'not-a-number', message: `${quote(textOf(reading))} is not a number.` } };
  if (value.suffix === '' || value.suffix === written || (code !== undefined && unitOf(value.suffix) === code)) {
    return { value: { ...value, code, label: code === undefined ? written : unitLabel(code) } };
  }
  return { problem: { code: 'unit-mismatch', message: `${quote(textOf(reading))} is not a number in ${unit}.` } };
}

function withinLimit(amount: Reading<Amount>, listed: readonly string[], limit: string): Reading<Amount> {
  if (amount.problem || limit === 'any') return amount;
  const { number, label, code } = amount.value;
  if (code !== undefined && (limit === 'ucum' || listed.includes(code))) return amount;
  const wanted = limit === 'ucum' ? 'a unit that UCUM knows' : listed.join(' or ');
  const message = `${textOf(number)} has ${label === '' ? 'no unit' : `the unit ${quote(label)}`}, and needs ${wanted}.`;
  return { problem: { code: 'unit-mismatch', message } };
}

export const parseQuantityAndUnit = defineFunction({
  description:
    'A measurement whose unit the record gives, or else `usualUnit`. `units` lists UCUM codes with their plausible ranges. `limit` is `listed`, `ucum` or `any`: outside it there is no number, and a warning.',
  inputs: ['reading', 'unit', 'usualUnit', 'units', 'limit'],
  outputs: ['number', 'comparator', 'label', 'code'],
  carries: { number: 'reading' },
  example: {
    input: ['>115', 'lbs', 'kg', [{ code: '[lb_av]', range: [0.4, 990] }], 'listed'],
    output: [115, '>', '[lb_av]', '[lb_av]'],
  },
  run: (reading, unit, usualUnit, units, limit, context) => {
    const known = listOf(units).filter(isObject);
    const listed = known.map(({ code }) => textOf(code));
    const amount = readOrWarn(reading, context, () =>
      withinLimit(
        readAmount(reading, textOf(unit), textOf(usualUnit), context.notation.decimalMark),
        listed,
        textOf(limit),
      ),
    );
    if (!amount) return [];
    const { number, comparator, label, code } = amount;
    const [lowest, highest] = listOf(known.find((other) => other.code === code)?.range);
    const problem = rangeProblem(number, label, [Number(lowest), Number(highest)]);
    if (problem) context.warn(problem);
    return [number, comparator, label, code];
  },
});
