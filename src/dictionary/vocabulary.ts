import { fold } from '../input/names.js';
import type { FieldType } from './dictionary.js';

/** Finds a key by any of its names, whatever their letter case, spaces, hyphens and underscores. */
function lookUp<Key extends string>(names: Record<Key, string[]>): (text: string) => Key | undefined {
  const squash = (text: string): string => fold(text).replace(/[\s_-]/g, '');
  const keys = Object.keys(names) as Key[];
  const table = new Map(keys.flatMap((key) => [key, ...names[key]].map((name) => [squash(name), key] as const)));
  return (text) => table.get(squash(text));
}

const COLUMN_NAMES = {
  field: ['field name'],
  description: ['label'],
  resource: ['resource type', 'fhir resource'],
  path: ['fhir path'],
  code_system: ['system'],
  code: [],
  display: [],
  type: ['data type'],
  unit: ['units'],
  options: ['choices'],
  group: ['visit'],
  subject: [],
  instance: [],
};

export type Column = keyof typeof COLUMN_NAMES;
export const COLUMNS = Object.keys(COLUMN_NAMES) as Column[];
export const columnNamed = lookUp<Column>(COLUMN_NAMES);

export const typeNamed = lookUp<FieldType>({
  numeric: ['number', 'decimal', 'float', 'quantity'],
  integer: ['int'],
  text: ['string'],
  boolean: ['bool', 'yes/no'],
  date: [],
  datetime: ['timestamp'],
  coded: ['code', 'coding', 'codeable concept', 'select one'],
  'multi-select': ['select multiple'],
});

export const subjectNamed = lookUp({ mother: ['ibu', 'patient'], baby: ['bayi', 'newborn'] });
