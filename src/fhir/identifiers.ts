import { type Reading, textOf, type Value } from '../input/value.js';
import { saysNothingFound } from '../input/yes-no.js';
import { quote } from '../wording.js';
import { type Digest, sha1After, utf8 } from './sha1.js';
import { MOTHER_NIK, NIK } from './terminology/systems.js';

// Ids end up on servers. Neither this namespace nor the parts that any caller passes may ever change.
// These are the bytes of the version 5 UUID of the URL urn:fhirloom.
const NAMESPACE = '\xf5\x77\x3a\xda\x6c\xf1\x5f\xc6\x9a\x46\x97\xe8\x2c\x28\x80\x98';

const inNamespace = sha1After(NAMESPACE);

/** The version 5 UUID of the parts as a JSON array. */
export function deriveUuid(...parts: string[]): string {
  return uuidOf(inNamespace(utf8(JSON.stringify(parts))));
}

/** The last parts of a UUID's name, encoded ahead of their use. */
export interface NameEnding {
  readonly bytes: string;
}

export function nameEnding(...parts: [string, ...string[]]): NameEnding {
  return { bytes: utf8(JSON.stringify(parts).slice(1)) };
}

/** `deriveUuid` for many names that start with the same parts. */
export function uuidsUnder(...parts: [string, ...string[]]): (ending: NameEnding) => string {
  const digestOf = sha1After(`${NAMESPACE}${utf8(JSON.stringify(parts).slice(0, -1))},`);
  return ({ bytes }) => uuidOf(digestOf(bytes));
}

const LAYOUT = 'xxxxxxxx-xxxx-xxxx-xxxx-xxxxxxxxxxxx';
const characters = [...LAYOUT].map((character) => character.charCodeAt(0));
const DIGIT_PLACES = [...LAYOUT].flatMap((character, place) => (character === 'x' ? place : []));

/** RFC 9562, 5.5. The text is made in one piece, since a Bundle copies it three times or more. */
function uuidOf(digest: Digest): string {
  digest[1] = (digest[1] & ~0xf000) | 0x5000;
  digest[2] = (digest[2] & 0x3fffffff) | (1 << 31);
  for (let digit = 0; digit < 32; digit++) {
    const value = ((digest[digit >> 3] as number) >>> (28 - 4 * (digit & 7))) & 0xf;
    characters[DIGIT_PLACES[digit] as number] = '0123456789abcdef'.charCodeAt(value);
  }
  return String.fromCharCode(...characters);
}

export const isUuid = (text: string): boolean => /^[0-9a-f]{8}(-[0-9a-f]{4}){3}-[0-9a-f]{12}$/.test(text);

export const DAMAGED_IDENTIFIER = 'damaged-identifier';

const NO_IDENTIFIER = /^([0\W_]+|x+|n\/?a|null|nil|nan|unknown|(tidak|tdk|belum) .*)$/i;

/** An identifier's value, with every digit. What people type when they have none is no identifier. */
export function readIdentifier(value: Value, system: string): Reading<string> {
  const text = textOf(value);
  if (/^\d([.,]\d+e\+?|e\+)\d+$/i.test(text)) {
    const message = `${quote(text)} was damaged by a spreadsheet: its last digits are lost.`;
    return { problem: { code: DAMAGED_IDENTIFIER, message, fix: 'Export the column again, as text.' } };
  }
  const isNik = system === NIK || system === MOTHER_NIK;
  // A NIK is often typed in groups, or behind the apostrophe that keeps a spreadsheet from rounding it.
  const digits = text.replace(/[.,]0{1,2}$/, '').replace(/[\s.,'’-]/g, '');
  if (NO_IDENTIFIER.test(text) || saysNothingFound(text) || (isNik && /^(\d)\1*$/.test(digits))) {
    const message = `${quote(text)} stands for no identifier, so it is left out.`;
    return { problem: { code: 'placeholder-identifier', message } };
  }
  return { value: isNik && /^\d{16}$/.test(digits) ? digits : text };
}

/** A NIK has 16 digits and no check digit. Its last four count from 0001. */
export const isWholeNik = (text: string): boolean => /^\d{12}(?!0000)\d{4}$/.test(text);
