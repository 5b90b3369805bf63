import { alone } from '../collections.js';
import type { Finding } from '../finding.js';
import { cellsOf } from '../input/cells.js';
import type { Notation } from '../input/notation.js';
import { NotationDetector } from '../input/notation-detector.js';
import { recordLinker, type SourceRecord } from '../input/record.js';
import type { RecordEntry, RecordFile } from '../input/record-file.js';
import { fieldsKnown } from '../template/fields.js';
import type { Program } from '../template/program.js';
import type { Conversion, Converter } from './converter.js';
import { type ConvertOptions, compileConverter, notationFinder } from './converter.js';
import type { Entry } from './entry.js';
import type { PlacedConversion } from './panels.js';
import { joinPanels, joinsRecords } from './panels.js';
import { ColumnWatcher, editWatcher, unreadFieldWatcher } from './sequence/notices.js';
import type { SequencedConversion, SequenceOptions } from './sequence/sequence.js';
import { RecordSequence } from './sequence/sequence.js';

/** What became of a record. One without `record` is a finding about the source, or a row that cannot be read. */
export type RecordOutcome = Pick<
  RecordConversion,
  'entries' | 'skipped' | 'replaces' | 'findings' | 'record' | 'remainder'
> & {
  /** The record's number in its source. */
  number?: number;
  /** After the last record: the fields for which the source has no column. */
  absent?: readonly string[];
};

/** A row of a source, as it is to be converted. */
export interface SourceRow {
  /** From 1. */
  position: number;
  entry: RecordEntry;
  /** What was known of the columns when it was read. */
  columns: ConvertOptions['columns'];
}

/** Gives each row in order, with its conversion if another thread has made it. */
export type ConvertAhead = (rows: AsyncIterable<SourceRow>) => AsyncIterable<[SourceRow, Conversion?]>;

const isAmbiguity = ({ code }: Finding): boolean => code === 'ambiguous-date' || code === 'ambiguous-number';

/** What each field's values show about its notation. */
async function readColumns(records: RecordFile, fields: readonly string[]): Promise<Map<string, Notation>> {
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
  ahead?: ConvertAhead,
): AsyncGenerator<RecordOutcome> {
  const warnOfUnread = unreadFieldWatcher(program);
  const warnOfEdit = editWatcher(program);
  const columns = new ColumnWatcher(program, records.header);
  const converter = new SourceConverter(program, options, (given) => compileConverter(program, given), ahead);
  const rows = (): AsyncIterable<RecordConversion> => converter.each(records);
  for await (const row of joinsRecords(program) ? joinPanels(rows) : rows()) {
    const { record, linked, place, entries, skipped, replaces, remainder } = row;
    if (record) columns.see(record);
    const findings = [
      ...(record ? warnOfUnread(record) : []),
      ...row.findings,
      ...(linked && entries ? (remainder?.ofEdit ?? warnOfEdit(linked, entries)) : []),
    ];
    yield {
      record,
      number: place.record,
      entries,
      skipped,
      replaces,
      remainder,
      findings: findings.map((finding) => ({ ...finding, ...place })),
    };
  }
  const findings = columns.findings();
  if (findings.length > 0) yield { findings, absent: columns.absent };
}

/** It has no record when that cannot be read. */
export interface RecordConversion extends PlacedConversion, SequencedConversion {
  /** Among the source's rows, from 1. */
  position: number;
  record?: SourceRecord;
}

/** Converts the records of a source, each in the light of those before it. The source may be read more than once. */
export class SourceConverter {
  #convert: Converter;
  #columns: ReadonlyMap<string, Notation> | undefined;
  /** Whether a whole reading has shown that no record needs those before it. */
  #standAlone = false;

  constructor(
    private readonly program: Program,
    private readonly options: ConvertOptions & Pick<SequenceOptions, 'areVersions'>,
    private readonly compile: (options: ConvertOptions) => Converter,
    private readonly ahead: ConvertAhead = alone,
  ) {
    this.#convert = compile(options);
  }

  /** The resources that a void record would give, by which its earlier version can be found. */
  asIfLive(linked: SourceRecord, key: string): Entry[] {
    return this.#convert(linked, { key, resources: new Set(this.program.resources) }).entries ?? [];
  }

  /** With `wanted`, the records at other positions are passed over, unless those need them. */
  async *each(records: RecordFile, wanted?: ReadonlyMap<number, unknown>): AsyncGenerator<RecordConversion> {
    const { program, options } = this;
    const notationOf = (field: string): Notation =>
      notationFinder(program, { ...options, columns: this.#columns })(field);
    const sequence = wanted && this.#standAlone ? undefined : new RecordSequence(program, { ...options, notationOf });
    for await (const [{ position, entry, columns }, early] of this.ahead(this.#rows(records, sequence, wanted))) {
      const { place } = entry;
      if (entry.unreadable) {
        yield { position, place, findings: [entry.unreadable] };
        continue;
      }
      const { record } = entry;
      let conversion = early && columns === this.#columns ? early : this.#convert(record);
      // Most files have no 03/04/2024 to settle, and are read only once.
      if (!this.#columns && conversion.findings.some(isAmbiguity)) {
        this.#columns = await readColumns(records, fieldsKnown(program));
        this.#convert = this.compile({ ...options, columns: this.#columns });
        conversion = this.#convert(record);
      }
      const admitted = sequence?.admit(conversion, place.record ?? position, this.#convert) ?? conversion;
      yield { position, record, place, ...admitted };
    }
    if (sequence) this.#standAlone = !sequence.hasAmended;
  }

  async *#rows(
    records: RecordFile,
    sequence: RecordSequence | undefined,
    wanted: ReadonlyMap<number, unknown> | undefined,
  ): AsyncGenerator<SourceRow> {
    let position = 0;
    for await (const given of records.entries()) {
      position++;
      if (!sequence && !wanted?.has(position)) continue;
      const entry =
        given.unreadable || !sequence ? given : { record: sequence.prepare(given.record), place: given.place };
      yield { position, entry, columns: this.#columns };
    }
  }
}
