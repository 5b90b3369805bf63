import { MOTHER_NIK, NIK } from '../fhir/terminology/systems.js';
import { FORM_ID_FIELDS } from '../input/record.js';
import type { Operand, ProgramResource } from './program.js';
import type { Template } from './schema.js';
import { constantAt, fieldsBehind, operandAt } from './trace.js';

export function writtenRecordKeys({ recordKey }: Template): string[][] | undefined {
  if (recordKey === undefined || recordKey.length === 0) return undefined;
  if (typeof recordKey === 'string') return [[recordKey]];
  return recordKey.every((part) => typeof part === 'string') ? [recordKey] : recordKey;
}

/** The identifiers that a resource takes from the record, a NIK first. */
export function identifiersOf(resource: ProgramResource): { value: Operand; system?: string }[] {
  return resource.assignments
    .filter(({ path, operand }) => /^identifier\.\d+\.value$/.test(path) && fieldsBehind(operand).length > 0)
    .map(({ path, operand }) => ({ value: operand, system: constantAt(resource, path.replace(/value$/, 'system')) }))
    .sort((a, b) => Number(b.system === NIK) - Number(a.system === NIK));
}

/** The form's own id, else an Encounter's identifier, else the patient's identifier with the first visit date. */
export function defaultRecordKeys(resources: readonly ProgramResource[]): Operand[][] {
  const single = resources.filter(({ forEach }) => !forEach);
  const encounters = single.filter(({ type }) => type === 'Encounter');
  const patient = single.find(({ type }) => type === 'Patient');
  // Twins share their mother's NIK, and may be seen on one day.
  const person = patient && identifiersOf(patient).find(({ system }) => system !== MOTHER_NIK)?.value;
  const dates = encounters.flatMap((encounter) => operandAt(encounter, 'period.start') ?? []);
  return [
    ...FORM_ID_FIELDS.map((name): Operand[] => [{ kind: 'field', name }]),
    ...encounters.flatMap((encounter) => identifiersOf(encounter).slice(0, 1)).map(({ value }) => [value]),
    ...(person ? dates.filter((date) => fieldsBehind(date).length > 0).map((date) => [person, date]) : []),
  ];
}
