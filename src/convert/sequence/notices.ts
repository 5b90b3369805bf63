import { unique } from '../../collections.js';
import { traitsOf } from '../../fhir/resource-types.js';
import { type Finding, warning } from '../../finding.js';
import { cellsOf, isRepeat, isWithin } from '../../input/cells.js';
import { isEdited } from '../../input/form-marks.js';
import { fold, similarName } from '../../input/names.js';
import { FORM_ID_FIELDS, isFormMetadata, recordLinker, type SourceRecord } from '../../input/record.js';
import { type Header, Row } from '../../input/row.js';
import { isBlank } from '../../input/value.js';
import { fieldsKnown } from '../../template/fields.js';
import type { Program } from '../../template/program.js';
import { repeatCoverage } from '../../template/repeats.js';
import { fieldsBehind, readersByField } from '../../template/trace.js';
import { listSome } from '../../wording.js';
import { keyParts } from '../conditions.js';
import type { Entry } from '../entry.js';

/** What a source shows about the form and the template, apart from its values. */

const lastStep = (field: string): string => fold(field.slice(field.lastIndexOf('/') + 1));

/** Tells, once for each, of fields that hold a value and that the template neither reads nor ignores. */
export function unreadFieldWatcher(program: Program): (record: SourceRecord) => Finding[] {
  const settled = new Set(fieldsKnown(program));
  const isCovered = repeatCoverage(program);
  const link = recordLinker(settled);
  let settledHeader: Header | undefined;
  const isAllSettled = (record: SourceRecord): boolean => {
    if (!(record instanceof Row && record.header === settledHeader))
      for (const field of record.keys()) if (!settled.has(field)) return false;
    if (record instanceof Row) settledHeader = record.header;
    return !(record instanceof Row ? record.cells : [...record.values()]).some(isRepeat);
  };
  return (record) => {
    const findings: Finding[] = [];
    if (isAllSettled(record)) return findings;
    const linked = link(record);
    for (const { field, value, repeats } of cellsOf(linked)) {
      if (settled.has(field) || isBlank(value) || isRepeat(value) || isCovered(field, repeats)) continue;
      settled.add(field);
      if (isFormMetadata(field)) continue;
      const absent = [...readersByField(program).keys()].filter((other) => !linked.has(other));
      const former = absent.find((other) => lastStep(other) === lastStep(field)) ?? similarName(field, absent);
      const message = 'The template does not read this field, so it is sent for no record.';
      const fix =
        former &&
        `The record has no ${former}. If the form has renamed it, give the new name a row, and generate again.`;
      findings.push(warning({ code: 'unmapped-field', message, fix }, { field }));
    }
    return findings;
  };
}

/** A column that an export lacks is not the same as one that everybody left blank. */
export class ColumnWatcher {
  readonly #unseen: Set<string>;
  readonly #link: (record: SourceRecord) => SourceRecord;
  #first: SourceRecord | undefined;
  #records = 0;
  /** A form's JSON leaves out what was not answered, and a table's has the same keys in each record. */
  #isTable = true;

  constructor(
    program: Program,
    private readonly header: readonly string[] | undefined,
  ) {
    const repeats = program.resources.flatMap(({ repeat }) => repeat ?? []);
    this.#unseen = new Set(
      [...readersByField(program).keys()].filter((field) => !repeats.some((repeat) => isWithin(field, repeat))),
    );
    this.#link = recordLinker(fieldsKnown(program));
    if (header) this.#strike(new Map(header.map((name) => [name, '0'])));
  }

  see(record: SourceRecord): void {
    this.#records++;
    if (this.#unseen.size === 0 || !this.#isTable) return;
    const first = this.#first ?? record;
    const isAlike =
      record instanceof Row && first instanceof Row
        ? record.header === first.header
        : String([...record.keys()]) === String([...first.keys()]);
    if (!this.#first || !isAlike) this.#strike(record);
    this.#first = first;
    this.#isTable = this.header !== undefined || (isAlike && !FORM_ID_FIELDS.some((id) => record.has(id)));
  }

  #strike(record: SourceRecord): void {
    for (const field of this.#link(record).keys()) this.#unseen.delete(field);
  }

  /** The fields outside repeats that no record so far has shown to be columns. */
  get unseen(): string[] {
    return [...this.#unseen];
  }

  /** Once all records are seen. */
  get absent(): string[] {
    return this.#isTable && this.#records >= (this.header ? 1 : 2) ? [...this.#unseen] : [];
  }

  findings(): Finding[] {
    const fields = this.absent;
    if (fields.length === 0) return [];
    const message = `The source has no column ${listSome(fields, 20)}, which the template reads. Every record is converted as if it were blank.`;
    return [
      warning(
        { code: 'column-missing', message, fix: 'Export it too, or make its resource "ignore" and generate again.' },
        { field: fields[0] },
      ),
    ];
  }
}

/** A Bundle says what a record has now. It cannot take back what an earlier version gave. */
export function editWatcher({ resources }: Program): (record: SourceRecord, entries: readonly Entry[]) => Finding[] {
  const optional = resources.flatMap((resource) => {
    const { forEach, keyField, type } = resource;
    const [field] = fieldsBehind(forEach ?? keyParts(keyField, resource).slice(-1));
    return field === undefined || traitsOf(type).isTimeless ? [] : { resource, field };
  });
  return (record, entries) => {
    if (optional.length === 0 || !isEdited(record)) return [];
    const open = optional.filter(
      ({ resource }) => resource.forEach || !entries.some(({ source }) => source === resource),
    );
    const fields = unique(open.map(({ field }) => field));
    const message = `The record was edited. What an earlier version gave for ${listSome(fields, 20)}, and this one does not, stays on a server that has it.`;
    return fields.length === 0
      ? []
      : [warning({ code: 'edited-record', message, fix: 'Send it with fhirloom run, which knows what was sent.' })];
  };
}
