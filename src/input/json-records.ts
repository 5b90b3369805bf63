import { extname } from 'node:path';
import { type Finding, InputError, type Place, warning } from '../finding.js';
import { quote } from '../wording.js';
import type { FieldIndex } from './field-index.js';
import { flatLineReader } from './flat-line.js';
import { parseJson } from './json.js';
import { LIMITS, rejectOverLimit } from './limits.js';
import { toRecord } from './record.js';
import { type RecordEntry, type RecordFile, refused } from './record-file.js';
import { type Header, Row } from './row.js';
import { linesOf, type TextFile, wholeText } from './text.js';
import { isBlank, isList, isObject, type Value } from './value.js';

/** Kobo's API and OData wrap a page of records in the first two keys, and people in the others. */
const ENVELOPES = ['results', 'value', 'data', 'records'];
const NEXT_PAGE = ['next', '@odata.nextLink'];
const REPEAT_LINK = '@odata.navigationLink';

const RECORDS_THAT_SHOW_LINKS = 1000;
/** So many lines in a row with the same keys make it worth while to compile a reader for them. */
const LINES_THAT_SHOW_A_TABLE = 50;
const JSON_EXTENSIONS = ['.json', '.ndjson', '.jsonl'];

/** Whether a file is meant as JSON, by its name or by the start of its text. */
export function isJson(file: string, head: string): boolean {
  return JSON_EXTENSIONS.includes(extname(file).toLowerCase()) || /^(\{\s*["}]|\[\s*[{\]])/.test(head.trimStart());
}

/** Opens one JSON document or NDJSON. `head` is the start of the text. */
export async function openJsonRecords(text: TextFile, head: string, fields: FieldIndex): Promise<RecordFile> {
  const { file } = text;
  if (!head.startsWith('[') && (await isLineDelimited(text))) {
    return { findings: text.findings, entries: () => lineEntries(text) };
  }
  const json = parseJson(await wholeText(text), { file });
  const page = pageIn(json, fields);
  const items = page ?? (isList(json) ? json : [json]);
  const entryAt = (item: Value, index: number): RecordEntry => entryOf(() => item, { file, record: index + 1 });
  const early = items.slice(0, RECORDS_THAT_SHOW_LINKS).map(entryAt);
  return {
    findings: [...text.findings, ...(page ? missingPages(json, file) : []), ...missingRepeats(early, file)],
    async *entries() {
      for (const [index, item] of items.entries()) yield entryAt(item, index);
    },
  };
}

/** In NDJSON each line starts an object at the margin. One of the first two must be whole, the other may be broken. */
async function isLineDelimited(text: TextFile): Promise<boolean> {
  const lines: string[] = [];
  for await (const line of linesOf(text)) {
    if (line.trim() !== '' && lines.push(line.trim()) === 2) break;
  }
  const [first = '', second] = lines;
  if (second === undefined || /[{[]$/.test(first)) return false;
  return lines.some((line) => line.startsWith('{') && line.endsWith('}'));
}

function pageIn(json: Value, fields: FieldIndex): readonly Value[] | undefined {
  if (!isObject(json) || Object.keys(json).some((key) => fields.named(key) !== undefined)) return undefined;
  return ENVELOPES.map((key) => json[key]).find(isList);
}

function missingPages(json: Value, file: string): Finding[] {
  if (!isObject(json) || NEXT_PAGE.every((key) => isBlank(json[key]))) return [];
  const message = 'This is one page of records, and it names a next one, which is not read.';
  return [warning({ code: 'more-pages', message, fix: 'Download the other pages too.' }, { file })];
}

/** ODK's OData gives a repeat as a link, unless it is asked to expand it. */
function missingRepeats(entries: readonly RecordEntry[], file: string): Finding[] {
  const repeats = new Set<string>();
  for (const entry of entries) {
    if (entry.unreadable) continue;
    for (const key of entry.record.keys()) {
      const repeat = key.endsWith(REPEAT_LINK) ? key.slice(0, -REPEAT_LINK.length) : undefined;
      if (repeat !== undefined && !entry.record.has(repeat)) repeats.add(repeat);
    }
  }
  return [...repeats].map((field) => {
    const message = `The file holds only a link to the repeat ${quote(field)}, and none of its items.`;
    return warning({ code: 'repeat-not-in-file', message, fix: 'Download it with $expand=*.' }, { file, field });
  });
}

function isDeeperThan(value: Value, levels: number): boolean {
  if (!isList(value) && !isObject(value)) return false;
  if (levels === 0) return true;
  for (const inner of Object.values(value))
    if (typeof inner === 'object' && isDeeperThan(inner, levels - 1)) return true;
  return false;
}

/** An item that cannot be read is an entry too, so that the others go on. */
function entryOf(read: () => Value, place: Place): RecordEntry {
  try {
    const item = read();
    if (!isObject(item)) return refused({ code: 'not-a-record', message: 'A record must be a JSON object.' }, place);
    if (isDeeperThan(item, LIMITS.nesting)) rejectOverLimit('nesting', place);
    return { record: toRecord(item), place };
  } catch (thrown) {
    const unreadable = thrown instanceof InputError ? thrown.findings[0] : undefined;
    if (!unreadable) throw thrown;
    return { place, unreadable };
  }
}

async function* lineEntries(text: TextFile): AsyncGenerator<RecordEntry> {
  let row = 0;
  let record = 0;
  let readFlat: ReturnType<typeof flatLineReader> | undefined;
  let [header, alike]: [Header | undefined, number] = [undefined, 0];
  for await (const given of linesOf(text)) {
    row++;
    // This also takes off the byte-order mark of a file that was appended.
    const line = given.trim();
    if (line === '') continue;
    const place = { file: text.file, row, record: ++record };
    const flat = readFlat?.(line);
    if (flat) {
      yield { record: flat, place };
      continue;
    }
    const entry = entryOf(() => parseJson(line, place), place);
    const own = !entry.unreadable && entry.record instanceof Row ? entry.record.header : undefined;
    [header, alike] = [own, own === header ? alike + 1 : 1];
    if (header && alike === LINES_THAT_SHOW_A_TABLE) readFlat = flatLineReader(header);
    yield entry;
  }
}
