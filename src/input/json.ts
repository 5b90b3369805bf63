import { parse, stringify } from 'lossless-json';
import type { ZodType } from 'zod';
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
  return `${layOut(value, '', 0)}\n`;
}

const isBranch = (value: unknown): value is object => Array.isArray(value) || isObject(value);

/** Calls `visit` with each item, or each member with its label, for as long as it returns true. */
function everyEntry(branch: object, visit: (label: string, inner: unknown) => boolean): boolean {
  if (Array.isArray(branch)) return branch.every((inner) => visit('', inner ?? null));
  return Object.keys(branch).every((key) => {
    const inner = branch[key as keyof object];
    return inner === undefined || visit(`${JSON.stringify(key)}: `, inner);
  });
}

/** The value on one line, if that takes no more than `room` characters. */
function inline(value: unknown, room: number): string | undefined {
  if (!isBranch(value)) return typeof value === 'string' ? JSON.stringify(value) : (stringify(value) ?? 'null');
  let line = '';
  const fits = everyEntry(value, (label, inner) => {
    const text = inline(inner, room - line.length);
    line += `${line && ', '}${label}${text}`;
    return text !== undefined && line.length + 4 <= room;
  });
  if (!fits) return undefined;
  return Array.isArray(value) ? `[${line}]` : line ? `{ ${line} }` : '{}';
}

function layOut(value: unknown, indent: string, labelWidth: number): string {
  const line = inline(value, indent === '' ? 0 : LINE_WIDTH - indent.length - labelWidth);
  if (line !== undefined) return line;
  const deeper = `${indent}  `;
  const lines: string[] = [];
  everyEntry(value as object, (label, inner) => lines.push(deeper + label + layOut(inner, deeper, label.length)) > 0);
  const [open, close] = Array.isArray(value) ? '[]' : '{}';
  return `${open}\n${lines.join(',\n')}\n${indent}${close}`;
}
