import { membersOf, structureOf } from '../fhir/definitions.js';
import { UCUM } from '../fhir/terminology/systems.js';
import { unitLabel } from '../fhir/terminology/units.js';
import type { Value } from '../input/value.js';
import { literal } from '../template/expression.js';
import { type FieldDraft, withAbsence } from './field-draft.js';

const PRESSURE_PARSERS = { systolic: 'parseSystolicBP', diastolic: 'parseDiastolicBP' };

/** Writes a number with its comparator, and a unit that is there only when the number is. Returns the number. */
export function writeQuantity(part: FieldDraft): Value {
  const { draft, field, steps, input, name } = part;
  const { path, unit: measuredIn = '', range = [], sentAs } = field;
  const unit = sentAs?.unit ?? measuredIn;
  const reading = field.part ? draft.compute(PRESSURE_PARSERS[field.part], [input], name('reading')) : input;
  // A SimpleQuantity has no comparator, and "<10" without one would be 10.
  const canCompare = steps.slice(-1).every(({ type }) => membersOf(structureOf(type)).has('comparator'));
  const [number, comparator] = canCompare
    ? draft.call('parseQuantity', [reading, literal(measuredIn), range], [name('number'), name('comparator')])
    : [draft.compute('parseAs', [reading, 'decimal'], name('number'))];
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
