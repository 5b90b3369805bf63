import { groupBy } from '../../collections.js';
import { resourcesOf } from '../../dictionary/resource-cell.js';
import { traitsOf } from '../../fhir/resource-types.js';
import { type Finding, info, type Place, warning } from '../../finding.js';
import { fold, slugInScript, UniqueNames } from '../../input/names.js';
import { count, listSome, quote } from '../../wording.js';
import { type DraftRow, draftCells } from '../draft.js';
import { propose } from '../form-rows.js';

/** A row with where it comes from. */
export interface SourcedRow {
  row: DraftRow;
  place: Place;
  label: string;
  isVerbatim: boolean;
}

const LONGEST_NAME = 8;

const nameFrom = (text: string): string => slugInScript(text).split('-').slice(0, LONGEST_NAME).join('_');

const renamed = (row: DraftRow, field: string): DraftRow => ({ ...row, field, cells: { ...row.cells, field } });

/** A row without a name is named after its label. */
export function withFieldNames(rows: readonly SourcedRow[], findings: Finding[]): SourcedRow[] {
  const names = new UniqueNames(
    '_',
    rows.map(({ row }) => fold(row.field)),
  );
  const isUnnamed = ({ row, label, isVerbatim }: SourcedRow): boolean =>
    row.field === '' && !row.cells?.value && !row.cells?.when && !isVerbatim && nameFrom(label) !== '';
  const unnamed = rows.filter(isUnnamed);
  if (unnamed[0]) {
    const message = `The file gives no field name in ${count(unnamed.length, 'row')}, so each is named after its label.`;
    const fix = 'Put the names that the records have in the column "field", or give generate a --field-map.';
    findings.push(warning({ code: 'field-from-label', message, fix }, { file: unnamed[0].place.file }));
  }
  return rows.map((it) => (isUnnamed(it) ? { ...it, row: renamed(it.row, names.claim(nameFrom(it.label))) } : it));
}

/**
 * A field that several sheets list alike is one field. Where they differ, or are visits, the records must hold it under
 * several names, and its sheet is the likeliest group.
 */
export function withDistinctFields(rows: readonly SourcedRow[], findings: Finding[]): SourcedRow[] {
  const alike = groupBy(rows, ({ row }) => fold(row.field));
  const contentOf = ({ row }: SourcedRow): string => {
    const { description: _, review, why, group, ...cells } = draftCells(row);
    const [resource = ''] = resourcesOf(cells.resource ?? '', cells.path ?? '').resources;
    const said = { ...cells, field: '', group: traitsOf(resource).isTimeless ? '' : group };
    return JSON.stringify(
      Object.entries(said)
        .filter(([, text]) => text)
        .sort(),
    );
  };
  const repeated: string[] = [];
  const distinct = rows.flatMap((sourced): SourcedRow | [] => {
    const { row, place, isVerbatim } = sourced;
    const all = alike.get(fold(row.field)) ?? [sourced];
    if (row.field === '' || all[0] === sourced) return sourced;
    const isAtHome = all[0]?.place.sheet === place.sheet;
    if (isVerbatim && isAtHome) return sourced;
    if (all.find((other) => contentOf(other) === contentOf(sourced)) !== sourced) {
      repeated.push(quote(row.field));
      return [];
    }
    if (isAtHome || isVerbatim) return sourced;
    const why = `The sheet ${quote(all[0]?.place.sheet ?? '')} has a field ${quote(row.field)} too. Give this one its name in the records.`;
    return { ...sourced, row: propose(renamed(row, `${nameFrom(place.sheet ?? '')}/${row.field}`), {}, why) };
  });
  if (repeated.length > 0) {
    const message = `These fields are listed again and say the same, so each is written once: ${listSome(repeated, 12)}.`;
    findings.push(info({ code: 'duplicate-row', message }, { file: rows[0]?.place.file }));
  }
  return distinct;
}
