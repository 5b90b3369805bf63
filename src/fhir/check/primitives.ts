import { remember } from '../../collections.js';
import { isCalendarDate } from '../../input/dates.js';
import { quote } from '../../wording.js';
import { structureAt } from '../definitions.js';

/** Why the JSON value is not of the primitive type, if it is not. */
export type PrimitiveTest = (value: unknown) => string | undefined;

const JSON_TYPES: Record<string, string> = {
  boolean: 'boolean',
  decimal: 'number',
  integer: 'number',
  positiveInt: 'number',
  unsignedInt: 'number',
};
const LEAST_INTEGERS: Record<string, number> = { integer: -(2 ** 31), unsignedInt: 0, positiveInt: 1 };
const LONGEST_STRING = 1024 * 1024;

// biome-ignore lint/suspicious/noControlCharactersInRegex: FHIR forbids exactly these
const FREE_TEXT = /^[^\u0000-\u0008\u000b\u000c\u000e-\u001f]*$/;

/**
 * The published patterns that do not carry over. Their \S is XML Schema's, which unlike JavaScript's admits a
 * non-breaking space, and the one for base64Binary backtracks without end.
 */
const PATTERNS: Record<string, Pick<RegExp, 'test'>> = {
  string: FREE_TEXT,
  markdown: FREE_TEXT,
  base64Binary: {
    test: (text) => {
      const packed = text.replace(/[ \t\r\n]+/g, '');
      return packed.length % 4 === 0 && /^[0-9a-zA-Z+/]*={0,2}$/.test(packed);
    },
  },
};

const UUID = /^urn:uuid:[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}($|[#|])/;
const OID = /^urn:oid:[0-2](\.(0|[1-9]\d*))+($|[#|])/;

export const isAbsoluteUri = (uri: string): boolean => /^[a-z][a-z\d+.-]*:./i.test(uri);

function dateFault(text: string): string | undefined {
  const day = Number(text.slice(8, 10));
  const isReal = day <= 28 || isCalendarDate(Number(text.slice(0, 4)), Number(text.slice(5, 7)), day);
  return isReal ? undefined : `${quote(text)} is not a day of the calendar.`;
}

function uriFault(text: string): string | undefined {
  if (text.startsWith('http')) return undefined;
  if (text.startsWith('urn:uuid:') && !UUID.test(text)) return `${quote(text)} does not hold a UUID in lower case.`;
  if (text.startsWith('urn:oid:') && !OID.test(text)) return `${quote(text)} does not hold a valid OID.`;
  return /^(oid|uuid):/.test(text) ? `${quote(text)} must start with "urn:".` : undefined;
}

/** What the specification's text asks beyond the pattern. */
const FURTHER_RULES: Record<string, (text: string) => string | undefined> = {
  string: (text) => (text.length > LONGEST_STRING ? 'A string must not be longer than 1 MB.' : undefined),
  code: (text) => (/[\t\r\n]/.test(text) ? `${quote(text)} is not a valid code.` : undefined),
  date: dateFault,
  dateTime: dateFault,
  instant: dateFault,
  uri: uriFault,
  url: uriFault,
  canonical: uriFault,
};

export const jsonTypeOf = (typeCode: string): string => JSON_TYPES[typeCode] ?? 'string';

const tests = new Map<string, PrimitiveTest>();

export function primitiveTest(typeCode: string): PrimitiveTest {
  return remember(tests, typeCode, () => compileTest(typeCode));
}

export const primitiveFault = (value: unknown, typeCode: string): string | undefined => primitiveTest(typeCode)(value);

function compileTest(typeCode: string): PrimitiveTest {
  const jsonType = jsonTypeOf(typeCode);
  const wrongType = `A ${typeCode} must be a JSON ${jsonType}.`;
  const invalid = (value: unknown): string => `${quote(String(value))} is not a valid ${typeCode}.`;
  if (jsonType === 'boolean') return (value) => (typeof value === 'boolean' ? undefined : wrongType);
  if (jsonType === 'number') {
    const least = LEAST_INTEGERS[typeCode];
    return (value) => {
      if (typeof value !== 'number') return wrongType;
      const fits = least === undefined ? Number.isFinite(value) : (value | 0) === value && value >= least;
      return fits ? undefined : invalid(value);
    };
  }
  const pattern = PATTERNS[typeCode] ?? new RegExp(`^(?:${structureAt(typeCode).regex ?? '[^]*'})$`);
  const furtherFault = FURTHER_RULES[typeCode];
  return (value) => {
    if (typeof value !== 'string') return wrongType;
    if (value.trim() === '') return `A ${typeCode} must not be empty.`;
    return pattern.test(value) ? furtherFault?.(value) : invalid(value);
  };
}
