import type { FieldType } from '../../dictionary/dictionary.js';
import { readBloodPressure } from '../../functions/readings.js';
import { hasTime, looksLikeDate } from '../../input/dates.js';
import { looksNumeric } from '../../input/numbers.js';
import type { Value } from '../../input/value.js';
import { isList, textOf } from '../../input/value.js';
import { readYesNo } from '../../input/yes-no.js';

export const isYesOrNo = (value: Value): boolean => readYesNo(value).value !== undefined;
export const isBloodPressure = (value: Value): boolean => readBloodPressure(value).value !== undefined;

/** A phone number or a record number is digits, and no amount. */
const isAmount = (value: Value): boolean => looksNumeric(value) && !/^(0\d+|\+?\d{10,})$/.test(textOf(value));

/** The type that most of a column's values have. Nothing when it has none. */
export function typeShownBy(values: readonly Value[]): FieldType | undefined {
  if (values.length === 0) return undefined;
  const most = (test: (value: Value) => boolean): boolean => values.filter(test).length > values.length / 2;
  if (values.some(isList)) return 'multi-select';
  if (most(looksLikeDate)) return values.some(hasTime) ? 'datetime' : 'date';
  if (most(isAmount)) return 'numeric';
  return values.every(isYesOrNo) ? 'boolean' : 'text';
}

/** The field type that an element's type implies. */
export const TYPE_OF_ELEMENT: Record<string, FieldType> = {
  Quantity: 'numeric',
  Age: 'numeric',
  Duration: 'numeric',
  decimal: 'numeric',
  integer: 'integer',
  positiveInt: 'integer',
  unsignedInt: 'integer',
  boolean: 'boolean',
  date: 'date',
  dateTime: 'datetime',
  instant: 'datetime',
  CodeableConcept: 'coded',
  Coding: 'coded',
  code: 'coded',
};

/** For each field type, the types to take from a choice such as value[x], the best first. */
export const ELEMENTS_FOR_TYPE: Record<FieldType, string[]> = {
  numeric: ['Quantity', 'decimal', 'Age', 'Duration', 'integer', 'positiveInt', 'string'],
  integer: ['integer', 'positiveInt', 'unsignedInt', 'Quantity', 'decimal', 'Age', 'string'],
  text: ['string', 'markdown', 'CodeableConcept'],
  boolean: ['boolean', 'CodeableConcept', 'string'],
  date: ['date', 'dateTime', 'Period', 'string'],
  datetime: ['dateTime', 'instant', 'date', 'Period', 'string'],
  coded: ['CodeableConcept', 'Coding', 'code', 'string'],
  'multi-select': ['CodeableConcept', 'Coding', 'code', 'string'],
};

const KINDS: Partial<Record<FieldType, string>> = {
  numeric: 'number',
  integer: 'number',
  date: 'time',
  datetime: 'time',
  boolean: 'truth',
};

/** Text and codes can be read as anything, and anything can be kept as text. A date is never a number, nor a choice. */
export function fitsElement(type: FieldType, elementType: string): boolean {
  const [given, wanted] = [KINDS[type], KINDS[TYPE_OF_ELEMENT[elementType] ?? 'text']];
  if (type === 'multi-select' || (type === 'coded' && wanted === 'time')) return wanted === undefined;
  return given === undefined || wanted === undefined || given === wanted || (type === 'integer' && wanted === 'truth');
}

export const takesMoment = (typeCode: string | undefined): boolean => typeCode === 'dateTime' || typeCode === 'instant';
