import type { FieldDraft } from './field-draft.js';

const REASON = 'dataAbsentReason';

/**
 * Writes a field that says why an Observation has no value, by `write`. It is sent only without a value (obs-6), and a
 * code of its own takes the place of the handler's.
 */
export function writeAbsenceReason<T>(part: FieldDraft, write: (part: FieldDraft) => T): T {
  const { draft, field, input, name } = part;
  const isAbsent = field.path.startsWith(REASON) && draft.valueAt(`${REASON}.coding.0.code`);
  if (!isAbsent) return write(part);
  const ofHandler = draft.slots.filter(({ steps }) => steps[0]?.key === REASON);
  draft.remove(REASON);
  const result = write({ ...part, input: draft.compute('addValueIfNotEmpty', [isAbsent, input], name('if_absent')) });
  const ownCode = draft.valueAt(`${REASON}.coding.0.code`);
  const coding = `${REASON}.coding.${draft.freeIndex(`${REASON}.coding`)}`;
  for (const { path, steps, value } of ofHandler) {
    const key = steps.at(-1)?.key;
    const ownText = key === 'text' && draft.valueAt(path);
    if (ownText) draft.replace(path, draft.any([value, ownText], name('why')));
    else if (key === 'text' || !ownCode) draft.offer(path, value);
    else draft.offer(`${coding}.${key}`, draft.compute('addValueIfEmpty', [ownCode, value], name(`else_${key}`)));
  }
  return result;
}
