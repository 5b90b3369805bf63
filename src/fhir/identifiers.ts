import { absenceIn } from '../input/meanings.js';
import { type Reading, textOf, type Value } from '../input/value.js';
import { saysNothingFound } from '../input/yes-no.js';
import { anyOf } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { motherScheme, ownScheme } from '../targets/national/countries.js';
import { quote } from '../wording.js';
import { type Digest, sha1After, Tail, utf8 } from './sha1.js';

// Ids end up on servers. Neither this namespace nor the parts that any caller passes may ever change.
// These are the bytes of the version 5 UUID of the URL urn:fhirloom.
const NAMESPACE = '\xf5\x77\x3a\xda\x6c\xf1\x5f\xc6\x9a\x46\x97\xe8\x2c\x28\x80\x98';

const inNamespace = sha1After(NAMESPACE);

/** The version 5 UUID of the parts as a JSON array. */
export function deriveUuid(...parts: string[]): string {
  return uuidOf(inNamespace(new Tail(utf8(JSON.stringify(parts)))));
}

/** The id of the one resource that an identifier names, in whichever record and template. */
export const sharedId = (resourceType: string, system: string, value: string): string =>
  deriveUuid(resourceType.toLowerCase(), system, value);

/** The last parts of a UUID's name, encoded ahead of their use. */
export type NameEnding = Tail;

export function nameEnding(...parts: [string, ...string[]]): NameEnding {
  return new Tail(utf8(JSON.stringify(parts).slice(1)));
}

/** `deriveUuid` for many names that start with the same parts. */
export function uuidsUnder(...parts: [string, ...string[]]): (ending: NameEnding) => string {
  const digestOf = sha1After(`${NAMESPACE}${utf8(JSON.stringify(parts).slice(0, -1))},`);
  return (ending) => uuidOf(digestOf(ending));
}

const DASH = 0x2d;

/** The character of a word's hexadecimal digit, counted from the left. */
function hex(word: number, digit: number): number {
  const value = (word >>> (28 - 4 * digit)) & 0xf;
  // From 9 to a is a gap of 39, added without a branch, which random digits would mislead.
  return 0x30 + value + (((9 - value) >> 31) & 39);
}

/** RFC 9562, 5.5. The text is made in one piece, since a Bundle copies it three times or more. */
function uuidOf(digest: Digest): string {
  const a = digest[0];
  const b = (digest[1] & ~0xf000) | 0x5000;
  const c = (digest[2] & 0x3fffffff) | (1 << 31);
  const d = digest[3];
  // biome-ignore format: one line for each word
  return String.fromCharCode(
    hex(a, 0), hex(a, 1), hex(a, 2), hex(a, 3), hex(a, 4), hex(a, 5), hex(a, 6), hex(a, 7), DASH,
    hex(b, 0), hex(b, 1), hex(b, 2), hex(b, 3), DASH, hex(b, 4), hex(b, 5), hex(b, 6), hex(b, 7), DASH,
    hex(c, 0), hex(c, 1), hex(c, 2), hex(c, 3), DASH, hex(c, 4), hex(c, 5), hex(c, 6), hex(c, 7),
    hex(d, 0), hex(d, 1), hex(d, 2), hex(d, 3), hex(d, 4), hex(d, 5), hex(d, 6), hex(d, 7),
  );
}

export const isUuid = (text: string): boolean => /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(text);

export const DAMAGED_IDENTIFIER = 'damaged-identifier';

const NO_IDENTIFIER = new RegExp(String.raw`^([0\W_]+|x+|${anyOf(WORDS.answers.noIdentifier)})$`, 'i');

/** A register of visits counts through 99999. For a person it is nearly always typed in place of a number. */
const NINES = /^9([ ./-]?9){4,}$/;

function namesNobody(text: string): boolean {
  // Nearly every identifier has a digit other than 0, and no word does.
  if (/[1-9]/.test(text) && !text.includes(' ')) return false;
  return NO_IDENTIFIER.test(text.replace(/\.$/, '')) || saysNothingFound(text) || absenceIn(text) !== undefined;
}

/** An identifier's value, with every digit. What people type when they have none is no identifier. */
export function readIdentifier(value: Value, system: string, resourceType?: string): Reading<string> {
  const text = textOf(value);
  if (/^\d([.,]\d+e\+?|e\+)\d+$/i.test(text)) {
    const message = `${quote(text)} was damaged by a spreadsheet: its last digits are lost.`;
    return { problem: { code: DAMAGED_IDENTIFIER, message, fix: 'Export the column again, as text.' } };
  }
  const scheme = ownScheme(system) ?? motherScheme(system);
  const clean = scheme ? scheme.clean(text) : text;
  if (clean === undefined || namesNobody(text) || (resourceType === 'Patient' && NINES.test(text))) {
    const message = `${quote(text)} stands for no identifier, so it is left out.`;
    return {
      problem: {
        code: 'placeholder-identifier',
        message,
        fix: `To leave it out without a word, put ${text} in the column "missing".`,
      },
    };
  }
  return { value: clean };
}
