import { groupBy, unique } from '../../collections.js';
import type { Column, DictionaryRow } from '../../dictionary/columns.js';
import { shortName } from '../../diff/subjects.js';
import type { Finding } from '../../finding.js';
import type { SourceSheet } from './source-sheet.js';

/** What may need a person, the worst first. */
export const CONCERN_KINDS = [
  'error',
  'breaking',
  'withheld',
  'warning',
  'inferred',
  'claude',
  'assumption',
  'unverified',
  'note',
] as const;

export type ConcernKind = (typeof CONCERN_KINDS)[number];

/** A dictionary's cell, and what to write there to keep what is done now. */
export interface SettlingCell {
  column: Column;
  /** The finding does not tell which of the two it is. */
  or?: Column;
  value?: string;
  /** The cell is in a row that is yet to be added, for this element. */
  path?: string;
}

/** One place at which a concern shows. */
export interface ConcernSpot {
  label?: string;
  /** What else places it, such as a code or a record's number. */
  note?: string;
  fields: string[];
  rows: readonly Pick<DictionaryRow, 'sheet' | 'row'>[];
  values: string[];
  cell?: SettlingCell;
}

export interface Concern {
  kind: ConcernKind;
  text: string;
  /** The way out, or the ground. */
  detail?: string;
  /** A finding's. */
  code?: string;
  /** How many values or codes it stands for. */
  amount: number;
  spots: ConcernSpot[];
}

/** The cell that settles a finding. A withheld value with any other code belongs in `missing`. */
const CELL_OF_CODE: Readonly<Record<string, SettlingCell | undefined>> = {
  'answer-outside-options': { column: 'options' },
  'implausible-value': { column: 'unit', or: 'missing' },
  'invalid-key': { column: 'key' },
  'invalid-option': { column: 'options' },
  'not-a-code': { column: 'options' },
  'not-a-finding': { column: 'options' },
  spike: { column: 'missing' },
  'unit-assumed': { column: 'unit' },
  'unit-does-not-fit': { column: 'unit' },
  'unit-mismatch': { column: 'unit' },
  'unknown-code-system': { column: 'code_system' },
  'unknown-path': { column: 'path' },
  'unknown-resource-type': { column: 'resource' },
  'unknown-type': { column: 'type' },
  'unknown-unit': { column: 'unit' },
  // The value is sound, and the cause lies in another field.
  'value-not-sent': undefined,
  'wrong-code': { column: 'code', or: 'options' },
  'wrong-display': { column: 'display', or: 'options' },
};

function cellOf({ code, path }: Finding, isWithheld: boolean): SettlingCell | undefined {
  if (code === 'unfilled-element') return { column: 'value', path };
  return Object.hasOwn(CELL_OF_CODE, code) || !isWithheld ? CELL_OF_CODE[code] : { column: 'missing' };
}

export function spotOfField(field: string, source: SourceSheet, records?: readonly number[]): ConcernSpot {
  const rows = source.rowsOf(field);
  return { label: source.labelOf(field), fields: [field], rows, values: source.valuesOf(field, records) };
}

export function spotOfRow(row: DictionaryRow, source: SourceSheet): ConcernSpot {
  const { field, description, path } = row;
  return {
    label: description || (field ? undefined : path),
    fields: field ? [field] : [],
    rows: [row],
    values: source.valuesOf(field),
  };
}

/** Rows that have one label and one cell, as those of alike visits do, are one spot. */
export function foldSpots(spots: readonly ConcernSpot[]): ConcernSpot[] {
  const keyOf = ({ label, fields, note, cell }: ConcernSpot): string => JSON.stringify([label ?? fields, note, cell]);
  return [...groupBy(spots, keyOf).values()].map((alike) => ({
    ...alike[0],
    fields: unique(alike.flatMap(({ fields }) => fields)),
    rows: unique(alike.flatMap(({ rows }) => rows)),
    values: unique(alike.flatMap(({ values }) => values)).slice(0, 3),
  }));
}

function spotsOfFinding(finding: Finding, records: readonly number[], source: SourceSheet): ConcernSpot[] {
  const { file, sheet, row, item, resource, path } = finding;
  const rows = source.rowsOfFinding(finding);
  const field = rows.find((it) => it.field)?.field ?? finding.field;
  const isPlaced = rows.length > 0 || field !== undefined;
  const note = [
    !isPlaced && file?.replace(/^.*[\\/]/, ''),
    records.length > 0 &&
      `record${records.length > 1 ? 's' : ''} ${records.slice(0, 3).join(', ')}${records.length > 3 ? ', …' : ''}`,
    item && `item ${item}`,
    !isPlaced && resource && shortName({ name: resource }),
    finding.field === undefined && path,
  ]
    .filter(Boolean)
    .join(' · ');
  // A row with an error may not have been read at all.
  const places = rows.length === 0 && records.length === 0 && row ? [{ sheet, row }] : rows;
  if (!isPlaced && note === '') return [];
  const label = rows.find(({ description }) => description)?.description;
  return [
    { label, note, fields: field ? [field] : [], rows: places, values: field ? source.valuesOf(field, records) : [] },
  ];
}

function kindOf({ severity, code }: Finding): ConcernKind {
  if (severity !== 'info') return severity;
  return code === 'assumption' ? 'assumption' : 'note';
}

/** `withheld` holds a finding for each value that is not sent. A warning about those counts as many. */
export function concernsOfFindings(
  findings: readonly Finding[],
  withheld: readonly Finding[],
  source: SourceSheet,
): Concern[] {
  const faultOf = (finding: Finding): string =>
    `${finding.code} ${source.rowsOfFinding(finding).find(({ field }) => field)?.field ?? finding.field}`;
  const untold = groupBy(withheld, faultOf);
  const concernOf = (finding: Finding, values: readonly Finding[] = []): Concern => {
    const { code, message, fix, derived } = finding;
    const records = unique((values.length > 0 ? values : [finding]).flatMap(({ record }) => record ?? []));
    const isWithheld = values.length > 0 || (finding.severity === 'warning' && finding.withheld === true);
    const cell = cellOf(finding, isWithheld);
    return {
      kind: isWithheld ? 'withheld' : kindOf(finding),
      text: derived ? `With ${derived}: ${message}` : message,
      detail: fix,
      code: code === 'assumption' ? undefined : code,
      amount: Math.max(1, values.length),
      spots: spotsOfFinding(finding, records, source).map((spot) => ({ ...spot, cell })),
    };
  };
  const told = findings.map((finding) => {
    const isAboutValues = finding.severity === 'warning' && !finding.derived && finding.withheld !== false;
    // One code may tell both of a value that is withheld and of one that is only unusual.
    const values = isAboutValues ? untold.get(faultOf(finding))?.filter((it) => it.withheld === finding.withheld) : [];
    if (values?.length) untold.delete(faultOf(finding));
    return concernOf(finding, values);
  });
  return [...told, ...[...untold.values()].map((values) => concernOf(values[0], values))];
}
