import { parse, stringify } from 'lossless-json';
import type { ZodType } from 'zod';
import { remember } from '../collections.js';
import { error, InputError, messageOf, type Place, rejectErrors, rejectInput } from '../finding.js';
import { exactNumber, isObject, type Value } from './value.js';

const LINE_WIDTH = 140;

/** Parses JSON with every digit kept. `place.row` is the line on which the text starts. */
export function parseJson(text: string, place: Place = {}): Value {
  try {
    return parseIfExact(text) ?? (parse(text, null, exactNumber) as Value);
  } catch (thrown) {
    const [, cause = messageOf(thrown), position = '0'] = /^(.*) at position (\d+)/s.exec(messageOf(thrown)) ?? [];
    const row = (place.row ?? 1) + text.slice(0, Number(position)).split('\n').length - 1;
    const reason = thrown instanceof RangeError ? 'it is nested too deeply' : cause;
    return rejectInput({ code: 'invalid-json', message: `This is not valid JSON: ${reason}.` }, { ...place, row });
  }
}

/** The built-in parser is much faster. A line that it writes back unchanged has lost no digit and no key. */
export function parseIfExact(text: string): Value {
  if (text.includes('\n')) return undefined;
  try {
    const value = JSON.parse(text);
    return JSON.stringify(value) === text ? value : undefined;
  } catch {
    return undefined;
  }
}

/** Checks parsed JSON against a schema, and rejects it with the path of each mismatch. */
export function parseShape<T>(schema: ZodType<T>, json: unknown, code: string, place: Place): T {
  const result = schema.safeParse(json);
  if (result.success) return result.data;
  rejectErrors(
    result.error.issues.map(({ path, message }) => {
      const at = path.join('.');
      return error({ code, message: at ? `${at}: ${message}.` : `${message}.` }, place);
    }),
  );
  throw new InputError(error({ code, message: result.error.message }, place));
}

/** Refuses a stored file that a later release wrote, before its shape is judged. */
export function rejectNewerFormat(json: unknown, supported: number, place: Place): void {
  const version = isObject(json) ? json.formatVersion : undefined;
  if (typeof version !== 'number' || version <= supported) return;
  const message = `The file has format version ${version}, and this fhirloom reads up to ${supported}.`;
  rejectInput({ code: 'newer-format', message, fix: 'Upgrade fhirloom.' }, place);
}

/** JSON for people: a small object or list stays on one line, and numbers keep their digits. */
export function formatJson(value: unknown): string {
  return `${layOut(value, '', 0, new Map())}\n`;
}

/** It takes one line if that fits, and then so have all its parts. */
function layOut(value: unknown, indent: string, labelWidth: number, quoted: Map<string, string>): string {
  if (typeof value === 'string') return remember(quoted, value, JSON.stringify);
  const isList = Array.isArray(value);
  if (!isList && !isObject(value)) return stringify(value) ?? 'null';
  const deeper = `${indent}  `;
  const parts: string[] = [];
  let width = indent.length + labelWidth + 2;
  for (const key of isList ? value.keys() : Object.keys(value)) {
    const inner: unknown = (value as Record<string, unknown>)[key];
    if (inner === undefined && !isList) continue;
    const label = isList ? '' : `${remember(quoted, String(key), JSON.stringify)}: `;
    const part = label + layOut(inner ?? null, deeper, label.length, quoted);
    parts.push(part);
    width += part.length + 2;
  }
  if (parts.length === 0) return isList ? '[]' : '{}';
  if (indent !== '' && width <= LINE_WIDTH) return isList ? `[${parts.join(', ')}]` : `{ ${parts.join(', ')} }`;
  // A join would copy the text again at every depth.
  const lines = parts.reduce((text, part) => `${text},\n${deeper}${part}`);
  return isList ? `[\n${deeper}${lines}\n${indent}]` : `{\n${deeper}${lines}\n${indent}}`;
}
