import { sole, unique } from '../../collections.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import type { Coding } from '../../fhir/structure.js';
import { builtInTables } from '../../fhir/terminology/built-in.js';
import { describeMisfit } from '../../fhir/terminology/concentrations.js';
import { scaleOf } from '../../fhir/terminology/limits.js';
import type { Measure } from '../../fhir/terminology/measures.js';
import { canMeasure, measureOf, rangeOfUnit } from '../../fhir/terminology/measures.js';
import { LOINC } from '../../fhir/terminology/systems.js';
import { unitOf, unitsMentioned } from '../../fhir/terminology/units.js';
import { daysInWeeks } from '../../functions/readings.js';
import { mentions } from '../../input/names.js';
import { readMeasurement } from '../../input/numbers.js';
import { textOf } from '../../input/value.js';
import { WORDS } from '../../locales/words.js';
import { quote } from '../../wording.js';
import { assumed, inferred, revise, stated } from '../basis.js';
import type { MappedField } from '../mapping.js';
import type { Planning, Settlement } from '../planning.js';
import type { InferredField, PlanRow } from '../row.js';
import { codingOf, isObservedValue, wordingOf } from '../row.js';
import { recordedUnit } from './quantity-columns.js';

const NO_UNIT = '(no unit)';
/** What a laboratory writes after a test's name: `(cells/uL)`. */
const BRACKETED_RATIO = /\(([^\s()]*\/[^\s()]*\p{L}[^\s()]*)\)/u;

const RANGE_LIMIT = /reference_?Range(\W+\d*\W*(low|high)\b.*|\W*\d*\W*$)/i;

const isRangeLimit = ({ resourceType, path }: Pick<MappedField, 'resourceType' | 'path'>): boolean =>
  resourceType === 'Observation' && RANGE_LIMIT.test(path);

/** A limit of a reference range that names no unit, known or not, is in the unit of the value beside it. */
export function inUnitOfValue(field: MappedField, siblings: readonly MappedField[]): MappedField {
  if (!isRangeLimit(field) || field.unit !== undefined || BRACKETED_RATIO.test(field.description)) return field;
  const valuePath = field.path.replace(RANGE_LIMIT, 'valueQuantity');
  const { unit, recordedUnit } = siblings.find(({ path }) => path === valuePath) ?? {};
  return (unit ?? recordedUnit)
    ? revise(field, { unit, recordedUnit }, { unit: inferred('It is in the unit of its value.') })
    : field;
}

/** The unit from the row's own column, its description, its name, the samples' suffixes, or its code. */
export function readUnit(field: InferredField, planning: Planning): InferredField {
  const { entry, coding, form } = field;
  if (form === 'ratio') return revise(field, { unit: entry.unit }, {});
  if (form !== 'quantity' && form !== 'range') return revise(field, {}, { unit: undefined });
  if (entry.unitColumn) {
    const changes = {
      unit: entry.unit,
      recordedUnit: recordedUnit(entry.unitColumn, { coding, unit: entry.unit }, planning),
    };
    return revise(field, changes, { unit: stated(`Its unit is read from ${entry.unitColumn.key}.`) });
  }
  const [measure, isLimit] = [measureOf(coding), isRangeLimit(entry)];
  const own =
    entry.unit === undefined ? unitInWording(entry, measure, planning) : { answer: entry.unit, basis: stated() };
  const { answer: unit, basis = assumed('Nothing names a unit.') } =
    own ?? (isLimit ? undefined : unitOfCode(entry, measure, planning)) ?? {};
  if (unit === undefined || unit === NO_UNIT) {
    const unread = unit === undefined ? BRACKETED_RATIO.exec(entry.description)?.[1] : undefined;
    if (unread !== undefined) {
      const message = `${quote(unread)} is not a known unit, so the value is sent without it.`;
      planning.warn(entry, { code: 'unknown-unit', message, fix: 'Give its UCUM code in the unit column.' });
    }
    if (
      unit === undefined &&
      unread === undefined &&
      !isLimit &&
      !planning.requirements.needsUnits &&
      needsUnit(field)
    ) {
      const message = 'Neither the row, its code nor the samples name a unit, so the number is sent without one.';
      planning.warn(entry, {
        code: 'no-unit',
        message,
        fix: 'Put its unit in the column "unit", or 1 for a plain number.',
      });
    }
    if (isLimit || !planning.requirements.needsUnits || entry.resourceType !== 'Observation')
      return revise(field, {}, { unit: basis });
    const message =
      'The target needs a unit and the row names none, so the value is sent as a plain number, with the unit 1.';
    planning.warn(entry, { code: 'unit-assumed', message, fix: 'Give the unit, or make the type integer.' });
    return revise(field, { unit: '1' }, { unit: basis });
  }
  const range = rangeOfUnit(coding, unit);
  const misfit =
    measure && !canMeasure(measure, unit)
      ? `This code is measured in ${measure.units.join(' or ')}, and the unit is ${unit}.`
      : coding?.system === LOINC && /\/.?L$/i.test(unit) && describeMisfit(withShippedName(coding), unit);
  if (misfit) planning.warn(entry, { code: 'unit-does-not-fit', message: misfit, fix: 'Check the code and the unit.' });
  const isInWeeks = unit === 'd' && entry.values.some((value) => daysInWeeks(value) !== undefined);
  return revise(field, { unit, range, ...(isInWeeks && { isInWeeks }) }, { unit: basis });
}

