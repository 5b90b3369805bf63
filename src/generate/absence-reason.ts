import { isConstantRow } from '../dictionary/formulas/value-text.js';
import type { Value } from '../input/value.js';
import type { Draft } from './draft.js';
import type { FieldDraft } from './field-draft.js';
import { isFromRecord } from './missing-data.js';

const REASON = 'dataAbsentReason';

/**
 * Writes a field that says why an Observation has no value, by `write`. It is sent only without a value (obs-6), and a
 * code of its own takes the place of the handler's.
 */
export function writeAbsenceReason<T>(part: FieldDraft, write: (part: FieldDraft) => T): T {
  const { draft, field, input, name } = part;
  const [reason = ''] = /^(component\.\d+\.)?dataAbsentReason/.exec(field.path) ?? [];
  const isAbsent = reason && absenceOf(part, reason);
  if (!isAbsent) return write(part);
  const ofHandler = draft.take(({ path }) => path.startsWith(`${reason}.`));
  const result = write(
    isConstantRow(field)
      ? { ...part, condition: draft.compute('allHold', [part.condition ?? [], isAbsent].flat(), name('if_absent')) }
      : { ...part, input: draft.compute('addValueIfNotEmpty', [isAbsent, input], name('if_absent')) },
  );
  const ownCode = draft.valueAt(`${reason}.coding.0.code`);
  const coding = `${reason}.coding.${draft.freeIndex(`${reason}.coding`)}`;
  for (const { path, steps, value } of ofHandler) {
    const key = steps.at(-1)?.key;
    const ownText = key === 'text' && draft.valueAt(path);
    if (ownText) draft.replace(path, draft.any([value, ownText], name('why')));
    else if (key === 'text' || !ownCode) draft.offer(path, value);
    else draft.offer(`${coding}.${key}`, draft.compute('addValueIfEmpty', [ownCode, value], name(`else_${key}`)));
  }
  return result;
}

/** obs-6: a value that another row fills, such as a concept's text or second coding, leaves no room for a reason. */
export function withdrawReasonBesideValue(draft: Draft): void {
  const { fields } = draft.plan;
  for (const { path } of fields.filter(({ handler, form }) => handler && form === 'concept')) {
    const parts = fields.filter((other) => other.path.startsWith(`${path}.`) && !isConstantRow(other));
    const given = draft.slots.filter(
      (slot) => isFromRecord(slot) && parts.some((other) => `${slot.path}.`.startsWith(`${other.path}.`)),
    );
    if (given.length === 0) continue;
    const isGiven = draft.any(
      given.map(({ value }) => value),
      `${draft.stem}_worded`,
    );
    for (const slot of draft.slots.filter((it) => it.path.startsWith(path.replace(/value\w+$/, REASON))))
      slot.value = draft.compute('addValueIfEmpty', [isGiven, slot.value], `${draft.stem}_absent`);
  }
}

/** What has a value when the element beside the reason has none. A handler says so, unless conditions or other types are in play. */
function absenceOf({ draft, name }: FieldDraft, reason: string): Value {
  const value = reason.replace(REASON, 'value');
  const rows = draft.plan.fields.filter(({ path }) => path.startsWith(value));
  const ofHandler = draft.valueAt(`${reason}.coding.0.code`);
  if (rows.length === 0 || (ofHandler && !rows.some(({ when }) => when))) return ofHandler;
  const values = draft.slots
    .filter((slot) => slot.path.startsWith(value) && isFromRecord(slot))
    .map((slot) => slot.value);
  return draft.compute('addValueIfEmpty', [draft.any(values, name('observed')) ?? true, true], name('no_value'));
}
