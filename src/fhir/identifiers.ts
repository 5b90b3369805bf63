import { v5 } from 'uuid';
import { type Reading, textOf, type Value } from '../input/value.js';
import { saysNothingFound } from '../input/yes-no.js';
import { quote } from '../wording.js';
import { MOTHER_NIK, NIK } from './terminology/systems.js';

// Ids end up on servers. Neither this namespace nor the parts that any caller passes may ever change.
const NAMESPACE = v5('urn:fhirloom', v5.URL);

/** The version 5 UUID of the parts as a JSON array. */
export function deriveUuid(...parts: string[]): string {
  return v5(JSON.stringify(parts), NAMESPACE);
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
  const digits = text.replace(/\.0$/, '').replace(/[ .'-]/g, '');
  if (NO_IDENTIFIER.test(text) || saysNothingFound(text) || (isNik && /^(\d)\1*$/.test(digits))) {
    const message = `${quote(text)} stands for no identifier, so it is left out.`;
    return { problem: { code: 'placeholder-identifier', message } };
  }
  return { value: isNik && /^\d{16}$/.test(digits) ? digits : text };
}

/** A NIK has 16 digits and no check digit. Its last four count from 0001. */
export const isWholeNik = (text: string): boolean => /^\d{12}(?!0000)\d{4}$/.test(text);
