import type { DictionaryRow } from '../dictionary/columns.js';
import { fieldsOfFormula } from '../dictionary/formulas/formula.js';
import { isConstantRow } from '../dictionary/formulas/value-text.js';
import type { PathStep } from '../fhir/paths.js';
import { withoutIndexes } from '../fhir/paths.js';
import { encounterElement, ownCodeKey, subjectElement, takesCode } from '../fhir/resource-types.js';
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
  /** Its answer in each sample that is not void, as text. */
  readonly cells: () => readonly string[];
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
  /** For the text of "Other (specify)": the row of its list, and in a multi-select the choice that it words. */
  readonly listRow?: DictionaryRow;
  readonly otherChoice?: MappedField['otherChoice'];
  /** The code of what the row is about, where a constant in another row gives it. */
  readonly topic?: Coding;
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

export function codingOf({ system, code, display, topic }: PlanRow): Coding | undefined {
  return system !== undefined && code !== undefined ? { system, code, ...(display && { display }) } : topic;
}

export function isVisitDate({ resourceType, path, type }: PlanRow): boolean {
  const isDate = type === undefined || type === 'date' || type === 'datetime';
  return resourceType === 'Encounter' && (path === '' ? isDate : /^period(\.start)?$/i.test(withoutIndexes(path)));
}

/** The top-level element that the row names, in lower case. */
export const topElement = ({ path }: Pick<PlanRow, 'path'>): string => path.replace(/[.[].*/s, '').toLowerCase();

/** Whether the row says who a Patient is. */
export const isIdentifying = (row: PlanRow): boolean =>
  row.resourceType === 'Patient' && ['name', 'identifier', 'birthdate', 'gender'].includes(topElement(row));

export const isObservedValue = (resourceType: string, path: string): boolean =>
  resourceType === 'Observation' && /^(component\.)?value[A-Z](?!.*\.extension\b)/.test(withoutIndexes(path));

export const repeatOf = ({ repeats }: { repeats?: readonly string[] }): string | undefined => repeats?.at(-1);

/** The fields whose answers a row sends. */
export const answerFields = (row: Pick<MappedField, 'field' | 'value'>): string[] =>
  row.value ? fieldsOfFormula(row.value) : [row.field];

/** Whether the row points to the patient or the visit of its resource. That alone is no reason to send the resource. */
export function isContextReference(row: Pick<PlanRow, 'resourceType' | 'path' | 'refersTo'>): boolean {
  const keys = row.refersTo ? [subjectElement(row.resourceType)?.key, encounterElement(row.resourceType)?.key] : [];
  return keys.includes(topElement(row));
}

/** Whether the row adds to the resources of other rows, and makes none itself. */
export function isAddition(row: PlanRow): boolean {
  if (!isConstantRow(row)) return isContextReference(row);
  const top = topElement(row);
  const isMain =
    row.code !== undefined || top === '' || top === ownCodeKey(row.resourceType)?.toLowerCase() || /^value/.test(top);
  return !(isMain && row.when && takesCode(row.resourceType) && !/coding\W+[1-9]|\.text$/.test(row.path));
}

export const codeKey = (coding: Coding | undefined): string => (coding ? `${coding.system}|${coding.code}` : '');

export const isOwnIdentifierPath = (path: string): boolean => /^identifier(\.\d+)?\.value$/.test(path);

/** Whether the dictionary points to its Patient or its Encounter, and describes none itself. */
export function refersInstead(
  rows: readonly Pick<PlanRow, 'resourceType' | 'path' | 'refersTo'>[],
  type: string,
): boolean {
  return (
    rows.some((row) => row.refersTo === type && isContextReference(row)) &&
    !rows.some(({ resourceType }) => resourceType === type)
  );
}
