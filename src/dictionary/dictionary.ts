import type { Finding, Place } from '../finding.js';
import type { Column, DictionaryRow } from './columns.js';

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

/** The resource of a row whose condition makes a record void. */
export const SKIP = 'skip';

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
  /** The rows with an error, as far as they could be read, so that all else that is wrong with them is told too. */
  faulty: DictionaryRow[];
  /** Those that any row or expression names. */
  fields: string[];
  findings: Finding[];
  /** A published dictionary that its users cannot correct: a row that R4 cannot hold is left out with a warning. */
  isPublished?: boolean;
  /** The paths of the files of options that its rows name, if they name any. */
  optionFiles?: string[];
}

/** What a project adds to the locales' words. */
export interface ProjectWords {
  dictionaryHeaders?: Readonly<Record<string, Column>>;
  typeNames?: Readonly<Record<string, FieldType>>;
  yesNoWords?: Readonly<Record<string, 'yes' | 'no'>>;
}
