import { Readable } from 'node:stream';
import { CsvError, type Options, parse } from 'csv-parse';
import { parse as parseAtOnce } from 'csv-parse/sync';
import { rejectInput } from '../finding.js';
import { type Grid, HEADER_SEARCH_ROWS, type TableRow } from './grid.js';
import { LIMITS, rejectOverLimit } from './limits.js';
import { headOf, type TextFile } from './text.js';

const DELIMITERS = [',', ';', '\t', '|'];
const SEPARATOR_LINE = /^"?sep=([^"\r\n])"?[,;\t ]*[\r\n]/i;

function optionsFor(delimiter: string): Options {
  return {
    delimiter,
    record_delimiter: ['\r\n', '\n', '\r'],
    relax_column_count: true,
    relax_quotes: true,
    // Without it, a quotation mark after ", " would be part of the cell.
    ltrim: true,
    max_record_size: LIMITS.rowBytes,
  };
}

/** The parser leaves the quotation marks on a cell that has padding behind them. */
const unpadded = (cell: string): string => (cell.startsWith('"') ? cell.replace(/^"([^"]*)"\s+$/, '$1') : cell);

/** The text as each delimiter would split it, or as the one that it declares does. */
export async function delimitedGrids(text: TextFile): Promise<Grid<string>[]> {
  const head = await headOf(text, HEADER_SEARCH_ROWS);
  const declared = SEPARATOR_LINE.exec(head)?.[1];
  // A spreadsheet does not show the sep= line.
  const hidden = declared ? 1 : 0;
  return (declared ? [declared] : DELIMITERS).map((delimiter) => ({
    place: { file: text.file },
    early: parseAtOnce(head, { ...optionsFor(delimiter), to: HEADER_SEARCH_ROWS, skip_records_with_error: true })
      .slice(hidden)
      .map((cells, index) => ({ row: index + 1, cells: cells.map(unpadded) })),
    rows: () => rowsOf(text, delimiter, hidden),
  }));
}

async function* rowsOf(text: TextFile, delimiter: string, hidden: number): AsyncGenerator<TableRow<string>> {
  // Without autoDestroy, the rows before a broken one are still delivered.
  const parser = parse({ ...optionsFor(delimiter), autoDestroy: false } as Options);
  const source = Readable.from(text.chunks()).on('error', (cause) => parser.destroy(cause));
  let row = -hidden;
  try {
    for await (const cells of source.pipe(parser) as AsyncIterable<string[]>)
      yield { row: ++row, cells: cells.map(unpadded) };
  } catch (thrown) {
    if (!(thrown instanceof CsvError)) throw thrown;
    const place = { file: text.file, row: Number(thrown.records) + 1 - hidden };
    if (thrown.code === 'CSV_MAX_RECORD_SIZE') rejectOverLimit('rowBytes', place);
    const isOpen = thrown.code === 'CSV_QUOTE_NOT_CLOSED';
    const message = isOpen ? 'A quotation mark opens a cell in this row and never closes it.' : thrown.message;
    rejectInput({ code: 'invalid-csv', message }, place);
  } finally {
    source.destroy();
  }
}
