import { groupBy } from '../collections.js';
import { type SourceRecord, toRecord } from './record.js';
import { isBlank, isList, isObject, type Value, type ValueObject } from './value.js';

/** One value of a record, with the repeat groups that it stands in, the outermost first. */
export interface Cell {
  field: string;
  value: Value;
  repeats: readonly string[];
}

export const isRepeat = (value: Value): value is readonly Value[] => isList(value) && value.some(isObject);

/** Whether a repeat is `outer` or lies inside it. */
export const isWithin = (repeat: string | undefined, outer: string | undefined): boolean =>
  outer === undefined || `${repeat}/`.startsWith(`${outer}/`);

/** An item's fields under their whole path, `repeat/field`. Kobo writes that path already, and ODK does not. */
export function fieldsOfItem(repeat: string, item: ValueObject): Map<string, Value> {
  const own = `/${repeat.slice(repeat.lastIndexOf('/') + 1)}/`;
  const wholePath = (key: string): string => {
    if (key.startsWith(`${repeat}/`)) return key;
    const at = `/${key}`.indexOf(own);
    return `${repeat}/${at < 0 ? key : key.slice(at + own.length - 1)}`;
  };
  return new Map([...toRecord(item)].map(([key, value]) => [wholePath(key), value]));
}

/** Every value of a record, also those in its repeats. A repeat's own cell comes before those of its items. */
export function* cellsOf(record: SourceRecord, repeats: readonly string[] = []): Generator<Cell> {
  for (const [field, value] of record) {
    yield { field, value, repeats };
    if (!isRepeat(value)) continue;
    for (const item of value) if (isObject(item)) yield* cellsOf(fieldsOfItem(field, item), [...repeats, field]);
  }
}

export function cellsByField(records: readonly { record: SourceRecord }[]): Map<string, [Cell, ...Cell[]]> {
  return groupBy(
    records.flatMap(({ record }) => [...cellsOf(record)]),
    ({ field }) => field,
  );
}

export const isRepeatColumn = (cells: readonly Cell[] = []): boolean => cells.some(({ value }) => isRepeat(value));

/** Each field with its values that are not blank. */
export function valuesByField(columns: ReadonlyMap<string, readonly Cell[]>): Map<string, Value[]> {
  return new Map(
    [...columns].map(([field, cells]) => [field, cells.map(({ value }) => value).filter((value) => !isBlank(value))]),
  );
}
