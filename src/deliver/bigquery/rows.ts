import type { TableField } from '@google-cloud/bigquery';
import { parseJson } from '../../input/json.js';
import { exactNumber, type Value, type ValueObject } from '../../input/value.js';

/** A row as BigQuery's REST API writes it: every scalar is text. */
export interface BigQueryRow {
  f: BigQueryCell[];
}

interface BigQueryCell {
  v: string | BigQueryRow | BigQueryCell[] | null;
}

/** A float beyond 2^53 has lost digits. Its exponent lets a NIK be recognised as damaged. */
function readFloat(text: string): Value {
  const number = Number(text);
  if (!Number.isFinite(number)) return text;
  return Math.abs(number) > Number.MAX_SAFE_INTEGER ? number.toExponential() : number;
}

/** The client asks for microseconds since 1970. */
function readTimestamp(text: string): string {
  const micros = /^-?\d+$/.test(text) ? BigInt(text) : BigInt(Math.round(Number(text) * 1e6));
  const fraction = ((micros % 1_000_000n) + 1_000_000n) % 1_000_000n;
  const second = new Date(Number((micros - fraction) / 1000n)).toISOString().slice(0, 19);
  return `${second}${`.${String(fraction).padStart(6, '0')}`.replace(/\.?0*$/, '')}Z`;
}

const readBoolean = (text: string): boolean => text.toLowerCase() === 'true';

/** Any other type stays text. */
const READERS: Record<string, (text: string) => Value> = {
  INTEGER: exactNumber,
  INT64: exactNumber,
  NUMERIC: exactNumber,
  BIGNUMERIC: exactNumber,
  FLOAT: readFloat,
  FLOAT64: readFloat,
  BOOLEAN: readBoolean,
  BOOL: readBoolean,
  TIMESTAMP: readTimestamp,
  JSON: parseJson,
};

function decodeCell(field: TableField, { v: value }: BigQueryCell): Value {
  if (value === null) return null;
  if (Array.isArray(value)) return value.map((cell) => decodeCell(field, cell));
  if (typeof value !== 'string') return decodeRow(field.fields ?? [], value);
  const read = READERS[field.type ?? ''];
  return read ? read(value) : value;
}

export function decodeRow(fields: readonly TableField[], { f: cells }: BigQueryRow): ValueObject {
  return Object.fromEntries(fields.map((field, at) => [field.name, decodeCell(field, cells[at] ?? { v: null })]));
}
