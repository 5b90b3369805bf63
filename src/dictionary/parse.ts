import { unique } from '../collections.js';
import { error, type Finding, isError, rejectInput, warning } from '../finding.js';
import { didYouMean } from '../input/names.js';
import { describeOverflow, openTable, type Table } from '../input/table.js';
import { openText } from '../input/text.js';
import { textOf } from '../input/value.js';
import { listSome, quote } from '../wording.js';
import type { Dictionary, DictionaryRow } from './dictionary.js';
import { parseRow } from './row.js';
import { COLUMNS, type Column, columnNamed } from './vocabulary.js';

export async function readDictionary(file: string): Promise<Dictionary> {
  const table = await openTable(await openText(file), (name) => columnNamed(name) !== undefined);
  return parseDictionary(table, file);
}

async function parseDictionary(table: Table, file: string): Promise<Dictionary> {
  const { positions, findings } = findColumns(table, file);
  const rows: DictionaryRow[] = [];
  const fields: string[] = [];
  const seen = new Map<string, number>();
  for await (const tableRow of table.rows()) {
    const { row, cells } = tableRow;
    const cell = (column: Column): string => textOf(cells[positions.get(column) ?? -1]);
    const place = { file, row, ...(cell('field') && { field: cell('field') }) };
    const content = JSON.stringify(COLUMNS.map(cell));
    const overflow = describeOverflow(tableRow, table.header);
    if (place.field) fields.push(place.field);
    if (overflow) {
      const fix = 'Put quotation marks around a cell that holds the separator.';
      findings.push(error({ code: 'uneven-row', message: overflow, fix }, place));
    } else if (!place.field) {
      // A row with only a title heads a section.
      const isMapping = cell('resource') || cell('path') || cell('code');
      if (isMapping) findings.push(error({ code: 'missing-field', message: 'The row names no field.' }, place));
    } else if (seen.has(content)) {
      const message = `The row repeats row ${seen.get(content)}, and is passed over.`;
      findings.push(warning({ code: 'duplicate-row', message }, place));
    } else {
      seen.set(content, row);
      const { parsed, findings: rowFindings } = parseRow(row, cell);
      findings.push(...rowFindings.map((finding) => ({ ...finding, ...place })));
      if (!rowFindings.some(isError)) rows.push(parsed);
    }
  }
  if (fields.length === 0 && !findings.some(isError)) {
    rejectInput({ code: 'empty-dictionary', message: 'The dictionary has a header and no rows.' }, { file });
  }
  return { file, rows, fields: unique(fields), findings };
}

function findColumns(
  { header, headerRow, findings }: Table,
  file: string,
): { positions: Map<Column, number>; findings: Finding[] } {
  const place = { file, row: headerRow };
  const positions = new Map<Column, number>();
  const unread: Finding[] = [];
  // A column's own name goes before its other names.
  const isOwnName = (name: string): number => Number(columnNamed(name) === name.toLowerCase());
  for (const [position, name] of [...header.entries()].sort(([, a], [, b]) => isOwnName(b) - isOwnName(a))) {
    const column = columnNamed(name);
    if (column && !positions.has(column)) {
      positions.set(column, position);
      continue;
    }
    const fix = name === '' ? undefined : didYouMean(name, COLUMNS);
    if (column || fix)
      unread.push(warning({ code: 'unknown-column', message: `The column ${quote(name)} is not read.`, fix }, place));
  }
  const missing = (['field', 'resource'] as const).find((column) => !positions.has(column));
  if (missing) {
    const message = `The dictionary has no column "${missing}". Its header holds ${listSome(header.map(quote), 8)}.`;
    rejectInput({ code: 'missing-column', message, fix: `Name the columns ${COLUMNS.slice(0, 8).join(', ')}.` }, place);
  }
  return { positions, findings: [...findings, ...unread] };
}
