import { error, type Finding, warning } from '../../finding.js';
import { redcapRecordOf } from '../../input/form-marks.js';
import { fold } from '../../input/names.js';
import type { Notation } from '../../input/notation.js';
import type { SourceRecord } from '../../input/record.js';
import { textOf } from '../../input/value.js';
import type { Program, ProgramResource } from '../../template/program.js';
import { quote } from '../../wording.js';
import type { Entry } from '../entry.js';
import { hashText, KeyRegister } from '../key-register.js';
import { PatientFields } from './patient-fields.js';
import { comparePeople, type Detail } from './same-person.js';
import { TextStore } from './text-store.js';

/** One Patient of a record, held against the records before it. Nothing is remembered until `keep` is called. */
export interface Meeting {
  findings: Finding[];
  /** What earlier records gave, and this one leaves blank. */
  blanks: [field: string, text: string][];
  keep(): void;
}

const DETAIL_NAMES: Record<Detail, string> = { name: 'name', birthDate: 'birth date', gender: 'sex' };
const NO_BLANKS: Meeting['blanks'] = [];

function hashCells(cells: readonly string[]): number {
  let hash = 1;
  for (const cell of cells) hash = hashText(cell, hash);
  return hash;
}

/** Letter case, separators and leading zeros, in which two people's numbers do not differ. */
const looseSpelling = (identifier: string): string => identifier.toLowerCase().replace(/[\W_]+|(?<!\d)0+(?=\d)/g, '');

/** Remembers what a source has said of each patient, in about a hundred bytes. */
export class People {
  readonly #fields = new Map<ProgramResource, PatientFields>();
  readonly #byId = new KeyRegister();
  /** By what would show a person to be known under another id. */
  readonly #byLikeness = new KeyRegister();
  readonly #store = new TextStore();

  constructor({ resources }: Program, notationOf: (field: string) => Notation) {
    for (const patient of resources.filter(({ type }) => type === 'Patient'))
      this.#fields.set(patient, new PatientFields(patient, notationOf));
  }

  /** REDCap has who the patient is in the row of the first event only. A later row gets that. */
  ofRedcapEvent(record: SourceRecord): SourceRecord {
    const id = redcapRecordOf(record);
    if (id === undefined) return record;
    const fields = [...this.#fields].flatMap(([{ repeat }, { naming, of }]) =>
      repeat === undefined ? [naming, ...Object.values(of)].flat() : [],
    );
    const number = this.#byLikeness.find(`redcap ${id}`);
    const earlier = number === 0 ? [] : this.#store.read(number);
    const cells = fields.map((field, at) => textOf(record.get(field)) || (earlier[at] ?? ''));
    if (String(cells) !== String(earlier)) this.#byLikeness.keep(this.#store.add(cells));
    const blanks = fields.flatMap((field, at) =>
      cells[at] && textOf(record.get(field)) === '' ? [[field, cells[at]] as const] : [],
    );
    return blanks.length === 0 ? record : new Map([...record, ...blanks]);
  }

