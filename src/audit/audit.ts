import { groupBy, remember } from '../collections.js';
import { type ConvertOptions, notationFinder } from '../convert/converter.js';
import { withholdingIn } from '../convert/fates.js';
import { type ConvertAhead, convertRecords, type RecordOutcome } from '../convert/stream.js';
import { type Finding, isError, warning } from '../finding.js';
import { fieldsOfItem, isRepeat } from '../input/cells.js';
import { recordLinker, type SourceRecord } from '../input/record.js';
import type { RecordFile } from '../input/records.js';
import type { Value } from '../input/value.js';
import { isBlank, isObject } from '../input/value.js';
import { fieldsKnown } from '../template/fields.js';
import type { Program } from '../template/program.js';
import { readersByField } from '../template/trace.js';
import { count, listSome, quote } from '../wording.js';
import { fieldRules } from './field-rules.js';
import { type FieldAudit, FieldTally, type ReadValue } from './field-tally.js';

/** Every record that is read is counted under one of the other four. */
export type RecordCounts = Record<'read' | 'converted' | 'skipped' | 'replaced' | 'refused', number>;

export interface Audit {
  records: RecordCounts;
  fields: FieldAudit[];
  /** One for each kind of fault in each field, with the number of records that have it. */
  findings: (Finding & { records?: number })[];
}

/** Runs a template over a whole export. `onRecord` hears of each, also when the source is read a second time. */
export async function auditRecords(
  program: Program,
  options: ConvertOptions,
  records: RecordFile,
  onRecord: () => void = () => {},
  ahead?: ConvertAhead,
): Promise<Audit> {
  const read = async (replaced: ReadonlySet<number>): Promise<Auditor> => {
    const auditor = new Auditor(program, options, replaced);
    for await (const outcome of convertRecords(program, options, records, ahead)) {
      if (auditor.add(outcome)) onRecord();
    }
    return auditor;
  };
  const first = await read(new Set());
  // Only the end of the source shows which versions stand.
  return (first.replaced.size === 0 ? first : await read(first.replaced)).finish();
}

class Auditor {
  /** The numbers of the records that a later version replaces. */
  readonly replaced = new Set<number>();
  readonly #counts: RecordCounts = { read: 0, converted: 0, skipped: 0, replaced: 0, refused: 0 };
  readonly #tallies: Map<string, FieldTally>;
  #absent: readonly string[] = [];
  readonly #kinds = new Map<string, { first: Finding; records: number }>();
  readonly #withholds: (finding: Finding) => boolean;
  readonly #link: (record: SourceRecord) => SourceRecord;

  constructor(
    program: Program,
    options: ConvertOptions,
    private readonly known: ReadonlySet<number>,
  ) {
    const notationOf = notationFinder(program, options);
    const ruleOf = fieldRules(program, notationOf);
    const repeats = program.resources.map(({ repeat }) => repeat);
    const fields = [...readersByField(program).keys()].filter((field) => !repeats.includes(field));
    this.#tallies = new Map(fields.map((field) => [field, new FieldTally(field, ruleOf(field), notationOf(field))]));
    this.#withholds = withholdingIn(program);
    this.#link = recordLinker(fieldsKnown(program));
  }

  /** Whether the outcome is that of a record. */
  add({ record, number = 0, entries, skipped, replaces, absent, findings }: RecordOutcome): boolean {
    if (replaces) this.replaced.add(replaces);
    if (absent) this.#absent = absent;
    const isReplaced = this.known.has(number);
    for (const [kind, [first]] of groupBy(
      isReplaced ? [] : findings,
      ({ severity, code, field, withheld }) => `${severity} ${code} ${field} ${withheld}`,
    ))
      remember(this.#kinds, kind, () => ({ first, records: 0 })).records++;
    const fate = findings.some(isError)
      ? 'refused'
      : isReplaced
        ? 'replaced'
        : entries || skipped === 'joined'
          ? 'converted'
          : skipped && 'skipped';
    if (!fate) return false;
    this.#counts.read++;
    this.#counts[fate]++;
    if (fate !== 'converted' || !record) return true;
    const withholding = groupBy(findings.filter(this.#withholds), ({ field }) => field);
    const last = { position: this.#counts.converted, record: number };
    for (const [field, values] of groupBy(this.#valuesIn(this.#link(record)), (it) => it.field))
      this.#tallies.get(field)?.add(values, withholding.get(field) ?? [], last);
    return true;
  }

  *#valuesIn(
    record: SourceRecord,
    outer?: ReadValue['read'],
    place?: string,
  ): Generator<ReadValue & { field: string }> {
    const read = (field: string): Value => (record.has(field) ? record.get(field) : outer?.(field));
    for (const [field, value] of record) {
      if (this.#tallies.has(field) && !isBlank(value)) yield { field, value, read, place };
      for (const [at, item] of (isRepeat(value) ? value : []).entries()) {
        if (isObject(item))
          yield* this.#valuesIn(this.#link(fieldsOfItem(field, item)), read, [place ?? [], at + 1].flat().join('.'));
      }
    }
  }

  finish(): Audit {
    const { converted } = this.#counts;
    const fields = [...this.#tallies.values()].map((tally) => ({
      ...tally.finish(converted),
      isMissing: this.#absent.includes(tally.field) || undefined,
    }));
    const said = [...this.#kinds.values()].map(({ first, records }) =>
      records === 1
        ? first
        : { ...first, message: `${first.message} (Also in ${count(records - 1, 'more record')}.)`, records },
    );
    return {
      records: this.#counts,
      fields,
      findings: [
        ...said,
        ...fields.flatMap(columnFindings),
        ...emptyColumns(
          fields.filter(({ field }) => !this.#absent.includes(field)),
          converted,
        ),
      ],
    };
  }
}

function columnFindings({ field, filled, spikes, reasons, silentAfter }: FieldAudit): Finding[] {
  const sentSpikes = spikes.filter(
    ({ answer, count: times }) => !reasons.some((it) => it.example === answer && it.count >= times),
  );
  return [
    ...sentSpikes.map(({ answer, count: times }) => ({
      code: 'spike',
      message: `${quote(answer)} is ${times} of its ${filled} values, far more than any other.`,
      fix: `If it stands for no value, put ${answer} in the column "missing".`,
    })),
    ...(silentAfter === undefined
      ? []
      : [
          {
            code: 'column-silent',
            message: `No record after record ${silentAfter} has a value here.`,
            fix: 'Check whether the form has renamed or dropped the question.',
          },
        ]),
  ].map((problem) => warning(problem, { field }));
}

function emptyColumns(fields: readonly FieldAudit[], converted: number): Finding[] {
  const empty = fields.filter(({ filled }) => filled === 0).map(({ field }) => field);
  const message = `No record has a value for ${listSome(empty, 20)}.`;
  return empty.length === 0 || converted === 0
    ? []
    : [
        warning(
          { code: 'column-empty', message, fix: 'Check that the export has them, under these names.' },
          { field: empty[0] },
        ),
      ];
}
