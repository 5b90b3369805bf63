import { extname } from 'node:path';
import { groupBy } from '../collections.js';
import { error, type Finding, InputError, type Place, rejectInput } from '../finding.js';
import { parseJson } from './json.js';
import { fieldFinder, type SourceRecord, toRecord } from './record.js';
import { describeOverflow, openTable, type Table } from './table.js';
import { headOf, linesOf, openText, type TextFile, wholeText } from './text.js';
import { isBlank, isList, isObject, type Value } from './value.js';

export interface Sample {
  record: SourceRecord;
  place: Place;
}

/** A record, or why the file's entry at this place is not one. */
export type RecordEntry = (Sample & { unreadable?: undefined }) | { place: Place; unreadable: Finding };

export interface RecordFile {
  findings: Finding[];
  /** Streams CSV and NDJSON. Each call starts from the top. */
  entries(): AsyncIterable<RecordEntry>;
}

const JSON_EXTENSIONS = ['.json', '.ndjson', '.jsonl'];

/** Kobo's API and OData wrap a page of records in these keys. */
const ENVELOPES = ['results', 'value'];

/** Opens JSON, NDJSON or delimited text. `fields` are the names expected, by which a table's header is found. */
export async function openRecords(file: string, fields: Iterable<string>): Promise<RecordFile> {
  const text = await openText(file);
  const head = (await headOf(text)).trimStart();
  if (head === '') rejectInput({ code: 'empty-file', message: 'The file is empty.' }, { file });
  const findField = fieldFinder(fields);
  const isField = (name: string): boolean => findField(name) !== undefined;
  if (!JSON_EXTENSIONS.includes(extname(file).toLowerCase()) && !/^(\{\s*["}]|\[\s*[{\]])/.test(head)) {
    const table = await openTable(text, isField);
    return { findings: table.findings, entries: () => tableEntries(table, file) };
  }
  if (await isLineDelimited(text)) return { findings: text.findings, entries: () => lineEntries(text) };
  const items = unwrap(parseJson(await wholeText(text), { file }), isField);
  return {
    findings: text.findings,
    async *entries() {
      for (const [index, item] of items.entries()) yield entryOf(item, { file, record: index + 1 });
    },
  };
}

/** Reads a whole file of samples. One that cannot be read stops the command, since a plan rests on all of them. */
export async function readSamples(
  file: string,
  fields: Iterable<string>,
): Promise<{ samples: Sample[]; findings: Finding[] }> {
  const source = await openRecords(file, fields);
  const samples: Sample[] = [];
  for await (const entry of source.entries()) {
    if (entry.unreadable) throw new InputError(entry.unreadable);
    samples.push(entry);
  }
  if (samples.length === 0) rejectInput({ code: 'no-records', message: 'The file holds no records.' }, { file });
  return { samples, findings: source.findings };
}

/** Each key of the samples, with its values that are not blank. */
export function columnsOf(samples: readonly Sample[]): Map<string, Value[]> {
  const cells = samples.flatMap(({ record }) => [...record]);
  const columns = [...groupBy(cells, ([key]) => key)];
  return new Map(
    columns.map(([key, column]) => [key, column.map(([, value]) => value).filter((value) => !isBlank(value))]),
  );
}

/** In NDJSON each line starts an object at the margin. One of the first two must be whole, the other may be broken. */
async function isLineDelimited(text: TextFile): Promise<boolean> {
  const lines: string[] = [];
  for await (const line of linesOf(text)) {
    if (line.trim() !== '' && lines.push(line.trim()) === 2) break;
  }
  const [first = '', second] = lines;
  if (second === undefined || first.startsWith('[') || first === '{') return false;
  return lines.some((line) => /^\{.*\}$/s.test(line));
}

function unwrap(json: Value, isField: (name: string) => boolean): readonly Value[] {
  if (isList(json)) return json;
  if (!isObject(json) || Object.keys(json).some(isField)) return [json];
  return ENVELOPES.map((key) => json[key]).find(isList) ?? [json];
}

function entryOf(item: Value, place: Place): RecordEntry {
  if (isObject(item)) return { record: toRecord(item), place };
  return { place, unreadable: error({ code: 'not-a-record', message: 'A record must be a JSON object.' }, place) };
}

async function* lineEntries(text: TextFile): AsyncGenerator<RecordEntry> {
  let row = 0;
  let record = 0;
  for await (const line of linesOf(text)) {
    row++;
    if (line.trim() === '') continue;
    const place = { file: text.file, row, record: ++record };
    try {
      yield entryOf(parseJson(line, place), place);
    } catch (thrown) {
      if (!(thrown instanceof InputError)) throw thrown;
      for (const unreadable of thrown.findings) yield { place, unreadable };
    }
  }
}

async function* tableEntries({ header, rows }: Table, file: string): AsyncGenerator<RecordEntry> {
  const width = header.findLastIndex((name) => name !== '') + 1;
  let number = 0;
  for await (const tableRow of rows()) {
    const { row, cells } = tableRow;
    const place = { file, row, record: ++number };
    const shortfall =
      cells.length < width ? `The row has ${cells.length} cells but the header has ${width}.` : undefined;
    const message = describeOverflow(tableRow, header) ?? shortfall;
    if (message) {
      const fix =
        'Give the row one cell for each column, and put quotation marks around a cell that holds the separator.';
      yield { place, unreadable: error({ code: 'uneven-row', message, fix }, place) };
      continue;
    }
    const record = new Map<string, Value>();
    for (const [index, name] of header.entries()) {
      if (name !== '' || !isBlank(cells[index])) record.set(name || `column ${index + 1}`, cells[index]);
    }
    yield { record, place };
  }
}
