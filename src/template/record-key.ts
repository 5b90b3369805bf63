import { mentions } from '../input/names.js';
import { FORM_ID_FIELDS } from '../input/record.js';
import { WORDS } from '../locales/words.js';
import { motherScheme, nationalFirst, ownScheme } from '../targets/national/countries.js';
import type { Operand, ProgramResource } from './program.js';
import type { Template } from './schema.js';
import { constantAt, fieldsBehind, operandAt } from './trace.js';

/** A family card's number has 16 digits too, and is the same for everyone on it. */
export const namesOthers = (text: string): boolean => mentions(text, WORDS.people.household);

/** Whether an identifier, by its system and by the wording of its field, names one person. */
export const isOwnIdentifier = (system: string | undefined, wording: string): boolean =>
  ownScheme(system) !== undefined || (!motherScheme(system) && !namesOthers(wording));

export function writtenRecordKeys({ recordKey }: Template): string[][] | undefined {
  if (recordKey === undefined || recordKey.length === 0) return undefined;
  if (typeof recordKey === 'string') return [[recordKey]];
  return recordKey.every((part) => typeof part === 'string') ? [recordKey] : recordKey;
}

/** The identifiers that a resource takes from the record, a national one first. */
export function identifiersOf(resource: ProgramResource): { value: Operand; system?: string }[] {
  return resource.assignments
    .filter(({ path, operand }) => /^identifier\.\d+\.value$/.test(path) && fieldsBehind(operand).length > 0)
    .map(({ path, operand }) => ({ value: operand, system: constantAt(resource, path.replace(/value$/, 'system')) }))
    .sort(nationalFirst);
}

/** The form's own id, else an Encounter's identifier, else the patient's identifier with the first visit date. */
export function defaultRecordKeys(resources: readonly ProgramResource[]): Operand[][] {
  const single = resources.filter(({ forEach }) => !forEach);
  const encounters = single.filter(({ type }) => type === 'Encounter');
  const patient = single.find(({ type }) => type === 'Patient');
  // Twins share their mother's number and a family its card, and they may be seen on one day.
  const person =
    patient &&
    identifiersOf(patient).find(({ system, value }) => isOwnIdentifier(system, fieldsBehind(value).join(' ')))?.value;
  const dates = encounters.flatMap((encounter) => operandAt(encounter, 'period.start') ?? []);
  return [
    ...FORM_ID_FIELDS.map((name): Operand[] => [{ kind: 'field', name }]),
    ...encounters.flatMap((encounter) => identifiersOf(encounter).slice(0, 1)).map(({ value }) => [value]),
    ...(person ? dates.filter((date) => fieldsBehind(date).length > 0).map((date) => [person, date]) : []),
  ];
}
