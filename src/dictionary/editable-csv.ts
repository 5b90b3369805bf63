import { isUtf8 } from 'node:buffer';
import { readFile } from 'node:fs/promises';
import { openBytes } from '../input/bytes.js';
import { csvCell } from '../input/csv-text.js';
import { openTables } from '../input/table.js';
import { textOf } from '../input/value.js';
import { type Column, columnFinder } from './columns.js';
import type { DictionaryOptions } from './parse.js';
import { Columns } from './table-columns.js';

/** By the row that a spreadsheet shows. */
export type CellEdits = ReadonlyMap<number, Partial<Record<Column, string>>>;

export interface EditableCsv {
  original: Buffer;
  has(column: Column): boolean;
  /** The file with those cells replaced, and every other byte as it was. */
  edited(edits: CellEdits): Buffer;
}

/** A cell as it is written, and the separator or line break after it. */
interface RawCell {
  text: string;
  end: string;
}

const SEPARATORS = [',', ';', '\t', '|'];

/** Nothing for a workbook, for UTF-16, or wherever the cells found here are not those that the reader finds. */
export async function openEditableCsv(file: string, options: DictionaryOptions): Promise<EditableCsv | undefined> {
  const original = await readFile(file);
  if (original.includes(0)) return undefined;
  const find = columnFinder(options.dictionaryHeaders);
  const [table] = await openTables(await openBytes(file), (name) => find(name) !== undefined, options);
  if (!table) return undefined;
  const read: [row: number, cells: string[]][] = [];
  for await (const { row, cells } of table.rows()) read.push([row, cells.map((cell) => skeleton(textOf(cell)))]);
  // One character for each byte, whatever the encoding.
  const grid = SEPARATORS.map((separator) => rawRows(original.toString('latin1'), separator)).find((rows) =>
    read.every(([row, cells]) => cells.every((cell, at) => cell === skeleton(rows[row - 1]?.[at]?.text ?? ''))),
  );
  if (!grid) return undefined;
  const columns = new Columns(table, find);
  const encoded = (text: string): string => Buffer.from(csvCell(text)).toString('latin1');
  const canHold = (text: string): boolean => isUtf8(original) || /^\p{ASCII}*$/u.test(text);
  return {
    original,
    has: (column) => columns.positionOf(column) !== undefined,
    edited: (edits) => {
      const lines = grid.map((cells, index) => {
        const given = Object.entries(edits.get(index + 1) ?? {});
        const byPosition = new Map(given.map(([column, text]) => [columns.positionOf(column as Column), text]));
        return cells.map(({ text, end }, at) => {
          const replacement = byPosition.get(at);
          return (replacement === undefined ? text : encoded(canHold(replacement) ? replacement : '')) + end;
        });
      });
      return Buffer.from(lines.flat().join(''), 'latin1');
    },
  };
}

/** What quoting, trimming and decoding leave alone. */
const skeleton = (text: string): string => text.replace(/[^A-Za-z0-9]/g, '');

/** A CSV parser gives values, and cannot give back the quotes and spaces around them. */
function rawRows(text: string, separator: string): RawCell[][] {
  const cell = new RegExp(`((?:\xef\xbb\xbf)? *(?:"[^"]*")*[^${separator}\\r\\n]*)([${separator}]|\\r\\n?|\\n|$)`, 'g');
  const rows: RawCell[][] = [[]];
  for (const [, written = '', end = ''] of text.matchAll(cell)) {
    rows.at(-1)?.push({ text: written, end });
    if (end !== separator) rows.push([]);
  }
  return rows;
}
