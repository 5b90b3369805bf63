import { isSameFormula } from '../dictionary/formulas/formula.js';
import { membersOf, structureOf } from '../fhir/definitions.js';
import { UCUM } from '../fhir/terminology/systems.js';
import { unitLabel } from '../fhir/terminology/units.js';
import type { Value } from '../input/value.js';
import type { MappedField, RecordedUnit } from '../plan/mapping.js';
import { literal } from '../template/expression.js';
import { type FieldDraft, startField, withAbsence } from './field-draft.js';
import { decoded } from './primitive.js';

const PRESSURE_PARSERS = { systolic: 'parseSystolicBP', diastolic: 'parseDiastolicBP' };

/** Writes a number with its comparator, and a unit that is there only when the number is. Returns the number. */
export function writeQuantity(part: FieldDraft): Value {
  const { draft, field, steps, input, name } = part;
  const { path, unit: measuredIn = '', range = [], sentAs } = field;
  const unit = sentAs?.unit ?? measuredIn;
  const parser = field.part ? PRESSURE_PARSERS[field.part] : field.isInWeeks && 'asWeeks';
  const bare = parser ? draft.compute(parser, [input], name('reading')) : input;
  const sign = partOf(part, (other) => other.path === `${path}.comparator`);
  const signed = sign
    ? draft.compute('withComparator', [bare, decoded(startField(draft, sign))], name('compared'))
    : bare;
  // A SimpleQuantity has no comparator, and "<10" without one would be 10.
  const canCompare = steps.slice(-1).every(({ type }) => membersOf(structureOf(type)).has('comparator'));
  const reading = canCompare ? signed : withoutComparator(part, signed);
  if (field.recordedUnit) return writeWithRecordedUnit(part, reading, field.recordedUnit, canCompare);
  const [number, comparator] = canCompare
    ? draft.call('parseQuantity', [reading, literal(measuredIn), range], [name('number'), name('comparator')])
    : [reading];
  const value = withAbsence(
    part,
    sentAs ? draft.compute('moveDecimalMark', [number, sentAs.places], name('moved')) : number,
  );
  draft.offer(`${path}.value`, value);
  draft.offer(`${path}.comparator`, comparator);
  if (unit === '') return value;
  for (const [key, text] of Object.entries({ unit: unitLabel(unit), system: UCUM, code: unit })) {
    const output = name(key === 'unit' ? 'unit' : `unit_${key}`);
    draft.offer(`${path}.${key}`, draft.compute('addValueIfNotEmpty', [value, literal(text)], output));
  }
  return value;
}

/** The number and its unit are read together, since neither may be sent when the other is unusable. */
function writeWithRecordedUnit(part: FieldDraft, reading: Value, recorded: RecordedUnit, canCompare: boolean): Value {
  const { draft, field, name } = part;
  const { field: key, units, limit } = recorded;
  const column = partOf(part, (other) => other.field === key && /valueQuantity\.(unit|code)$/.test(other.path));
  const written = column && decoded(startField(draft, column));
  const [number, comparator, label, code] = draft.call(
    'parseQuantityAndUnit',
    [reading, written, literal(field.unit ?? ''), units, limit],
    ['number', 'comparator', 'unit_label', 'ucum'].map(name),
  );
  const value = withAbsence(part, number);
  const beside = (guard: Value, text: Value, output: string): Value =>
    draft.compute('addValueIfNotEmpty', [guard, text], name(output));
  const sentCode = beside(value, code, 'unit_code');
  draft.offer(`${field.path}.value`, value);
  if (canCompare) draft.offer(`${field.path}.comparator`, comparator);
  draft.offer(`${field.path}.code`, sentCode);
  // Rows of their own may give the unit's wording and its system.
  const isFree = (path: string): boolean =>
    !draft.plan.fields.some((other) => other.field !== column?.field && other.path === path);
  if (isFree(`${field.path}.unit`)) draft.offer(`${field.path}.unit`, beside(value, label, 'unit'));
  if (isFree(`${field.path}.system`)) draft.offer(`${field.path}.system`, beside(sentCode, UCUM, 'unit_system'));
  return value;
}

/** The row for a part of the number. Where numbers take turns, each has its own. */
function partOf({ draft, field }: FieldDraft, isPart: (other: MappedField) => boolean): MappedField | undefined {
  const parts = draft.plan.fields.filter(isPart);
  return parts.find(({ when }) => isSameFormula(when, field.when)) ?? parts[0];
}

/** A limit of a range may carry its unit, and `splitRange` has let no comparator through. */
function withoutComparator({ draft, field, name }: FieldDraft, reading: Value): Value {
  if (field.form !== 'range') return draft.compute('parseAs', [reading, 'decimal'], name('number'));
  if (field.recordedUnit) return reading;
  return draft.call(
    'parseQuantity',
    [reading, literal(field.unit ?? ''), field.range ?? []],
    [name('number'), name('comparator')],
  )[0];
}
