import { constantIn, isConstantRow } from '../dictionary/formulas/value-text.js';
import { isQuantity } from '../fhir/definitions.js';
import { formatPath, stepsOf } from '../fhir/paths.js';
import { ownCodeKey } from '../fhir/resource-types.js';
import type { Value } from '../input/value.js';
import { takesMoment } from '../plan/infer/field-type.js';
import type { MappedField } from '../plan/mapping.js';
import { literal } from '../template/expression.js';
import { valuesAround } from './alternatives.js';
import type { Draft, Slot } from './draft.js';
import type { FieldDraft, FieldRules } from './field-draft.js';
import { stemOf, systemOf } from './field-draft.js';

/** Whether the row's text can stand in the template as it is. Any other constant is read as an answer would be. */
export function isPlainConstant({ field, steps }: FieldDraft, { requirements }: FieldRules): boolean {
  const { code = '' } = steps.at(-1)?.type ?? {};
  const needsReading = code === 'xhtml' || (requirements.utc !== undefined && takesMoment(code));
  return field.concept !== undefined || (isConstantRow(field) && field.form === 'primitive' && !needsReading);
}

export function writeConstant(part: FieldDraft, section: 'require' | 'offer'): Value {
  const { draft, field, steps, condition, name } = part;
  const { concept, path, form } = field;
  const text = literal(concept?.code ?? constantIn(field) ?? '');
  const value = condition ? draft.compute('onlyWhen', [text, condition], name('due')) : text;
  const coding = form === 'concept' ? `${path}.coding.0` : path;
  draft[section](concept ? `${coding}.code` : path, value);
  if (concept) draft.code(coding, concept, section);
  if (steps.at(-2)?.type.code === 'Identifier' && steps.at(-1)?.key === 'value')
    draft[section](path.replace(/value$/, 'system'), systemOf(part));
  return value;
}

/**
 * A constant keeps no element alive. The converter sees to that for plain text in an object, but not for one that
 * passes a function, for a list's item beside others, or for a unit. Those get the fields around them as a condition.
 */
export function anchorOf(
  draft: Draft,
  field: MappedField,
  answers: readonly Slot[],
): { guard: Value; standsAlone: boolean } {
  const steps = stepsOf(field.resourceType, field.path);
  const isName =
    steps[0]?.key === ownCodeKey(field.resourceType) &&
    !draft.plan.fields.some((other) => other.path === steps[0]?.key && other !== field);
  const around = isName ? [] : valuesAround({ steps }, answers);
  const isInList = steps.some(
    ({ element }, depth) =>
      depth > 0 &&
      element.repeats &&
      answers.some((slot) => slot.path.startsWith(`${formatPath(steps.slice(0, depth))}.${steps[depth]?.key}.`)),
  );
  const needsGuard =
    field.when !== undefined ||
    isInList ||
    !['primitive', 'concept', 'coding'].includes(field.form) ||
    steps.slice(-2, -1).some(({ type }) => isQuantity(type));
  return {
    guard: needsGuard ? draft.any(around, `${stemOf(field)}_beside`) : undefined,
    standsAlone: around.length === 0,
  };
}
