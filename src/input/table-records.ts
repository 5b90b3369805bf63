import { remember, unique } from '../collections.js';
import type { Place } from '../finding.js';
import { warning } from '../finding.js';
import { anyOf } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { DRAFTING_WORDS } from '../locales/words-drafting.js';
import { quote } from '../wording.js';
import type { TableRow } from './grid.js';
import { fold, wordsOf } from './names.js';
import { phraseOf, says } from './phrases.js';
import type { SourceRecord } from './record.js';
import { type RecordEntry, refused } from './record-file.js';
import { Header, Row } from './row.js';
import { blankIfNull } from './sql-null.js';
import { type AnyTable, describeOverflow, repeatsHeader } from './table.js';
import { isBlank, textOf, type Value } from './value.js';

const TOTAL = new RegExp(`^((grand|sub) ?)?${anyOf(WORDS.tables.total)} ?:?$`);
const DASHES = /^[-–—=]+$/;
const AMOUNT = /^[-+]?[\d.,\s]*%?$/;
const UNIT = new RegExp(String.raw`^([([].*[)\]]|${anyOf(WORDS.tables.unit)}|[dmy]{2,4}([-/.][dmy]{2,4}){2})$`);

/** What a row is that people put among the records. `position` counts the rows below the header from 0. */
function describeFurniture(tableRow: TableRow, position: number, { known }: AnyTable): string | undefined {
  const start = tableRow.cells.findIndex((cell) => !isBlank(cell));
  const first = textOf(tableRow.cells[start]);
  const others = (): string[] => tableRow.cells.slice(start + 1).flatMap((cell) => fold(textOf(cell)) || []);
  if (TOTAL.test(first.toLowerCase()) && others().every((text) => AMOUNT.test(text))) return 'holds totals';
  if (position === 0) {
    if ([fold(first), ...others()].every((text) => DASHES.test(text) || UNIT.test(text)))
      return 'holds units or dashes';
  }
  const isNote = start === 0 && known.length > 2 && /\p{L}:? |^#/u.test(first) && others().length === 0;
  return isNote ? `holds only the title or note ${quote(first)}` : undefined;
}

const widthOf = (header: readonly string[]): number => header.findLastIndex((name) => name !== '') + 1;

const namesByHeader = new WeakMap<readonly string[], Set<Value>>();

/** A row that is a header again, as on each page of a printout. In files that were joined, its columns may be others. */
function headerIn(tableRow: TableRow, first: readonly string[]): string[] | undefined {
  const names = remember(namesByHeader, first, () => new Set<Value>(first.filter(Boolean)));
  const { cells } = tableRow;
  // A header that was joined on may start with new columns, and seldom with more than two.
  if (!names.has(cells[0]) && !names.has(cells[1]) && !names.has(cells[2]) && !repeatsHeader(tableRow, first))
    return undefined;
  const texts = cells.map(textOf);
  const named = new Set(texts.filter((text) => names.has(text)));
  if (
    texts.every((text, column) => text === first[column] || !names.has(text)) &&
    repeatsHeader(tableRow, first) &&
    named.size === names.size
  )
    return [...first];
  return named.size > texts.filter(Boolean).length / 2
    ? texts
    : repeatsHeader(tableRow, first)
      ? [...first]
      : undefined;
}

/** The records of tables, numbered through. */
export async function* tableEntries(tables: readonly AnyTable[]): AsyncGenerator<RecordEntry> {
  let number = 0;
  for (const table of tables) {
    const { file, sheet } = table.place;
    let { header } = table;
    let width = widthOf(header);
    let recordOf = recordMaker(header);
    let position = 0;
    for await (const tableRow of table.rows()) {
      const { row, cells } = tableRow;
      const next = headerIn(tableRow, table.header);
      if (next) {
        const isSame = String(next.slice(0, widthOf(next))) === String(header.slice(0, width));
        const message = `The row ${isSame ? 'repeats the header, so it is not read as a record' : 'is a header with other columns, so the rows below it are read by it'}.`;
        [header, width, recordOf] = [next, widthOf(next), recordMaker(next)];
        const place = { ...table.place, row };
        yield { place, unreadable: warning({ code: 'row-passed-over', message }, place) };
        continue;
      }
      const furniture = describeFurniture(tableRow, position++, table);
      if (furniture) {
        const message = `The row ${furniture}, so it is not read as a record.`;
        const place = { ...table.place, row };
        yield { place, unreadable: warning({ code: 'row-passed-over', message }, place) };
        continue;
      }
      // A spread here would cost a twentieth of the whole conversion.
      const place: Place =
        sheet === undefined ? { file, row, record: ++number } : { file, sheet, row, record: ++number };
      const isShort = sheet === undefined && cells.length < width;
      const shortfall = isShort ? `The row has ${cells.length} cells but the header has ${width}.` : undefined;
      const message = describeOverflow(tableRow, header) ?? shortfall;
      const fix =
        'Give the row one cell for each column, and put quotation marks around a cell that holds the separator.';
      yield message ? refused({ code: 'uneven-row', message, fix }, place) : { record: recordOf(cells), place };
    }
  }
}

function recordMaker(names: readonly string[]): (cells: readonly Value[]) => SourceRecord {
  if (names.includes('') || unique(names).length < names.length) return (cells) => looseRecord(cells, names);
  const header = new Header(names);
  return (cells) =>
    new Row(
      header,
      names.map((name, column) => readCell(cells[column] ?? '', name)),
    );
}

/** A column without a name counts only in a row that has a value there. */
function looseRecord(cells: readonly Value[], header: readonly string[]): SourceRecord {
  const record = new Map<string, Value>();
  for (const [column, name] of header.entries()) {
    const cell = cells[column] ?? '';
    if (name !== '' || !isBlank(cell)) record.set(name || `column ${column + 1}`, readCell(cell, name));
  }
  return record;
}

const holdsSurnames = (column: string): boolean =>
  says(phraseOf(wordsOf(column).join(' ')), DRAFTING_WORDS.details.family, 'anywhere');

/** Null is a surname, and registers write names in capitals. */
function readCell(cell: Value, column: string): Value {
  return cell === 'NULL' && holdsSurnames(column) ? cell : unwrapText(blankIfNull(cell));
}

/** Exports write ="0123" so that a spreadsheet keeps every digit. */
function unwrapText(cell: Value): Value {
  return typeof cell === 'string' && cell.startsWith('="') ? cell.replace(/^="([^"]*)"$/, '$1') : cell;
}
