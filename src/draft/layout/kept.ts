import { unique } from '../../collections.js';
import { KEPT } from '../../dictionary/table-columns.js';
import { UniqueNames } from '../../input/names.js';
import { columnsFor, type LayoutSheet, type SheetColumn } from './sheet.js';

/** Whether a column is the one that is read for its meaning. */
export function isRead(column: SheetColumn, sheet: LayoutSheet): boolean {
  const { role, code, rank } = column;
  const [first] = code
    ? sheet.columns.filter((it) => it.code?.family === code.family && it.code.part === code.part)
    : role
      ? columnsFor(sheet, role)
      : [];
  return first === column || (role === 'label' && first?.rank === rank);
}

/** The columns that a dictionary has no place for, by their new headers. A row takes the code of only one system. */
export function keptColumns(sheet: LayoutSheet): [header: string, column: SheetColumn][] {
  const systems = unique(
    sheet.columns.flatMap(({ code, cells }) => (code?.part === 'code' && cells.length > 0 ? code.family : [])),
  );
  const names = new UniqueNames(' ');
  return sheet.columns
    .filter((column) => !isRead(column, sheet) || (systems.length > 1 && column.code?.family))
    .map((column) => {
      const header = column.header.replace(KEPT, '').replace(/\s+/g, ' ') || `column ${column.at + 1}`;
      return [names.claim(`${KEPT}${header}`), column];
    });
}
