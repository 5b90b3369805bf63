import type { Place } from '../finding.js';
import type { Value } from './value.js';

export interface TableRow<Cell extends Value = Value> {
  /** The number that a spreadsheet shows. */
  row: number;
  /** Text, and in a workbook also numbers and booleans. */
  cells: Cell[];
  /** The columns whose cell is merged with the one above, and repeats its value. */
  merged?: ReadonlySet<number>;
}

/** Rows of cells, before any of them is taken for the header. */
export interface Grid<Cell extends Value = Value> {
  place: Pick<Place, 'file' | 'sheet'>;
  /** The rows among which the header must be. */
  early: TableRow[];
  /** That of a sheet, whose rows cannot be uneven. */
  width?: number;
  rows(): AsyncIterable<TableRow<Cell>> | Iterable<TableRow<Cell>>;
}

export const HEADER_SEARCH_ROWS = 30;
