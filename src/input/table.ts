import { type Finding, rejectInput, warning } from '../finding.js';
import { quote } from '../wording.js';
import { type ByteFile, isZip } from './bytes.js';
import { delimitedGrids } from './delimited.js';
import type { Grid, TableRow } from './grid.js';
import { requireWithin } from './limits.js';
import { asText, type ReadOptions, type TextFile } from './text.js';
import { isBlank, textOf, type Value } from './value.js';

/** Delimited text has only text in its cells. */
export interface Table<Cell extends Value = string> {
  place: Grid['place'];
  headerRow: number;
  /** Trimmed and distinct; empty for a column without a name. */
  header: string[];
  /** The first rows as they are written, with the header and what stands above it. */
  early: readonly TableRow[];
  /** The headers that the caller knows. */
  known: string[];
  findings: Finding[];
  /** The rows below the header that hold anything. */
  rows(): AsyncIterable<TableRow<Cell>>;
}

/** A table of delimited text or of a workbook. */
export type AnyTable = Table<Value>;

const SHORTEST_LEGEND = 5;

type IsKnown = (name: string) => boolean;

/** The one table of delimited text, or one for each sheet of a workbook that is neither hidden nor empty. */
export async function openTables(
  bytes: ByteFile,
  isKnown: IsKnown,
  options?: ReadOptions,
): Promise<[AnyTable, ...AnyTable[]]> {
  if (!isZip(bytes)) return [await openTable(await asText(bytes, options), isKnown)];
  const { readWorkbook } = await import('./xlsx/workbook.js');
  const [first, ...rest] = (await readWorkbook(bytes)).flatMap(({ grid, findings }) => {
    const header = findHeader(grid, isKnown);
    return header ? [tableOf(header, findings)] : [];
  });
  return first ? [first, ...rest] : rejectEmpty(bytes.file);
}

/** Opens delimited text. The delimiter is the one that yields the best header. */
export async function openTable(text: TextFile, isKnown: IsKnown): Promise<Table> {
  const headers = (await delimitedGrids(text)).flatMap((grid) => findHeader(grid, isKnown) ?? []);
  const [best] = headers.sort((a, b) => b.known.length - a.known.length || b.evenCells - a.evenCells);
  return best ? tableOf(best, text.findings) : rejectEmpty(text.file);
}

function rejectEmpty(file: string): never {
  return rejectInput({ code: 'empty-file', message: 'The file holds no table.' }, { file });
}

interface HeaderMatch<Cell extends Value> {
  grid: Grid<Cell>;
  row: number;
  names: string[];
  known: string[];
  /** How many separators the rows of this header's length have. */
  evenCells: number;
}

/** The early row that names the most known columns. Where none is known, titles are told by their few cells. */
function findHeader<Cell extends Value>(grid: Grid<Cell>, isKnown: IsKnown): HeaderMatch<Cell> | undefined {
  const rows = grid.early.map(({ row, cells }) => {
    requireWithin('columns', cells.length, { ...grid.place, row });
    const names = cells.map(textOf);
    const filled = names.filter(Boolean);
    return { row, names, width: filled.length, known: [...new Set(filled)].filter(isKnown) };
  });
  // Row upon row with one known name each is a list of the fields, such as a legend, and none of them is a header.
  const listed = new Set(rows.flatMap(({ known }) => (known.length === 1 ? known : [])));
  if (listed.size >= SHORTEST_LEGEND) for (const row of rows) if (row.known.length === 1) row.known = [];
  const mostKnown = Math.max(0, ...rows.map(({ known }) => known.length));
  const candidates = rows.filter(({ known }) => known.length === mostKnown);
  const widest = Math.max(0, ...candidates.map(({ width }) => width));
  const header = candidates.find(({ width }) => width > widest / 2);
  if (!header) return undefined;
  const { length } = header.names;
  return { ...header, grid, evenCells: rows.filter(({ names }) => names.length === length).length * (length - 1) };
}

function tableOf<Cell extends Value>(
  { grid, row: headerRow, names, known }: HeaderMatch<Cell>,
  ofFile: Finding[],
): Table<Cell> {
  const { place, width = names.length } = grid;
  const padded = Array.from({ length: width }, (_, column) => names[column] ?? '');
  const { header, findings } = nameColumns(padded, { ...place, row: headerRow });
  return {
    place,
    headerRow,
    header,
    early: grid.early,
    known,
    findings: [...ofFile, ...findings],
    async *rows() {
      for await (const tableRow of grid.rows()) {
        const { row, cells, merged } = tableRow;
        if (row > headerRow && cells.some((cell, column) => !isBlank(cell) && !merged?.has(column))) yield tableRow;
      }
    },
  };
}

function nameColumns(given: string[], place: Grid['place'] & { row: number }): Pick<Table, 'header' | 'findings'> {
  const taken = new Set(given);
  const seen = new Map<string, { first: number; copies: number }>();
  const findings: Finding[] = [];
  const header = given.map((name, column) => {
    const earlier = seen.get(name);
    if (!earlier) seen.set(name, { first: column, copies: 1 });
    if (!earlier || name === '') return name;
    let distinct = name;
    while (taken.has(distinct)) distinct = `${name} (${++earlier.copies})`;
    taken.add(distinct);
    const message = `Columns ${earlier.first + 1} and ${column + 1} have the same header. The name stands for the first; the later one is read as ${JSON.stringify(distinct)}.`;
    findings.push(warning({ code: 'duplicate-header', message }, { ...place, field: name }));
    return distinct;
  });
  return { header, findings };
}

/** Text beyond the last column means that the row's cells have shifted, so none of them can be trusted. */
export function describeOverflow({ cells }: TableRow, header: readonly string[]): string | undefined {
  if (cells.length <= header.length) return undefined;
  const width = header.findLastIndex((name) => name !== '') + 1;
  const stray = cells.slice(header.length).find((cell) => !isBlank(cell));
  const example = stray === undefined ? '' : `, and ${quote(textOf(stray))} has no column`;
  return `The row has ${cells.length} cells but the header has ${width}${example}.`;
}

/** Whether a row is the header again, as on each page of a printout or in files that were joined. */
export function repeatsHeader({ cells }: TableRow, header: readonly string[]): boolean {
  const first = header.findIndex(Boolean);
  if (textOf(cells[first]) !== header[first]) return false;
  const named = header.filter(Boolean);
  return header.filter((name, column) => name !== '' && textOf(cells[column]) === name).length > named.length / 2;
}
