import { remember } from '../../collections.js';
import { isCalendarDate } from '../../input/dates.js';
import { quote } from '../../wording.js';
import { structureAt } from '../definitions.js';

const JSON_TYPES: Record<string, string> = {
  boolean: 'boolean',
  decimal: 'number',
  integer: 'number',
  positiveInt: 'number',
  unsignedInt: 'number',
};
const DATE_TYPES = ['date', 'dateTime', 'instant'];
const LONGEST_STRING = 1024 * 1024;

// biome-ignore lint/suspicious/noControlCharactersInRegex: FHIR forbids exactly these
const FREE_TEXT = /^[^\u0000-\u0008\u000b\u000c\u000e-\u001f]*$/;

/**
 * The published patterns that do not carry over. Their \S is XML Schema's, which unlike JavaScript's admits a
 * non-breaking space, and the one for base64Binary backtracks without end.
 */
const patterns = new Map<string, RegExp>([
  ['string', FREE_TEXT],
  ['markdown', FREE_TEXT],
  ['base64Binary', /^[0-9a-zA-Z+/=\s]+$/],
]);

export const jsonTypeOf = (typeCode: string): string => JSON_TYPES[typeCode] ?? 'string';

/** Why the JSON value is not of the primitive type, if it is not. */
export function primitiveFault(value: unknown, typeCode: string): string | undefined {
  const jsonType = jsonTypeOf(typeCode);
  if (typeof value !== jsonType) return `A ${typeCode} must be a JSON ${jsonType}.`;
  const text = String(value);
  if (text.trim() === '') return `A ${typeCode} must not be empty.`;
  if (typeCode === 'string' && text.length > LONGEST_STRING) return 'A string must not be longer than 1 MB.';
  const pattern = remember(patterns, typeCode, () => new RegExp(`^(?:${structureAt(typeCode).regex ?? '[^]*'})$`));
  const overflows = typeof value === 'number' && typeCode !== 'decimal' && (value | 0) !== value;
  if (overflows || !pattern.test(text)) return `${quote(text)} is not a valid ${typeCode}.`;
  if (DATE_TYPES.includes(typeCode)) {
    const [year = 1, month = 1, day = 1] = text.slice(0, 10).split('-').map(Number);
    if (!isCalendarDate(year, month, day)) return `${quote(text)} is not a day of the calendar.`;
  }
  return undefined;
}
