import type { DictionaryRow } from '../dictionary/columns.js';
import type { PathStep } from '../fhir/paths.js';
import { withoutIndexes } from '../fhir/paths.js';
import type { Coding } from '../fhir/structure.js';
import type { Value } from '../input/value.js';
import type { Bases } from './basis.js';
import type { MappedField } from './mapping.js';

/** A dictionary row, with what the passes have found out about it so far. */
export interface PlanRow extends Readonly<DictionaryRow> {
  readonly resourceType: string;
  /** The field's key in the records. */
  readonly key: string;
  /** The samples' values that are not blank. */
  readonly values: readonly Value[];
  /** The repeat groups that the field stands in, the outermost first. */
  readonly repeats?: readonly string[];
  readonly isPatch?: boolean;
  /** Whom it is about. */
  readonly person: string;
  readonly visit?: string;
  readonly part?: MappedField['part'];
  /** For a number whose unit the record gives: the row of that unit. */
  readonly unitColumn?: PlanRow;
  /** For a Quantity's unit or comparator: the row of the number. */
  readonly numberRow?: DictionaryRow;
  /** The row as the dictionary has it. */
  readonly source: DictionaryRow;
  readonly basis: Bases;
}

/** A field whose meaning is known, before it has its resource, and with that its indexes. */
export interface InferredField extends MappedField {
  readonly steps: readonly PathStep[];
  readonly entry: PlanRow;
}

export const wordingOf = ({ field, description }: Pick<PlanRow, 'field' | 'description'>): string =>
  `${field} ${description}`;

export function codingOf({ system, code, display }: PlanRow): Coding | undefined {
  return system !== undefined && code !== undefined ? { system, code, ...(display && { display }) } : undefined;
}

export function isVisitDate({ resourceType, path, type }: PlanRow): boolean {
  const isDate = type === undefined || type === 'date' || type === 'datetime';
  return resourceType === 'Encounter' && (path === '' ? isDate : /^period(\.start)?$/i.test(withoutIndexes(path)));
}

/** The top-level element that the row names, in lower case. */
export const topElement = ({ path }: PlanRow): string => withoutIndexes(path).toLowerCase().split('.')[0] ?? '';

/** Whether the row says who a Patient is. */
export const isIdentifying = (row: PlanRow): boolean =>
  row.resourceType === 'Patient' && ['name', 'identifier', 'birthdate', 'gender'].includes(topElement(row));

export const isObservedValue = (resourceType: string, path: string): boolean =>
  resourceType === 'Observation' && /^(component\.)?value[A-Z]/.test(withoutIndexes(path));

export const repeatOf = ({ repeats }: { repeats?: readonly string[] }): string | undefined => repeats?.at(-1);
