import { isFormId } from '../convert/sequence/versions.js';
import { sourceVersionOf } from '../input/form-marks.js';
import { isFormMetadata } from '../input/record.js';
import { textOf } from '../input/value.js';
import type { Program } from '../template/program.js';
import { fieldsBehind, readersByField } from '../template/trace.js';
import type { RecordAbout } from './log/log.js';
import type { ReadRecord } from './reading.js';
import { digest } from './submission.js';

/** Gives what the log keeps about a record beside its outcome, so that a later run can tell versions and corrections. */
export function recordDescriber(program: Program, order: string | undefined): (read: ReadRecord) => RecordAbout {
  const keyFields = program.recordKeys.map((parts) => fieldsBehind(parts));
  const keyRules = keyFields.map((fields) => digest(fields, 8));
  const answers = [...readersByField(program).keys()].filter((field) => !isFormMetadata(field));
  const fieldsAt = (type: string, path: RegExp): string[] =>
    fieldsBehind(
      program.resources
        .flatMap((it) => (it.type === type ? it.assignments : []))
        .flatMap((it) => (path.test(it.path) ? it.operand : [])),
    );
  const [names, births, visits] = [
    fieldsAt('Patient', /^name\./),
    fieldsAt('Patient', /^birthDate$/),
    fieldsAt('Encounter', /^period\.start$/),
  ];

  const identifiers = fieldsAt('Patient', /^identifier\./);

  return ({ linked, keyIndex = -1, entries }) => {
    const keyRule = keyRules[keyIndex];
    if (!linked) return { keyRule };
    const cells = (fields: readonly string[]): string[] => fields.map((field) => textOf(linked.get(field)));
    const parts = keyFields[keyIndex] ?? [];
    const isNamed = cells(names).some(Boolean) && cells(visits).some(Boolean);
    const visit = isNamed ? [[...names, ...births, ...visits]] : [];
    // A form's id is never mistyped, but an edit may renew it. Any other key may have one part corrected.
    const likeness = isFormId(program.recordKeys[keyIndex] ?? [])
      ? visit.map((fields) => cells([...identifiers, ...fields]))
      : [...parts.map((part) => answers.filter((field) => field !== part)), ...visit].map(cells);
    return {
      version: sourceVersionOf(linked, order),
      likeness: entries && likeness.map((texts) => digest(texts, 12)),
      keyRule,
    };
  };
}
