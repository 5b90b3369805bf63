import { groupBy } from '../../collections.js';
import { EXAMPLE_ZONE, hasZonelessTime } from '../../input/dates.js';
import type { Notation } from '../../input/notation.js';
import { notationOf } from '../../input/notation-detector.js';
import type { Template } from '../../template/schema.js';
import { DEFAULT_TIMEZONE } from '../../template/schema.js';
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
