import { LosslessNumber } from 'lossless-json';
import type { Problem } from '../finding.js';

/**
 * What a record holds and a function returns. A number is a `LosslessNumber` only where a JavaScript number
 * would change its digits, as with 36.50 or a 16-digit NIK.
 */
export type Value = string | number | boolean | LosslessNumber | null | undefined | readonly Value[] | ValueObject;

export interface ValueObject {
  readonly [key: string]: Value;
}

export type Numeric = number | LosslessNumber;

/** The outcome of reading a value as some type. With a `doubt`, the value is sent and reported. */
export type Reading<T> =
  { value: T; problem?: undefined; doubt?: Problem } | { value?: undefined; problem: Problem; doubt?: undefined };

export function isNumeric(value: unknown): value is Numeric {
  return typeof value === 'number' || value instanceof LosslessNumber;
}

export function isList(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

/** A list as it is, nothing as an empty list, and anything else as a list of one. */
export function listOf(value: Value): readonly Value[] {
  if (isList(value)) return value;
  return isBlank(value) ? [] : [value];
}

export function isObject(value: unknown): value is ValueObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !isNumeric(value);
}

/** `digits` must be a JSON number. */
export function exactNumber(digits: string): Numeric {
  const plain = Number(digits);
  return String(plain) === digits ? plain : new LosslessNumber(digits);
}

// FHIR strings allow no control characters but tab, line feed and carriage return.
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is removed
const INVISIBLE = /[\u0000-\u0008\u000b\u000c\u000e-\u001f\u200b\ufeff]/g;

// biome-ignore lint/suspicious/noControlCharactersInRegex: a terminal's colour code starts with one
const COLOUR_CODE = /\u001b\[[\d;]*m/g;
// biome-ignore lint/suspicious/noControlCharactersInRegex: they are what is looked for
const NEEDS_CLEANING = /[\u0000-\u0008\u000b\u000c\u000e-\u001f\u200b\u200e\u200f\u202a-\u202e\ufeff０-９]/;
/** Copied from a phone or a chat, a number comes wrapped in marks that set its direction. */
const DIRECTION_MARKS = /^[\u200e\u200f\u202a-\u202e]|[\u200e\u200f\u202a-\u202e]$/g;
const FULL_WIDTH_NUMBER = /[０-９](?:[．，－／：]?[０-９])*/g;

function clean(text: string): string {
  const visible = text.replace(COLOUR_CODE, '').replace(INVISIBLE, ' ').trim().replace(DIRECTION_MARKS, '');
  return visible.replace(FULL_WIDTH_NUMBER, (number) => number.normalize('NFKC'));
}

export function textOf(value: Value): string {
  if (value === undefined || value === null) return '';
  if (typeof value === 'string') return (NEEDS_CLEANING.test(value) ? clean(value) : value).trim();
  if (isList(value)) return value.map(textOf).filter(Boolean).join('; ');
  if (!isObject(value)) return String(value);
  const filled = Object.entries(value).filter(([, inner]) => !isBlank(inner));
  return filled.map(([key, inner]) => `${key}: ${textOf(inner)}`).join(', ');
}

/** `0` and `false` are values. */
export function isBlank(value: Value): boolean {
  if (typeof value === 'number' || typeof value === 'boolean') return false;
  // Asked thousands of times for each record, and mostly settled by a first character that is visible ASCII.
  const first = typeof value === 'string' && value !== '' ? value.charCodeAt(0) : 0;
  return (first <= 0x20 || first >= 0x7f) && textOf(value) === '';
}
