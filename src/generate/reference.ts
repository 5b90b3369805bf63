import { sole } from '../collections.js';
import { isConstantRow } from '../dictionary/formulas/value-text.js';
import { subjectElement, traitsOf } from '../fhir/resource-types.js';
import type { Value } from '../input/value.js';
import type { KeyField, MappedField, Mapping } from '../plan/mapping.js';
import { referenceAt } from '../plan/mapping.js';
import { isContextReference } from '../plan/row.js';
import { fromField, literal } from '../template/expression.js';
import type { Draft } from './draft.js';
import type { FieldDraft } from './field-draft.js';
import { stemOf, systemOf } from './field-draft.js';
import { decoded } from './primitive.js';

/** Writes a reference to a shared resource, with the identifier by which a server can find it. Returns the reference. */
export function writeReference(part: FieldDraft): Value {
  const { draft, field, name } = part;
  const { path, refersTo } = field;
  const system = systemOf(part);
  const [reference, id, value] = draft.call(
    'referenceByIdentifier',
    [decoded(part), system, refersTo],
    ['reference', 'target', 'identifier'].map(name),
  );
  draft.offer(`${path}.reference`, reference);
  draft.offer(
    `${path}.identifier.system`,
    field.systemField === undefined ? system : draft.compute('addValueIfNotEmpty', [value, system], name('system')),
  );
  draft.offer(`${path}.identifier.value`, value);
  if (refersTo === 'Patient' && isContextReference(field)) draft.patientId ??= id;
  return reference;
}

/** What is about nobody is of no use, so a record without its patient is refused. */
export function requireSubject(draft: Draft): void {
  const { resourceType } = draft.plan;
  const path = referenceAt(draft.plan, subjectElement)?.path;
  const slot = draft.slots.find((it) => it.path === `${path}.reference`);
  const isOnlyWay = !draft.plan.fields.some((field) => field.path.startsWith(`${path}.`) && !isConstantRow(field));
  if (slot && isOnlyWay && (traitsOf(resourceType).needsPatient || subjectElement(resourceType)?.element.required))
    slot.section = 'requiredFields';
}

/** The value and the system of a resource's identifiers, as far as the first that a record fills. */
export function firstIdentifier(
  draft: Draft,
  fields: readonly MappedField[],
  output: string,
): [value: Value, system: Value] {
  const pairs = fields.map(({ path, system = '', systemField }): [Value, Value] => [
    draft.valueAt(path),
    systemField ? draft.valueAt(path.replace(/value$/, 'system')) : literal(system),
  ]);
  const [value, system] = sole(pairs) ?? draft.call('chooseIdentifier', pairs.flat(), [output, `${output}_system`]);
  return [value, system];
}

/** Gives a shared resource, or a panel that several records fill, the id that all of them derive. */
export function writeSharedId(draft: Draft, { name: template }: Mapping): void {
  const { resourceType, fields, panelKey, isMentioned, name } = draft.plan;
  const shared = fields.filter(({ isShared, refersTo }) => isShared && !refersTo);
  const output = `${draft.stem}_id`;
  if (shared.length > 0 && resourceType !== 'Patient') {
    draft.require(
      'id',
      draft.compute(
        'deriveSharedId',
        [...firstIdentifier(draft, shared, `${draft.stem}_shared`), resourceType],
        output,
      ),
    );
    draft.mergeWithExistingData = isMentioned;
  } else if (panelKey) {
    draft.require(
      'id',
      draft.compute('deriveId', [literal(template), name, writeKey(draft, panelKey, `${draft.stem}_key`)], output),
    );
  }
}

export function writeKey(draft: Draft, fields: readonly KeyField[], output: string): Value {
  const parts = fields.map(({ field, type }) => {
    if (type !== 'date' && type !== 'datetime') return fromField(field);
    return draft.compute('asMoment', [fromField(field)], `${stemOf({ field })}_key`);
  });
  return parts.length > 0 ? draft.compute('joinKey', parts, output) : '';
}
