import { type Finding, InputError, isError, rejectInput, warning } from '../finding.js';
import { withoutAmbiguousKeys } from './ambiguous-keys.js';
import { type ByteFile, isZip, openBytes } from './bytes.js';
import { cellsByField, fieldsOfItem, isRepeat, valuesByField } from './cells.js';
import { choiceColumnOf } from './choice-columns.js';
import { FieldIndex } from './field-index.js';
import { withoutUnopenedBoxes } from './form-marks.js';
import { isJson, openJsonRecords } from './json-records.js';
import { LIMITS, requireWithin } from './limits.js';
import { fieldsFor, recordNormaliser, type SourceRecord } from './record.js';
import type { RecordEntry, RecordFile, Sample } from './record-file.js';
import { nestRedcapRepeats } from './redcap-repeats.js';
import { Row } from './row.js';
import { openTable, openTables, type Table } from './table.js';
import { tableEntries } from './table-records.js';
import { asText, headOf, type ReadOptions, type TextFile } from './text.js';
import { isObject, textOf, type Value } from './value.js';
import { openWorkbookRecords } from './workbook-records.js';

export type { RecordFile, Sample };

export interface RecordOptions extends ReadOptions {
  /** Hands on the records with a key that fits several fields or shares its field, for the caller to settle. */
  keepsAmbiguousKeys?: boolean;
}

/**
 * Opens JSON, NDJSON, delimited text or a workbook. `fields` are the names expected, ignored ones included: by them a
 * table's header is found, and the columns of a multi-select.
 */
export async function openRecords(
  file: string | ByteFile,
  fields: Iterable<string>,
  options: RecordOptions = {},
): Promise<RecordFile> {
  const index = new FieldIndex(fields);
  const source = await openFormat(typeof file === 'string' ? await openBytes(file) : file, index, options);
  return normalised(source, index, options);
}

/** Reads JSON or NDJSON that is in memory, as `openRecords` would from a file. It needs nothing of Node's. */
export async function openJsonText(json: string, file: string, fields: Iterable<string>): Promise<RecordFile> {
  const index = new FieldIndex(fields);
  const text: TextFile = {
    file,
    findings: [],
    async *chunks() {
      yield json;
    },
  };
  return normalised(await openJsonRecords(text, json.trimStart(), index), index, {});
}

function normalised(source: RecordFile, index: FieldIndex, options: RecordOptions): RecordFile {
  const normalise = deepNormaliser(index);
  async function* entries(): AsyncGenerator<RecordEntry> {
    for await (const entry of nestRedcapRepeats(source.entries())) {
      yield entry.unreadable ? entry : { record: normalise(withoutUnopenedBoxes(entry.record)), place: entry.place };
    }
  }
  const linkable = options.keepsAmbiguousKeys ? entries : withoutAmbiguousKeys(entries, index);
  return { ...source, entries: linkable };
}

async function openFormat(bytes: ByteFile, fields: FieldIndex, options: ReadOptions): Promise<RecordFile> {
  const { file } = bytes;
  const isField = (key: string): boolean => fieldsFor(key, fields).length > 0;
  const isColumn = (key: string): boolean => isField(key) || choiceColumnOf(key, fields) !== undefined;
  if (isZip(bytes)) return openWorkbookRecords(await openTables(bytes, isColumn));
  const text = await asText(bytes, options);
  const head = (await headOf(text)).trimStart();
  if (head === '') rejectInput({ code: 'empty-file', message: 'The file is empty.' }, { file });
  if (isJson(file, head)) {
    return openJsonRecords(text, head, fields);
  }
  const table = withOdkPaths(await openTable(text, isColumn), fields);
  return { findings: table.findings, header: table.header, entries: () => tableEntries([table]) };
}

/** ODK Central's CSV joins groups with hyphens and calls the id KEY. This gives its columns the names of its JSON. */
function withOdkPaths(table: Table, fields: FieldIndex): Table {
  if (!table.header.includes('KEY') || !table.header.includes('SubmissionDate')) return table;
  const taken = new Set(table.header);
  const header = table.header.map((name) => {
    if (fields.named(name) !== undefined) return name;
    const path = name === 'KEY' ? '__id' : odkPath(name, fields);
    if (taken.has(path)) return name;
    taken.add(path);
    return path;
  });
  return { ...table, header };
}

/** A field's own name may hold hyphens, so the fewest that leave a known field become slashes. */
function odkPath(header: string, fields: FieldIndex): string {
  const steps = header.split('-');
  for (let groups = 1; groups < Math.min(steps.length, LIMITS.nesting); groups++) {
    const path = [...steps.slice(0, groups), steps.slice(groups).join('-')].join('/');
    if (fieldsFor(path, fields).length > 0) return path;
  }
  return steps.join('/');
}

/** Normalises a record and the items of its repeats. An item that changes gets its keys' whole paths. */
function deepNormaliser(fields: FieldIndex): (record: SourceRecord) => SourceRecord {
  const normalise = recordNormaliser(fields);
  const normaliseItem = (repeat: string, item: Value): Value => {
    if (!isObject(item)) return item;
    const given = fieldsOfItem(repeat, item);
    const normal = deep(given);
    // A repeat that is a field itself is no multi-select of its items' 0/1 answers.
    return normal === given || normal.has(repeat) ? item : Object.fromEntries(normal);
  };
  const deep = (record: SourceRecord): SourceRecord => {
    let result = normalise(record);
    if (result instanceof Row && !result.cells.some(isRepeat)) return result;
    for (const [key, value] of result) {
      if (!isRepeat(value)) continue;
      const items = value.map((item) => normaliseItem(key, item));
      if (items.some((item, at) => item !== value[at])) result = new Map(result).set(key, items);
    }
    return result;
  };
  return deep;
}

/** Reads a whole file of samples. One that cannot be read stops the command, since a plan rests on all of them. */
export async function readSamples(
  given: string | ByteFile,
  fields: Iterable<string>,
  options?: RecordOptions,
): Promise<{ samples: Sample[]; findings: Finding[] }> {
  const file = typeof given === 'string' ? given : given.file;
  const source = await openRecords(given, fields, options);
  const samples: Sample[] = [];
  const findings = [...source.findings];
  for await (const entry of source.entries()) {
    if (!entry.unreadable) requireWithin('samples', samples.push(entry), { file });
    else if (isError(entry.unreadable)) throw new InputError(entry.unreadable);
    else findings.push(entry.unreadable);
  }
  if (samples.length === 0) rejectInput({ code: 'no-records', message: 'The file holds no records.' }, { file });
  return { samples, findings: [...findings, ...roundedColumns(samples, file)] };
}

/** Each field of the samples, with its values that are not blank. */
export function columnsOf(samples: readonly Sample[]): Map<string, Value[]> {
  return valuesByField(cellsByField(samples));
}

/** One long number in ten ends in 0 by chance, so four different ones and no other do not. */
function roundedColumns(samples: readonly Sample[], file: string): Finding[] {
  return [...columnsOf(samples)].flatMap(([field, values]) => {
    const long = new Set(values.map(textOf).filter((text) => /^[1-9]\d{15,}$/.test(text)));
    if (long.size < 4 || [...long].some((text) => !text.endsWith('0'))) return [];
    const message = `All ${long.size} numbers of 16 digits or more end in 0, so a spreadsheet has likely rounded them.`;
    return warning({ code: 'rounded-column', message, fix: 'Export the column again, as text.' }, { file, field });
  });
}
