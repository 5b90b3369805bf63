import { sole, unique } from '../../collections.js';
import { isSameFormula } from '../../dictionary/formulas/formula.js';
import { measureOf, rangeOfUnit } from '../../fhir/terminology/measures.js';
import { unitOf } from '../../fhir/terminology/units.js';
import { textOf } from '../../input/value.js';
import { inferred, revise } from '../basis.js';
import type { MappedField, RecordedUnit } from '../mapping.js';
import { closestByName } from '../name-similarity.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';

const QUANTITY_PART = /value_?Quantity\.(unit|code|system|comparator)$/i;
const VALUE = /^(Observation\.)?(component[^a-z]*)?(value|$)/i;
const OTHER_VALUE = /value_?(?!quantity)[a-z]/i;

const partOf = ({ resourceType, path }: PlanRow): string | undefined =>
  resourceType === 'Observation' ? QUANTITY_PART.exec(path)?.[1]?.toLowerCase() : undefined;

const isValue = (entry: PlanRow): boolean =>
  entry.resourceType === 'Observation' &&
  !partOf(entry) &&
  VALUE.test(entry.path) &&
  !(entry.when && OTHER_VALUE.test(entry.path));

const componentIn = ({ path }: PlanRow): string | undefined => /component\W+(\d+)/i.exec(path)?.[1];

/** Where components have indexes, the path says whose part a row is. */
const isPlaced = (column: PlanRow, numbers: readonly PlanRow[]): boolean =>
  numbers.some((number) => componentIn(number) !== undefined) &&
  (componentIn(column) !== undefined || !/component/i.test(column.path));

/** The number that such a row belongs to: by its code, by its name, or else the one in the row above. */
function numberFor(column: PlanRow, entries: readonly PlanRow[]): PlanRow | undefined {
  const beside = entries.filter(
    (other) =>
      other.person === column.person &&
      other.visit === column.visit &&
      `${other.repeats}` === `${column.repeats}` &&
      (column.instance === undefined || other.instance === column.instance),
  );
  const all = beside.filter(isValue);
  const coded = all.filter(({ code }) => code !== undefined && code === column.code);
  const alike = all.filter(({ when }) => when && isSameFormula(when, column.when));
  const placed = all.filter((other) => isPlaced(column, all) && componentIn(other) === componentIn(column));
  const numbers =
    [placed.filter(({ path }) => !OTHER_VALUE.test(path) && !/Quantity\.(?!value)/.test(path)), coded, alike].find(
      (some) => some.length > 0,
    ) ?? all;
  const above = beside.findLast((other) => other.row < column.row && !partOf(other));
  const named = closestByName(
    column.field,
    numbers.map((number) => [number] as const),
  );
  return sole(numbers) ?? named?.[0] ?? numbers.find((number) => number === above);
}

/** In a long table several rows read one column of results, and the one column of units serves them all. */
function numbersFor(column: PlanRow, entries: readonly PlanRow[]): (PlanRow | undefined)[] {
  const number = numberFor(column, entries);
  const isOnlyOne = !entries.some((other) => other !== column && other.key === column.key && partOf(other));
  if (!number?.when || column.when || !isOnlyOne) return [number];
  const isNumber = ({ type = 'numeric' }: PlanRow): boolean => type === 'numeric' || type === 'integer';
  return entries.filter(
    (other) => other === number || (isValue(other) && other.when && other.key === number.key && isNumber(other)),
  );
}

/** Ties each row that holds the unit or the comparator of an Observation's value to the row of the number. */
export function pairQuantityColumns(given: readonly PlanRow[], planning: Planning): PlanRow[] {
  const numbers = new Map<PlanRow, PlanRow | undefined>();
  const entries = given.flatMap((row) => {
    if (!partOf(row)) return row;
    return numbersFor(row, given).map((number) => {
      // The part counts when its number does.
      const column = { ...row, when: row.when ?? number?.when };
      numbers.set(column, number);
      return column;
    });
  });
  return entries.flatMap((entry): PlanRow | [] => {
    if (!numbers.has(entry)) {
      const own = [...numbers].flatMap(([column, number]) => (number === entry ? column : []));
      const [byCode, byText] = ['code', 'unit'].map((part) => own.find((column) => partOf(column) === part));
      return own.length === 0 ? entry : { ...entry, unitColumn: byCode ?? byText };
    }
    const number = numbers.get(entry);
    if (number) {
      const instance = entry.basis.instance ?? inferred(`It is part of the number in ${number.key}.`);
      return revise(
        entry,
        { numberRow: number.source, system: undefined, code: undefined },
        { code: undefined, instance },
      );
    }
    planning.fail(entry, {
      code: 'part-without-number',
      message: `Nothing shows which number this ${partOf(entry)} belongs to.`,
      fix: "Put the row below its number's, or give both the same instance.",
    });
    return [];
  });
}

/** The units to expect of a column, each with its plausible range. */
export function recordedUnit(
  column: PlanRow,
  { coding, unit }: Pick<MappedField, 'coding' | 'unit'>,
  planning: Planning,
): RecordedUnit {
  const measure = measureOf(coding);
  const written = column.options.length > 0 ? column.options.map((it) => it.display ?? it.answer) : column.values;
  const codes = unique([unit ?? [], measure?.units ?? [], written.flatMap((it) => unitOf(textOf(it)) ?? [])].flat());
  return {
    field: column.key,
    units: codes.map((code) => ({ code, range: rangeOfUnit(coding, code) })),
    // A bare number says little where the code is measured in several units.
    limit: measure || planning.requirements.needsUnits ? 'ucum' : 'any',
  };
}
