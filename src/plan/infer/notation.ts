import { groupBy } from '../../collections.js';
import { EXAMPLE_ZONE, hasZonelessTime } from '../../input/dates.js';
import type { Notation } from '../../input/notation.js';
import { notationOf } from '../../input/notation-detector.js';
import { needsDecimalMark } from '../../input/numbers.js';
import type { Template } from '../../template/schema.js';
import { DEFAULT_TIMEZONE } from '../../template/schema.js';
import { inferred, revise } from '../basis.js';
import type { Planning } from '../planning.js';
import type { InferredField } from '../row.js';

const AMOUNT_TYPES = ['numeric', 'integer'];
const DATE_TYPES = ['date', 'datetime'];

/** The project's setting, or else the decision in defaults.md. */
export function generalNotation({ defaults, conventions }: Planning): Notation {
  const { 'date-order': dateOrder, 'decimal-mark': decimalMark } = defaults;
  return {
    ...(dateOrder !== 'from-column' && { dateOrder }),
    ...(decimalMark !== 'from-column' && { decimalMark }),
    ...conventions.notation,
  };
}

/** What a field's samples show, where no setting speaks. */
export function fieldNotation({ type, entry }: InferredField, general: Notation): Notation {
  const { dateOrder, decimalMark } = notationOf(entry.values);
  return {
    ...(dateOrder && !general.dateOrder && DATE_TYPES.includes(type) && { dateOrder }),
    ...(decimalMark && !general.decimalMark && AMOUNT_TYPES.includes(type) && { decimalMark }),
  };
}

const HABITS = {
  'day-first': 'with the day first, so 03/04/2024 is 3 April',
  'month-first': 'with the month first, so 03/04/2024 is 4 March',
  point: 'with a decimal point, so 2.150 is 2.15 and 2,150 is 2150',
  comma: 'with a decimal comma, so 2,150 is 2.15 and 2.150 is 2150',
};

/**
 * Gives the notation a basis where it decides values. An order does so for two dates in five. A mark seldom does, so
 * it has one only where a sample needs it, or where the column holds several tests.
 */
export function readNotation(field: InferredField, planning: Planning): InferredField {
  const { dateOrder, decimalMark } = fieldNotation(field, generalNotation(planning));
  const { values, unitColumn } = field.entry;
  const isOfManyTests = unitColumn !== undefined && !field.coding;
  const habit =
    dateOrder ?? (decimalMark && (isOfManyTests || values.some(needsDecimalMark)) ? decimalMark : undefined);
  if (!habit) return field;
  const doubt = isOfManyTests ? ' The column holds several tests, and each may have its own habit.' : '';
  const setting = dateOrder ? 'dateOrder' : 'decimalMark';
  const ground = `The samples are written ${HABITS[habit]}.${doubt} The setting "${setting}" in fhirloom.json states it.`;
  return revise(field, {}, { notation: inferred(ground) });
}

/** The template keeps what the samples show, so that a single record reads as it did among them. */
export function planNotation(fields: readonly InferredField[], general: Notation): Template['notation'] {
  const shown = [...groupBy(fields, ({ field }) => field)]
    .map(([name, [field]]) => [name, fieldNotation(field, general)] as const)
    .filter(([, notation]) => Object.keys(notation).length > 0);
  const notation = { ...general, ...(shown.length > 0 && { fields: Object.fromEntries(shown) }) };
  return Object.keys(notation).length > 0 ? notation : undefined;
}

export function planTimezone(fields: readonly InferredField[], planning: Planning): string {
  const { timezone, reference, standards } = planning.conventions;
  const inherited = reference?.template.timezone;
  if (timezone === undefined && inherited !== undefined) planning.fromReference.add(`The time zone: ${inherited}.`);
  const chosen = timezone ?? inherited;
  const usual = standards.target.timezone ?? DEFAULT_TIMEZONE;
  const zoneless = fields.find(({ type, entry }) => DATE_TYPES.includes(type) && entry.values.some(hasZonelessTime));
  if (chosen === undefined && zoneless) {
    const message = `Its times name no zone, so they are read as ${usual}.`;
    planning.warn(zoneless.entry, {
      code: 'timezone-assumed',
      message,
      fix: `Give the zone with --timezone, such as ${EXAMPLE_ZONE}.`,
    });
  }
  return chosen ?? usual;
}
