import { absenceIn } from '../input/meanings.js';
import type { Value } from '../input/value.js';
import type { MappedField } from '../plan/mapping.js';
import { fromField } from '../template/expression.js';
import type { Draft } from './draft.js';
import { isFromRecord } from './missing-data.js';

/** A visit ends on its day. A stay ends when the record says so. */

/** Of v3's ActEncounterCode: inpatient with its two kinds, and a short stay. */
const STAYS = ['IMP', 'ACUTE', 'NONAC', 'SS'];

/** True when the Encounter is always a stay, nothing when it never is, and otherwise what has a value when it is. */
export function stayOf(encounter: Draft): Value {
  const { fields, fixedCodes, isStay } = encounter.plan;
  const rows = fields.filter(({ path }) => path === 'class');
  if (rows.length === 0) return isStay || STAYS.includes(fixedCodes.class?.code ?? '') || undefined;
  const codes = rows.flatMap(
    ({ concept, options }) => concept?.code ?? options?.map(({ code }) => code) ?? [undefined],
  );
  if (codes.every((code) => code !== undefined && !STAYS.includes(code))) return undefined;
  if (rows.every(({ concept, when }) => concept && !when)) return true;
  const code = encounter.valueAt('class.code');
  return code === undefined ? isStay : encounter.compute('isOneOf', [code, ...STAYS], `${encounter.stem}_is_stay`);
}

/** The value for a visit, and nothing for a stay. */
export function unlessStay(encounter: Draft, value: Value, output: string): Value {
  const stay = stayOf(encounter);
  if (stay === undefined || value === undefined) return value;
  return stay === true ? undefined : encounter.compute('addValueIfEmpty', [stay, value], `${encounter.stem}_${output}`);
}

/** NULL and 9999-12-31 are a system's way to leave the end blank, while "unknown" says that there may be one. */
function endGiven(encounter: Draft, { field, missing = [] }: MappedField): Value {
  const blanks = missing.filter(
    ({ answer, reason }) =>
      reason === 'not-applicable' || (reason === 'unknown' && (/^null$/i.test(answer) || !absenceIn(answer))),
  );
  if (blanks.length === 0) return fromField(field);
  const outputs = ['given', 'reason', 'reason_display'].map((suffix) => `${encounter.stem}_end_${suffix}`);
  return encounter.call('unlessMissing', [fromField(field), blanks], outputs)[0];
}

/** Without an end, a stay is in progress where the form has a place for one, and otherwise not known to be over. */
export function writeStayStatus(encounter: Draft): void {
  if (stayOf(encounter) === undefined || encounter.has('status')) return;
  const name = (suffix: string): string => `${encounter.stem}_${suffix}`;
  const end = encounter.plan.fields.find(({ path }) => path === 'period.end');
  const outcomes = encounter.slots.filter(
    (slot) => slot.path.startsWith('hospitalization.dischargeDisposition') && isFromRecord(slot),
  );
  const signs = [
    unlessStay(encounter, true, 'is_visit'),
    end && encounter.valueAt(end.path),
    ...outcomes.map(({ value }) => value),
  ];
  const isOver = encounter.any(
    signs.filter((sign) => sign !== undefined),
    name('is_over'),
  );
  const statuses = [
    isOver && encounter.compute('addValueIfNotEmpty', [isOver, 'finished'], name('finished')),
    end?.field && encounter.compute('addValueIfEmpty', [endGiven(encounter, end), 'in-progress'], name('goes_on')),
    'unknown',
  ];
  encounter.require('status', encounter.any(statuses.filter(Boolean), name('status')));
}
