import type { Finding, Place } from '../finding.js';
import type { Option } from '../functions/options.js';

export const FIELD_TYPES = [
  'numeric',
  'integer',
  'text',
  'boolean',
  'date',
  'datetime',
  'coded',
  'multi-select',
] as const;
export type FieldType = (typeof FIELD_TYPES)[number];

/** The resource of a row that leaves its field out on purpose. */
export const IGNORE = 'ignore';

export interface DictionaryRow {
  /** The number that a spreadsheet shows. */
  row: number;
  /** In a workbook, whose sheets each count their rows from 1. */
  sheet?: string;
  field: string;
  description: string;
  /** R4 types, or `IGNORE`. None or several when the dictionary leaves the choice open. */
  resources: string[];
  /** Relative to the resource, and otherwise as written. */
  path: string;
  /** A canonical URL. */
  system?: string;
  code?: string;
  display?: string;
  type?: FieldType;
  /** A UCUM code. */
  unit?: string;
  options: Option[];
  group?: string;
  subject?: 'mother' | 'baby';
  instance?: string;
}

/** A row as a layout's reader gives it. It is of use only when none of its findings is an error. */
export interface ReadRow {
  place: Place & { row: number };
  parsed?: DictionaryRow;
  /** Without their place. */
  findings: Finding[];
  /** The ids of the option rows below it. */
  optionIds?: string[];
}

export interface Dictionary {
  file: string;
  /** Without the rows that have an error. */
  rows: DictionaryRow[];
  /** Those of every row, with or without an error. */
  fields: string[];
  findings: Finding[];
  /** A published dictionary that its users cannot mend: a row that R4 cannot hold is left out with a warning. */
  isPublished?: boolean;
}
