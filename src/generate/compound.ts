import { stepsOf } from '../fhir/paths.js';
import type { Value } from '../input/value.js';
import type { CompoundForm } from '../plan/mapping.js';
import type { FieldDraft } from './field-draft.js';
import { withAbsence } from './field-draft.js';
import { writeQuantity } from './quantity.js';

/** Writes a cell that fills several parts of its element. Returns what is empty when it fills none. */
export function writeCompound(part: FieldDraft, form: CompoundForm): Value {
  const { draft, field, input, name } = part;
  if (form === 'position') return writePosition(part);
  // A reference range has a text for what is no pair of limits, such as "<5" or "negative".
  const hasText = part.steps.at(-1)?.key === 'referenceRange';
  const keys = form === 'ratio' ? ['numerator', 'denominator'] : ['low', 'high'];
  const sides =
    form === 'ratio'
      ? draft.call('splitRatio', [input], keys.map(name))
      : draft.call('splitRange', [input, hasText], keys.map(name));
  const units = form === 'ratio' ? splitUnit(field.unit) : [field.unit, field.unit];
  const numbers = keys.map((key, at) => {
    const path = `${field.path}.${key}`;
    const side = {
      ...field,
      path,
      unit: units[at],
      handler: undefined,
      range: form === 'range' && !hasText ? field.range : undefined,
    };
    return writeQuantity({
      ...part,
      field: side,
      steps: stepsOf(field.resourceType, path),
      input: sides[at],
      name: (suffix) => name(`${key}_${suffix}`),
    });
  });
  if (hasText) draft.offer(`${field.path}.text`, input);
  // rat-1: a ratio has both sides or neither.
  const whole =
    form === 'ratio' ? draft.compute('allNotEmpty', numbers, name('whole')) : draft.any(numbers, name('limits'));
  if (form === 'ratio') {
    for (const slot of draft.slots.filter((it) => it.path.startsWith(`${field.path}.`)))
      slot.value = draft.compute('addValueIfNotEmpty', [whole, slot.value], name('side'));
  }
  withAbsence(part, whole);
  return hasText ? input : whole;
}

/** In mg/mL, the denominator has the second unit. */
function splitUnit(unit: string | undefined): (string | undefined)[] {
  const [above, below, more] = unit?.split('/') ?? [];
  return above && below && more === undefined ? [above, below] : [unit];
}

function writePosition({ draft, field, steps, input, name }: FieldDraft): Value {
  const keys = ['latitude', 'longitude', 'altitude'];
  const values = draft.call('parseGeopoint', [input], keys.map(name));
  const isExtension = steps.at(-1)?.type.code === 'Extension';
  // The extension has no altitude.
  for (const [at, key] of keys.slice(0, isExtension ? 2 : 3).entries()) {
    const path = isExtension ? `${field.path}.extension.${at}.valueDecimal` : `${field.path}.${key}`;
    if (isExtension) draft.offer(`${field.path}.extension.${at}.url`, key);
    draft.offer(path, values[at]);
    draft.certain.add(path);
  }
  return values[0];
}