function withShippedName(coding: Coding): Coding {
  const [display] = builtInTables(LOINC).flatMap((table) => table.find(coding.code)?.names ?? []);
  return display === undefined ? coding : { ...coding, display };
}

/** A count or a score has none. */
function needsUnit({ entry, type, coding, path }: InferredField): boolean {
  const wording = `${wordingOf(entry)} ${entry.display ?? ''}`;
  const isCount =
    type === 'integer' || mentions(wording, WORDS.fields.unitless) || wording.includes('#') || scaleOf(coding, '');
  return isObservedValue(entry.resourceType, path) && /Quantity$/.test(path) && !isCount && !isConstantRow(entry);
}

function unitInWording(entry: PlanRow, measure: Measure | undefined, planning: Planning): Settlement | undefined {
  const written = entry.values.flatMap((value) => readMeasurement(value, 'point').value?.suffix ?? []);
  // One cell's unit is not that of the bare numbers beside it: it may stand there because it is another.
  const suffixes = written.includes('') ? [] : written.flatMap((suffix) => unitOf(suffix) ?? []);
  const inRow = [entry.description, entry.display ?? '', entry.field].flatMap(unitsMentioned);
  // "Weight at 6 weeks, in weeks after birth" does not make weeks a unit of weight.
  const named = unique(inRow.length > 0 ? inRow : suffixes).filter((unit) => !measure || canMeasure(measure, unit));
  const [first, second] = named;
  if (first === undefined) return undefined;
  const ground = `The unit ${first} is read from the ${inRow.length > 0 ? "row's wording" : 'samples'}.`;
  if (!second) return { answer: first, basis: inferred(ground) };
  return planning.ask(entry.source, {
    kind: 'unit',
    question: 'The row speaks of more than one unit. Which is it?',
    candidates: [...named, NO_UNIT],
    default: first,
    why: 'It is named first, and the description goes before the field name.',
  });
}

/** A code with several units in use leaves a choice, which the samples' size may settle. */
function unitOfCode(entry: PlanRow, measure: Measure | undefined, planning: Planning): Settlement | undefined {
  if (!measure) return undefined;
  const numbers = entry.values
    .flatMap((value) => readMeasurement(value).value?.number ?? [])
    .map((number) => Number(textOf(number)));
  const fits = (unit: string): boolean => {
    const [lowest = 0, highest = 0] = scaleOf(codingOf(entry), unit)?.at().usual ?? [];
    return numbers.filter((number) => number >= lowest && number <= highest).length > numbers.length / 2;
  };
  const fitting = measure.units.find(fits);
  const only = sole(measure.units);
  if (only) return { answer: only, basis: inferred(`The unit ${only} follows from the code.`) };
  return planning.ask(entry.source, {
    kind: 'unit',
    question: 'The row names no unit. Which is it?',
    candidates: [...measure.units, NO_UNIT],
    default: fitting ?? measure.units[0],
    why: fitting
      ? 'It is the most usual unit for the code in which the samples are plausible.'
      : 'It is the usual unit for the code.',
  });
}
