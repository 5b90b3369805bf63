import { LosslessNumber } from 'lossless-json';
import type { Finding } from '../../finding.js';
import { rowOf, type SourceRecord } from '../../input/record.js';
import { Row } from '../../input/row.js';
import type { Value } from '../../input/value.js';
import type { Conversion, ConvertOptions } from '../converter.js';
import type { Entry } from '../entry.js';

/** What passes between threads. It is cloned on its way, so it holds no function and no instance of a class. */

export interface ConvertTask {
  /** Nothing for a row that cannot be read. */
  records: (PackedRecord | undefined)[];
  columns: ConvertOptions['columns'];
  /** To write the lines in. It goes back and forth, since fresh memory is slow to touch. */
  memory: ArrayBuffer;
}

export interface ConvertReply {
  conversions: (PackedConversion | undefined)[];
  memory: ArrayBuffer;
}

export interface PackedConversion extends Omit<Conversion, 'entries' | 'linked' | 'remainder'> {
  entries?: PackedEntry[];
  isLinked: boolean;
  /** Present when `entries` are only the Patients. */
  ofEdit?: Finding[];
  /** The places in `memory` between which the line's stretches lie. */
  cuts?: number[];
}

export interface PackedEntry extends Pick<Entry, 'id' | 'uuid' | 'patches' | 'json'> {
  /** The index of its resource in the template. */
  source: number;
  /** For a Patient of a repeat: the text of each field that fills it. */
  item?: Map<string, string>;
}

interface PackedRecord {
  names: readonly string[];
  cells: readonly unknown[];
}

/** Changes each object that is neither a list nor plain. */
function mapInstances(value: unknown, change: (instance: object) => unknown): unknown {
  if (typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) return value.map((inner) => mapInstances(inner, change));
  if (value instanceof LosslessNumber || value instanceof String) return change(value);
  return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, mapInstances(inner, change)]));
}

/** A number that keeps its digits travels as a boxed string, which survives cloning and which no record holds. */
export function packRecord(record: SourceRecord): PackedRecord {
  const [names, cells] =
    record instanceof Row ? [record.header.names, record.cells] : [[...record.keys()], [...record.values()]];
  return { names, cells: mapInstances(cells, (number) => Object(String(number))) as unknown[] };
}

export function unpackRecord({ names, cells }: PackedRecord): SourceRecord {
  return rowOf(names, mapInstances(cells, (digits) => new LosslessNumber(String(digits))) as Value[]);
}
