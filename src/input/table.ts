import { Readable } from 'node:stream';
import { CsvError, type Options, parse } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { type Finding, rejectInput, warning } from '../finding.js';
import { quote } from '../wording.js';
import { headOf, type TextFile } from './text.js';
import { textOf } from './value.js';

export interface TableRow {
  /** The number that a spreadsheet shows. */
  row: number;
  cells: string[];
}

export interface Table {
  headerRow: number;
  /** Trimmed and distinct; empty for a column without a name. */
  header: string[];
  findings: Finding[];
  /** The rows below the header that hold anything. */
  rows(): AsyncIterable<TableRow>;
}

const DELIMITERS = [',', ';', '\t', '|'];
const HEADER_SEARCH_ROWS = 30;
const SEPARATOR_LINE = /^"?sep=(.)"?[,;\t ]*[\r\n]/i;

function optionsFor(delimiter: string): Options {
  return { delimiter, record_delimiter: ['\r\n', '\n', '\r'], relax_column_count: true, relax_quotes: true };
}

/**
 * Opens delimited text. The header is the early row that names the most columns which the caller knows, so titles
 * above it are passed over, and the delimiter is the one that yields that row.
 */
export async function openTable(text: TextFile, isKnownColumn: (name: string) => boolean): Promise<Table> {
  const head = await headOf(text);
  const declared = SEPARATOR_LINE.exec(head)?.[1];
  const guesses = (declared ? [declared] : DELIMITERS).flatMap((delimiter) =>
    earlyRows(head, delimiter).flatMap((cells, index) => {
      const names = cells.map(textOf).filter(Boolean);
      if (names.length === 0 || (declared && index === 0)) return [];
      return [{ delimiter, cells, row: index + 1, known: names.filter(isKnownColumn).length, width: names.length }];
    }),
  );
  const [best] = guesses.sort((a, b) => b.known - a.known || a.row - b.row || b.width - a.width);
  if (!best) return rejectInput({ code: 'empty-file', message: 'The file holds no table.' }, { file: text.file });
  // A spreadsheet does not show the sep= line.
  const hidden = declared ? 1 : 0;
  const headerRow = best.row - hidden;
  const { header, findings } = nameColumns(best.cells, text.file, headerRow);
  return {
    headerRow,
    header,
    findings: [...text.findings, ...findings],
    rows: () => rowsBelow(text, best.delimiter, headerRow, hidden),
  };
}

function earlyRows(head: string, delimiter: string): string[][] {
  return parseAtOnce(head, { ...optionsFor(delimiter), to: HEADER_SEARCH_ROWS, skip_records_with_error: true });
}

function nameColumns(cells: string[], file: string, row: number): Pick<Table, 'header' | 'findings'> {
  const given = cells.map(textOf);
  const header: string[] = [];
  const findings: Finding[] = [];
  for (const [index, name] of given.entries()) {
    const first = given.indexOf(name);
    let distinct = name;
    if (name !== '' && first < index) {
      for (let copy = 2; given.includes(distinct) || header.includes(distinct); copy++) distinct = `${name} (${copy})`;
      const message = `Columns ${first + 1} and ${index + 1} have the same header. The name stands for the first; the later one is read as ${JSON.stringify(distinct)}.`;
      findings.push(warning({ code: 'duplicate-header', message }, { file, row, field: name }));
    }
    header.push(distinct);
  }
  return { header, findings };
}

async function* rowsBelow(
  text: TextFile,
  delimiter: string,
  headerRow: number,
  hidden: number,
): AsyncGenerator<TableRow> {
  // Without autoDestroy, the rows before a broken one are still delivered.
  const parser = parse({ ...optionsFor(delimiter), autoDestroy: false } as Options);
  const source = Readable.from(text.chunks()).on('error', (cause) => parser.destroy(cause));
  let row = -hidden;
  try {
    for await (const cells of source.pipe(parser) as AsyncIterable<string[]>) {
      row++;
      if (row > headerRow && cells.some((cell) => textOf(cell) !== '')) yield { row, cells };
    }
  } catch (thrown) {
    if (!(thrown instanceof CsvError)) throw thrown;
    const isOpen = thrown.code === 'CSV_QUOTE_NOT_CLOSED';
    const message = isOpen ? 'A quotation mark opens a cell in this row and never closes it.' : thrown.message;
    rejectInput({ code: 'invalid-csv', message }, { file: text.file, row: Number(thrown.records) + 1 - hidden });
  } finally {
    source.destroy();
  }
}

/** Text beyond the last column means that the row's cells have shifted, so none of them can be trusted. */
export function describeOverflow({ cells }: TableRow, header: readonly string[]): string | undefined {
  const width = header.findLastIndex((name) => name !== '') + 1;
  const stray = cells.slice(header.length).find((cell) => textOf(cell) !== '');
  if (stray === undefined && cells.length <= header.length) return undefined;
  const example = stray === undefined ? '' : `, and ${quote(stray)} has no column`;
  return `The row has ${cells.length} cells but the header has ${width}${example}.`;
}
