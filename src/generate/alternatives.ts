import { unique } from '../collections.js';
import { areExclusive } from '../dictionary/formulas/exclusion.js';
import { isConstantRow } from '../dictionary/formulas/value-text.js';
import { formatPath, pathsCollide, stepsOf } from '../fhir/paths.js';
import { slug } from '../input/names.js';
import type { Value } from '../input/value.js';
import { areFlagAndDetail } from '../plan/build/placement.js';
import type { MappedField } from '../plan/mapping.js';
import type { Draft, Slot } from './draft.js';
import type { FieldDraft, Turn } from './field-draft.js';
import { conditionOf, stemOf } from './field-draft.js';
import { isFromRecord } from './missing-data.js';

/** Rows under different conditions may share an element. The first whose condition holds fills it, and one without a condition comes last. */

const collide = (a: MappedField, b: MappedField): boolean =>
  a !== b && pathsCollide(stepsOf(a.resourceType, a.path), stepsOf(b.resourceType, b.path));

function rivalsOf(field: MappedField, { plan }: Draft): MappedField[] {
  return plan.fields.filter(
    (other) => (field.when || other.when || areFlagAndDetail(field, other)) && collide(field, other),
  );
}

export function turnOf(draft: Draft, field: MappedField): Turn {
  const own = conditionOf(draft, field);
  const earlier = rivalsOf(field, draft).filter(
    (other) =>
      other.when &&
      (!field.when || other.row < field.row) &&
      !areExclusive(other.when, field.when) &&
      !areFlagAndDetail(field, other),
  );
  if (earlier.length === 0) return { condition: own };
  const taken = unique(earlier.map((other) => conditionOf(draft, other)));
  const free = draft.compute('noneHolds', taken, `${stemOf(field)}_free`);
  if (!own) return { condition: free };
  const losesAnswer =
    !isConstantRow(field) && earlier.some((other) => other.field !== field.field || isConstantRow(other));
  return {
    condition: draft.compute('allHold', [own, free], `${stemOf(field)}_turn`),
    isTaken: losesAnswer ? draft.compute('anyHolds', taken, `${stemOf(field)}_taken`) : undefined,
  };
}

/** The values from the record in the nearest element around a slot that has any, short of the resource. */
export function valuesAround(slot: Pick<Slot, 'steps'>, slots: readonly Slot[], outermost = 1): Value[] {
  for (let depth = slot.steps.length - 1; depth >= outermost; depth--) {
    const parent = `${formatPath(slot.steps.slice(0, depth))}.`;
    const inside = slots.filter((other) => other.path.startsWith(parent) && isFromRecord(other));
    if (inside.length > 0) return inside.map(({ value }) => value);
  }
  return [];
}

/** Writes a row as if its rivals were not there, and then joins what they all give for one path. */
export function writeInTurn<T>({ draft, field, condition, name }: FieldDraft, write: () => T): T {
  const rivals = rivalsOf(field, draft);
  if (rivals.length === 0) return write();
  const theirs = draft.take(({ rows = [] }) => rows.some((row) => rivals.includes(row)));
  const before = new Set(draft.slots);
  const result = write();
  const own = draft.take((slot) => !before.has(slot));
  draft.slots.push(...theirs);
  for (const slot of own) {
    // A constant, such as a code's system, must come and go with its own row.
    const guard = isFromRecord(slot) ? undefined : (draft.any(valuesAround(slot, own), name('given')) ?? condition);
    const value = guard
      ? draft.compute('addValueIfNotEmpty', [guard, slot.value], name(slot.steps.at(-1)?.key ?? ''))
      : slot.value;
    const same = draft.slots.find(({ path }) => path === slot.path);
    if (!same) draft.slots.push({ ...slot, value, rows: [field] });
    else
      Object.assign(same, {
        value: draft.any([same.value, value], `${draft.stem}_${slug(slot.path).replaceAll('-', '_')}`),
        rows: [...(same.rows ?? []), field],
      });
  }
  return result;
}

/** A death's date says more than its flag, and takes its place. */
export function settleFlagAndDetail(draft: Draft): void {
  const flag = draft.slots.find(({ path }) => path === 'deceasedBoolean');
  const detail = draft.slots.find(({ path }) => /^deceased(?!Boolean)\w+(\.value)?$/.test(path));
  if (!flag || !detail) return;
  [flag.value, detail.value] = draft.call(
    'flagOrDetail',
    [flag.value, detail.value],
    [`${draft.stem}_deceased`, `${draft.stem}_deceased_on`],
  );
}