  /** Nothing when an earlier record has said just the same. `isVersion` lets a record correct who its patient is. */
  meet({ source, id, read }: Entry, record: SourceRecord, place: number, isVersion: boolean): Meeting | undefined {
    const fields = this.#fields.get(source) as PatientFields;
    const cells = fields.all.map((field) => textOf(read ? read(field) : record.get(field)));
    const number = this.#byId.find(id);
    if (number !== 0 && this.#byId.mark === hashCells(cells)) return undefined;
    const keep = (kept: readonly string[]): number => {
      const stored = this.#store.add([`${source.index} ${place}`, ...kept]);
      this.#byId.find(id);
      this.#byId.keep(stored, hashCells(kept));
      return stored;
    };
    if (number === 0) return this.#meetNew(source, cells, keep);
    const earlier = this.#recall(number);
    const findings = isVersion ? [] : disagreements(source, fields, cells, earlier);
    if (earlier.fields !== fields) return { findings, blanks: NO_BLANKS, keep: () => {} };
    const merged = cells.map((cell, at) => cell || (earlier.cells[at] ?? ''));
    const blanks = fields.all.flatMap((field, at): Meeting['blanks'] =>
      cells[at] === merged[at] ? [] : [[field, merged[at] ?? '']],
    );
    return { findings, blanks, keep: () => hashCells(merged) === hashCells(earlier.cells) || keep(merged) };
  }

  #meetNew(source: ProgramResource, cells: readonly string[], keep: (cells: readonly string[]) => number): Meeting {
    const fields = this.#fields.get(source) as PatientFields;
    const isNamed = fields.naming.length > 0;
    const { name, birthDate } = fields.of;
    const isTold = isNamed || [name, birthDate].every((some) => fields.textOf(some, cells) !== '');
    const likeness = !isTold
      ? ''
      : isNamed
        ? looseSpelling(fields.textOf(fields.naming, cells))
        : fold(fields.textOf(fields.all, cells));
    const key = `${source.index} ${likeness}`;
    const number = likeness === '' ? 0 : this.#byLikeness.find(key);
    return {
      findings: number === 0 ? [] : doubles(source, fields, cells, this.#recall(number)),
      blanks: NO_BLANKS,
      keep: () => {
        const stored = keep(cells);
        if (likeness !== '' && this.#byLikeness.find(key) === 0) this.#byLikeness.keep(stored);
      },
    };
  }

  #recall(number: number): Recalled {
    const [head = '', ...cells] = this.#store.read(number);
    const [index, record] = head.split(' ').map(Number);
    const [, fields] = [...this.#fields].find(([patient]) => patient.index === index) as [
      ProgramResource,
      PatientFields,
    ];
    return { fields, cells, record };
  }
}

interface Recalled {
  fields: PatientFields;
  cells: readonly string[];
  record: number | undefined;
}

function disagreements(
  { name: resource }: ProgramResource,
  fields: PatientFields,
  cells: readonly string[],
  earlier: Recalled,
): Finding[] {
  const { differing, areTwo } = comparePeople(earlier.fields.detailsIn(earlier.cells), fields.detailsIn(cells));
  const details = (
    areTwo && !differing.includes('name') && fields.of.name.length > 0 && differing.length < 2
      ? ['name' as const, ...differing]
      : differing
  )
    .map((it) => DETAIL_NAMES[it])
    .join(' and ');
  const [field = fields.all[0]] = fields.naming;
  const identifier = fields.textOf(fields.naming, cells);
  if (areTwo) {
    const message = `Record ${earlier.record} has this identifier too, for someone with another ${details}. The two would become one Patient.`;
    return [
      error(
        {
          code: 'identifier-of-another',
          message,
          fix: `Correct one of the records. If ${quote(identifier)} stands for no number, put it in the column "missing".`,
        },
        { field, resource },
      ),
    ];
  }
  const message = `Record ${earlier.record} gives this patient another ${details}. This record's is sent.`;
  return differing
    .slice(0, 1)
    .map((detail) =>
      warning(
        { code: 'details-differ', message, fix: 'Correct the record that is wrong.' },
        { field: fields.of[detail][0], resource },
      ),
    );
}

function doubles(
  { name: resource }: ProgramResource,
  fields: PatientFields,
  cells: readonly string[],
  earlier: Recalled,
): Finding[] {
  if (fields.naming.length === 0) {
    const message = `Record ${earlier.record} has a patient with the same name and birth date. No identifier joins them, so they are two Patients.`;
    const fix =
      'Add a row on identifier.value for this person. Its "value" may be made of fields, such as the mother\'s number and the birth date.';
    return [warning({ code: 'patient-doubled', message, fix }, { field: fields.of.name[0], resource })];
  }
  const [ours, theirs] = [cells, earlier.cells].map((some) => fields.textOf(fields.naming, some));
  if (ours === theirs || comparePeople(fields.detailsIn(earlier.cells), fields.detailsIn(cells)).areTwo) return [];
  const message = `Record ${earlier.record} writes ${quote(ours ?? '')} as ${quote(theirs ?? '')}. They are two identifiers, so the person becomes two Patients.`;
  return [
    warning(
      { code: 'identifier-spelled-twice', message, fix: 'Write it in one way in the source.' },
      { field: fields.naming[0], resource },
    ),
  ];
}
