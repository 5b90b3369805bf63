import { sole, unique } from '../collections.js';
import { isWholeNik } from '../fhir/identifiers.js';
import { MOTHER_NIK, NIK } from '../fhir/terminology/systems.js';
import { fold, mentions } from '../input/names.js';
import { textOf } from '../input/value.js';
import { identifiersOf, namesOthers } from '../template/record-key.js';
import { fieldsBehind } from '../template/trace.js';
import type { Planning, PlanRow } from './planning.js';

/** An identifier's system: the row's, the reference template's for that field, or the NIK's where the row says NIK. */
export function identifierSystem(entry: PlanRow, planning: Planning): string | undefined {
  if (entry.system !== undefined && entry.code === undefined) return entry.system;
  const wording = `${entry.field} ${entry.description}`;
  const saysNik = mentions(wording, ['nik']) && !(entry.resourceType === 'Patient' && namesOthers(wording));
  const taken = systemInReference(entry, saysNik, planning);
  if (taken !== undefined) {
    planning.fromReference.add(`The identifier system of ${entry.key}: ${taken}.`);
    entry.reasons.push('The identifier system is taken from the reference template.');
    return taken;
  }
  if (!saysNik) return undefined;
  entry.reasons.push('The row says NIK, so it has the system of a NIK.');
  return NIK;
}

function systemInReference(entry: PlanRow, saysNik: boolean, { conventions }: Planning): string | undefined {
  if (!/^identifier/i.test(entry.path)) return undefined;
  const known = (conventions.reference?.resources ?? [])
    .filter(({ type }) => type === entry.resourceType)
    .flatMap(identifiersOf)
    .flatMap(({ value, system }) =>
      system && system !== MOTHER_NIK ? { system, field: fieldsBehind(value)[0] ?? '' } : [],
    );
  const sameField = known.find(({ field }) => fold(field) === fold(entry.key));
  if (sameField) return sameField.system;
  if (saysNik) return known.find(({ field }) => mentions(field, ['nik']))?.system;
  if (namesOthers(`${entry.field} ${entry.description}`)) return undefined;
  const only = sole(unique(known.map(({ system }) => system)));
  // A record number must not pass for a NIK.
  const holdsNiks = entry.values.length > 0 && entry.values.every((value) => isWholeNik(textOf(value)));
  return only === NIK && !holdsNiks ? undefined : only;
}
