import { type Finding, type Place, warning } from '../finding.js';
import { cellsOf, isRepeat } from '../input/cells.js';
import type { Notation } from '../input/notation.js';
import { NotationDetector } from '../input/notation-detector.js';
import { isFormMetadata, recordLinker, type SourceRecord } from '../input/record.js';
import type { RecordFile } from '../input/records.js';
import { isBlank } from '../input/value.js';
import { fieldsKnown } from '../template/fields.js';
import type { Program } from '../template/program.js';
import { repeatCoverage } from '../template/repeats.js';
import type { Conversion } from './converter.js';
import { type ConvertOptions, compileConverterTo } from './converter.js';
import { PiecedEntry } from './entry.js';
import { KeyRegister } from './key-register.js';
import type { PlacedConversion } from './panels.js';
import { joinPanels, joinsRecords } from './panels.js';
import { repeatedKey } from './record-key.js';

export type RecordOutcome = Pick<Conversion<PiecedEntry>, 'entries' | 'skipped' | 'findings'>;

export const isAmbiguity = ({ code }: Finding): boolean => code === 'ambiguous-date' || code === 'ambiguous-number';

/** What each field's values show about its notation. */
export async function readColumns(records: RecordFile, fields: readonly string[]): Promise<Map<string, Notation>> {
  const link = recordLinker(fields);
  const columns = new Map(fields.map((field) => [field, new NotationDetector()]));
  for await (const entry of records.entries()) {
    if (!entry.unreadable) for (const { field, value } of cellsOf(link(entry.record))) columns.get(field)?.add(value);
  }
  return new Map([...columns].map(([field, { notation }]) => [field, notation]));
}

/** Converts a file's records one by one, in order. A record that is refused does not stop the others. */
export async function* convertRecords(
  program: Program,
  options: ConvertOptions,
  records: RecordFile,
): AsyncGenerator<RecordOutcome> {
  const warnOfUnread = unreadFieldWatcher(program);
  const warnOfRepeat = repeatedKeyWatcher();
  const rows = (): AsyncIterable<RecordConversion> => convertEach(program, options, records);
  const withJson = (entry: PiecedEntry, json: string): PiecedEntry => new PiecedEntry(entry.source, entry, [json]);
  for await (const row of joinsRecords(program) ? joinPanels(rows, withJson) : rows()) {
    const { record, place, entries, key, skipped } = row;
    const findings = [
      ...(record ? warnOfUnread(record) : []),
      ...(entries ? warnOfRepeat(key, place) : []),
      ...row.findings,
    ];
    yield { entries, skipped, findings: findings.map((finding) => ({ ...finding, ...place })) };
  }
}

/** It has no record when that cannot be read. */
type RecordConversion = PlacedConversion<PiecedEntry> & { record?: SourceRecord };

async function* convertEach(
  program: Program,
  options: ConvertOptions,
  records: RecordFile,
): AsyncGenerator<RecordConversion> {
  let convert = compileConverterTo(PiecedEntry, program, options);
  let hasReadColumns = false;
  for await (const entry of records.entries()) {
    if (entry.unreadable) {
      yield { place: {}, findings: [entry.unreadable] };
      continue;
    }
    const { record, place } = entry;
    let conversion = convert(record);
    // Most files have no 03/04/2024 to settle, and are read only once.
    if (!hasReadColumns && conversion.findings.some(isAmbiguity)) {
      hasReadColumns = true;
      convert = compileConverterTo(PiecedEntry, program, {
        ...options,
        columns: await readColumns(records, fieldsKnown(program)),
      });
      conversion = convert(record);
    }
    const { entries, key, skipped, panel, findings } = conversion;
    yield { record, place, entries, key, skipped, panel, findings };
  }
}

/** Tells, once for each, of fields that hold a value and that the template neither reads nor ignores. */
export function unreadFieldWatcher(program: Program): (record: SourceRecord) => Finding[] {
  const settled = new Set(fieldsKnown(program));
  const isCovered = repeatCoverage(program);
  const link = recordLinker(settled);
  const isAllSettled = (record: SourceRecord): boolean => {
    for (const field of record.keys()) if (!settled.has(field)) return false;
    for (const value of record.values()) if (isRepeat(value)) return false;
    return true;
  };
  return (record) => {
    const findings: Finding[] = [];
    if (isAllSettled(record)) return findings;
    for (const { field, value, repeats } of cellsOf(link(record))) {
      if (settled.has(field) || isBlank(value) || isRepeat(value)) continue;
      if (isCovered(field, repeats)) continue;
      settled.add(field);
      const message = 'The template does not read this field, so it is sent for no record.';
      if (!isFormMetadata(field)) findings.push(warning({ code: 'unmapped-field', message }, { field }));
    }
    return findings;
  };
}

export function repeatedKeyWatcher(): (key: string | undefined, place: Place) => Finding[] {
  const firstSeen = new KeyRegister();
  return (key, { record }) => {
    const first = key === undefined || record === undefined ? record : firstSeen.firstWith(key, record);
    return first === record ? [] : [repeatedKey(first)];
  };
}
