import { isDeepStrictEqual } from 'node:util';
import { isQuantity } from '../../definitions.js';
import type { Verdict } from '../../profiles/value-sets.js';
import { UCUM } from '../../terminology/systems.js';
import { Item, NONE } from '../item.js';
import { Unsupported } from './parse.js';

export type PathValue = Item | string | number | boolean;
export type PathValues = readonly PathValue[];

/** What an expression may ask beyond its input. */
export interface PathScope {
  context: Item;
  resource: Item;
  resolve(reference: Item): Item | undefined;
  isMember(coded: Item, valueSet: string): Verdict;
  conformsTo(item: Item, profile: string): Verdict;
}

export type Evaluate = (input: PathValues, scope: PathScope) => PathValues;

const TRUE: PathValues = [true];
const FALSE: PathValues = [false];

export const fromVerdict = (verdict: Verdict): PathValues => (verdict === undefined ? NONE : verdict ? TRUE : FALSE);
export const plain = (value: PathValue | undefined): unknown => (value instanceof Item ? value.value : value);

/** A primitive that has only extensions is neither a value nor empty, and fhirpath.js has its own way with each use of one. */
export function single(values: PathValues): PathValue | undefined {
  if (values.length > 1 || (values.length === 1 && plain(values[0]) === undefined)) throw new Unsupported();
  return values[0];
}

/** As FHIRPath reads a collection where it needs a boolean: any other single value is true. */
export function truthOf(values: PathValues): Verdict {
  const value = single(values);
  if (value instanceof Item && value.type.code === 'boolean') return value.value as Verdict;
  return value === undefined ? undefined : value !== false;
}

/** The result of a criterion, as in `where`. */
export function isTrue(values: PathValues): boolean {
  const value = plain(single(values));
  if (value !== undefined && typeof value !== 'boolean') throw new Unsupported();
  return value === true;
}

export function textOf(values: PathValues): string | undefined {
  const value = plain(single(values));
  if (value !== undefined && typeof value !== 'string') throw new Unsupported();
  return value;
}

export function integerOf(values: PathValues): number | undefined {
  const value = plain(single(values));
  const isDecimal = values[0] instanceof Item && values[0].type.code === 'decimal';
  if (isDecimal || (value !== undefined && value !== (Number(value) | 0))) throw new Unsupported();
  return value as number | undefined;
}

export function asItem(value: PathValue): Item {
  if (value instanceof Item) return value;
  throw new Unsupported();
}

export const isMoment = (value: PathValue): boolean =>
  value instanceof Item && /^(date|dateTime|instant|time)$/.test(value.type.code);
const isMeasured = (value: PathValue): value is Item => value instanceof Item && isQuantity(value.type);

/** Negative when `a` comes first. Moments of different precision, and quantities in different units, need the engine. */
export function order(a: PathValue, b: PathValue): number {
  const [x, y] = [plain(a), plain(b)];
  if (typeof x === 'number' && typeof y === 'number') return x - y;
  if (isMeasured(a) && isMeasured(b) && [a, b].every(isPlainUcum) && a.fields.code === b.fields.code) {
    return Number(a.fields.value) - Number(b.fields.value);
  }
  if (typeof x !== 'string' || typeof y !== 'string' || isMoment(a) !== isMoment(b)) throw new Unsupported();
  if (!isMoment(a) || (x.length === y.length && DAY.test(x) && DAY.test(y))) return x < y ? -1 : Number(x > y);
  const gap = Date.parse(x) - Date.parse(y);
  if (x.includes('T') && y.includes('T') && !Number.isNaN(gap)) return gap;
  throw new Unsupported();
}

const DAY = /^\d{4}(-\d\d){0,2}$/;

const isPlainUcum = ({ fields: { system, code, value, comparator } }: Item): boolean =>
  system === UCUM && code !== undefined && typeof value === 'number' && comparator === undefined;

export function isEqual(a: PathValue, b: PathValue): boolean {
  if (isMoment(a) || isMoment(b) || isMeasured(a) || isMeasured(b)) return order(a, b) === 0;
  if (hasExtras(a) || hasExtras(b)) throw new Unsupported();
  const [x, y] = [plain(a), plain(b)];
  return typeof x === 'object' ? isDeepStrictEqual(x, y) : x === y;
}

/** fhirpath.js compares a primitive's extensions too. */
const hasExtras = (value: PathValue): boolean => value instanceof Item && value.extras !== undefined;

export const includes = (values: PathValues, wanted: PathValue): boolean =>
  values.some((value) => isEqual(value, wanted));

export function distinct(values: PathValues): PathValues {
  const seen = new Set<unknown>();
  const others: PathValue[] = [];
  return values.filter((value) => {
    const key = plain(value);
    if (hasExtras(value) || isMeasured(value)) throw new Unsupported();
    if (typeof key === 'object' || isMoment(value)) return !includes(others, value) && others.push(value) > 0;
    return !seen.has(key) && seen.add(key);
  });
}

/** `flatMap`, which is slow in V8, without a copy for the usual single input. */
export function gather(input: PathValues, each: (value: PathValue) => PathValues): PathValues {
  const [first] = input;
  if (input.length <= 1) return first === undefined ? NONE : each(first);
  const all: PathValue[] = [];
  for (const value of input) for (const found of each(value)) all.push(found);
  return all;
}
