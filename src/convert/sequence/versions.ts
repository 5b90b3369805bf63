import { unique } from '../../collections.js';
import { ownCodeKey, subjectElement } from '../../fhir/resource-types.js';
import { error, type Finding } from '../../finding.js';
import { SUBMISSION_NUMBER } from '../../input/form-marks.js';
import { FORM_ID_FIELDS, type SourceRecord } from '../../input/record.js';
import { textOf } from '../../input/value.js';
import type { Operand, Program } from '../../template/program.js';
import { identifiersOf } from '../../template/record-key.js';
import { fieldsBehind, operandAt, readersByField } from '../../template/trace.js';
import { listSome } from '../../wording.js';
import { hashText, KeyRegister } from '../key-register.js';
import { MARK_THE_KEY, repeatedKey } from '../record-key.js';

/** What must be the same in two records with one key, for the later to be a version of the earlier. */
interface Sameness {
  fields: readonly string[];
  /** Completes "has the same key, and …". */
  difference: string;
}

const ANY: Sameness = { fields: [], difference: '' };

function patientFields({ resources }: Program): string[] {
  const patient = resources.find(({ type, repeat }) => type === 'Patient' && repeat === undefined);
  const subjects = resources.flatMap(
    (resource) => operandAt(resource, `${subjectElement(resource.type)?.key}.reference`) ?? [],
  );
  return fieldsBehind(
    patient
      ? identifiersOf(patient)
          .slice(0, 1)
          .map(({ value }) => value)
      : subjects,
  );
}

export const isFormId = ([first]: readonly Operand[]): boolean =>
  first?.kind === 'field' && [SUBMISSION_NUMBER, ...FORM_ID_FIELDS].includes(first.name);

/** A form's id names one submission. A stated key or a visit's number may come again for someone else, and a patient and a day for anything. */
function samenessUnder(parts: readonly Operand[], program: Program, areVersions: boolean): Sameness {
  const [first] = parts;
  if (isFormId(parts)) return ANY;
  const patient = patientFields(program);
  if (areVersions || first?.producer?.call.type === 'joinKey')
    return { fields: patient, difference: 'another patient' };
  const single = program.resources.filter(({ forEach }) => !forEach);
  const dates = fieldsBehind(single.flatMap((it) => (it.type === 'Encounter' && operandAt(it, 'period.start')) || []));
  if (
    fieldsBehind(parts).some((field) => dates.includes(field)) &&
    fieldsBehind(parts).some((field) => patient.includes(field))
  )
    return { fields: [...readersByField(program).keys()], difference: 'other answers' };
  const tests = fieldsBehind(
    single.flatMap((it) => (it.type === 'Observation' && operandAt(it, `${ownCodeKey(it.type)}.coding.0.code`)) || []),
  );
  const fields = unique([...patient, ...dates.slice(0, 1), ...tests]);
  return { fields, difference: `another ${listSome(fields).replace(/, (?!.*, )/, ' or ')}` };
}

/** A record, held against the earlier one with its key. */
export interface Version {
  /** The number of the record that it replaces, or 0. */
  replaces: number;
  /** It has the form's own id, so it may correct even who its patient is. */
  corrects?: boolean;
  finding?: Finding;
  keep(): void;
}

/** Tells a later version of a record from another record that would replace it. */
export class RecordVersions {
  readonly #keys = new KeyRegister();
  readonly #sameness: readonly Sameness[];

  constructor(program: Program, areVersions: boolean) {
    this.#sameness = program.recordKeys.map((parts) => samenessUnder(parts, program, areVersions));
  }

  /** `keep` must be called before the next record is. */
  of(key: string, keyIndex: number, record: SourceRecord, place: number): Version {
    const keys = this.#keys;
    const { fields, difference } = this.#sameness[keyIndex] ?? ANY;
    let mark = 0;
    for (const field of fields) mark = hashText(textOf(record.get(field)), mark);
    const earlier = keys.find(key);
    const keep = (): void => keys.keep(place, mark);
    if (earlier === 0) return { replaces: 0, keep };
    if (keys.mark === mark)
      return { replaces: earlier, corrects: fields.length === 0 && keyIndex >= 0, finding: repeatedKey(earlier), keep };
    const message = `Record ${earlier} has the same key, and ${difference}. This record would replace it.`;
    return { replaces: 0, finding: error({ code: 'repeated-record-key', message, fix: MARK_THE_KEY }), keep };
  }
}
