import { type Finding, warning } from '../../finding.js';
import { type Grid, HEADER_SEARCH_ROWS, type TableRow } from '../grid.js';
import { requireWithin } from '../limits.js';
import { isBlank, type Value } from '../value.js';
import type { Archive, Attributes, XmlVisitor } from './archive.js';
import type { NumberFormat } from './formats.js';

/** What the sheets of a workbook share. */
export interface Workbook {
  archive: Archive;
  strings: string[];
  formatOf(style: number): NumberFormat;
  /** Counts cells toward the limit. */
  addCells(amount: number): void;
}

export interface Sheet {
  grid: Grid;
  findings: Finding[];
}

/** Joins the runs of a string, without the phonetic hints. `take` hands over the text so far. */
export function stringCollector(): Required<XmlVisitor> & { take(): string } {
  let collected = '';
  let isPhonetic = false;
  return {
    open: (name) => {
      if (name === 'rPh') isPhonetic = true;
    },
    close: (name, text) => {
      if (name === 'rPh') isPhonetic = false;
      if (name === 't' && !isPhonetic) collected += text;
    },
    take: () => {
      const text = collected.replace(/_x([\da-f]{4})_/gi, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
      collected = '';
      return text;
    },
  };
}

function positionOf(reference: string): { column: number; row: number } {
  const [, letters, row] = /^([A-Z]{1,3})(\d{1,7})$/.exec(reference) ?? [];
  if (letters === undefined) throw new Error(`${reference} is not the name of a cell`);
  return {
    column: [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1,
    row: Number(row),
  };
}

function cellValue({ t: type, s: style }: Attributes, stored: string, { strings, formatOf }: Workbook): Value {
  if (type === 'b') return stored === '1' || stored === 'true';
  if (type === undefined || type === 'n') return formatOf(Number(style ?? 0))(stored);
  if (type !== 's') return stored;
  const text = strings[Number(stored)];
  if (text === undefined) throw new Error(`there is no shared string ${stored}`);
  return text;
}

export async function readSheet(part: string, place: Grid['place'], workbook: Workbook): Promise<Sheet> {
  const rows: Rows = new Map();
  const merges: string[] = [];
  const findings: Finding[] = [];
  const inline = stringCollector();
  let [row, column] = [0, -1];
  let cell: { attributes: Attributes; stored?: string; hasFormula?: boolean } = { attributes: {} };
  const closeCell = (): void => {
    const { attributes, stored, hasFormula } = cell;
    const value = stored ? cellValue(attributes, stored, workbook) : inline.take();
    if (!isBlank(value)) put(rows, { row, column }, value, workbook);
    else if (hasFormula && attributes.t !== 'str' && findings.length === 0) {
      const message = 'A formula has no saved result, so its cell is read as blank. Others below it may be too.';
      const fix = 'Open the workbook in a spreadsheet program and save it.';
      findings.push(warning({ code: 'formula-without-value', message, fix }, { ...place, row }));
    }
  };
  await workbook.archive.visit(part, {
    open: (name, attributes) => {
      if (name === 'c') {
        cell = { attributes };
        column = attributes.r === undefined ? column + 1 : positionOf(attributes.r).column;
      } else if (name === 'row') {
        [row, column] = [attributes.r === undefined ? row + 1 : positionOf(`A${attributes.r}`).row, -1];
      } else if (name === 'mergeCell') merges.push(attributes.ref ?? '');
      else inline.open(name, attributes);
    },
    close: (name, text) => {
      if (name === 'c') closeCell();
      else if (name === 'v') cell.stored = text;
      else if (name === 'f') cell.hasFormula = true;
      else inline.close(name, text);
    },
  });
  const sorted = [...rows.values()].sort((a, b) => a.row - b.row);
  for (const range of merges) fillDown(rows, range, sorted.at(-1)?.row ?? 0, workbook);
  const width = sorted.reduce((widest, { cells }) => Math.max(widest, cells.length), 0);
  requireWithin('columns', width, place);
  return { grid: { place, width, early: sorted.slice(0, HEADER_SEARCH_ROWS), rows: () => sorted }, findings };
}

type Rows = Map<number, TableRow & { merged?: Set<number> }>;

function put(rows: Rows, { row, column }: { row: number; column: number }, value: Value, workbook: Workbook): void {
  const cells = rows.get(row)?.cells ?? [];
  if (cells.length === 0) rows.set(row, { row, cells });
  workbook.addCells(Math.max(1, column + 1 - cells.length));
  while (cells.length < column) cells.push('');
  cells[column] = value;
}

/** A cell that is merged over several rows speaks for each of them. */
function fillDown(rows: Rows, range: string, lastRow: number, workbook: Workbook): void {
  const [from = '', to = from] = range.split(':');
  const { column, row: top } = positionOf(from);
  const value = rows.get(top)?.cells[column];
  if (isBlank(value)) return;
  const bottom = Math.min(positionOf(to).row, lastRow);
  workbook.addCells(Math.max(0, bottom - top));
  for (let row = top + 1; row <= bottom; row++) {
    const below = rows.get(row);
    if (!below) continue;
    put(rows, { row, column }, value, workbook);
    below.merged = (below.merged ?? new Set()).add(column);
  }
}
