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
import { type ConvertOptions, compileConverterTo } from './converter.js';
import { PiecedEntry } from './entry.js';
import { KeyRegister } from './key-register.js';

export interface RecordOutcome {
  /** Absent when the record is refused. */
  entries?: PiecedEntry[];
  findings: Finding[];
}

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
  let convert = compileConverterTo(PiecedEntry, program, options);
  let hasReadColumns = false;
  for await (const entry of records.entries()) {
    if (entry.unreadable) {
      yield { findings: [entry.unreadable] };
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
    const { entries, key } = conversion;
    const findings = [...warnOfUnread(record), ...warnOfRepeat(key, place), ...conversion.findings];
    yield {
      entries,
      findings: findings.map((finding) => ({ ...finding, ...place })),
    };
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
    if (first === record) return [];
    const message = `Record ${first} has the same key, so on a server this record replaces it.`;
    const fix = "If they are different records, change the template's recordKey.";
    return [warning({ code: 'repeated-record-key', message, fix })];
  };
}
