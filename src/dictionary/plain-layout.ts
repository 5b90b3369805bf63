import { takesCode } from '../fhir/resource-types.js';
import { error, warning } from '../finding.js';
import type { TableRow } from '../input/grid.js';
import { requireWithin } from '../input/limits.js';
import { describeOverflow, repeatsHeader } from '../input/table.js';
import { isBlank } from '../input/value.js';
import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';
import { rankCodes } from './code-columns.js';
import type { Column } from './columns.js';
import { COLUMNS } from './columns.js';
import type { ProjectWords, ReadRow } from './dictionary.js';
import { formatOption, parseOptions } from './options.js';
import { resourcesOf } from './resource-cell.js';
import { parseRow } from './row.js';
import type { Columns } from './table-columns.js';
import { lookUp, saysNothing } from './vocabulary.js';

type Cells = Record<Column, string>;

/** A row before it is parsed, since the rows below may still add options to it. */
interface RawRow {
  place: ReadRow['place'];
  cells: Cells;
  overflow?: string;
}

/** Reads fhirloom's own layout, one row for each field, under any of its headers' names. */
export async function readPlainRows(sheets: readonly Columns<Column>[], vocabulary: ProjectWords): Promise<ReadRow[]> {
  const typeNamed = lookUp(WORDS.dictionary.types, vocabulary.typeNames);
  const seen = new Map<string, ReadRow['place']>();
  return (await readRawRows(sheets)).map(({ place, cells, overflow }): ReadRow => {
    if (overflow) {
      const fix = 'Put quotation marks around a cell that holds the separator.';
      return { place, findings: [error({ code: 'uneven-row', message: overflow, fix })] };
    }

    const content = JSON.stringify(cells);
    const first = seen.get(content);
    // The same constant may stand below several fields.
    if (first && place.field) {
      const sheet = first.sheet === place.sheet ? '' : ` of the sheet ${quote(first.sheet ?? '')}`;
      const message = `The row repeats row ${first.row}${sheet}, and is passed over.`;
      return { place, findings: [warning({ code: 'duplicate-row', message })] };
    }
    seen.set(content, place);
    return { place, ...parseRow(place, cells, typeNamed) };
  });
}

async function readRawRows(sheets: readonly Columns<Column>[]): Promise<RawRow[]> {
  const drafts: RawRow[] = [];
  let rows = 0;
  for (const columns of sheets) {
    const { header, place } = columns.table;
    let question: RawRow | undefined;
    for await (const tableRow of columns.table.rows()) {
      requireWithin('dictionaryRows', ++rows, place);
      const cells = cellsOf(tableRow, columns);
      const overflow = describeOverflow(tableRow, header);
      if (question && !overflow && isOptionRow(tableRow, columns)) {
        question.cells.options += `\n${optionIn(tableRow, columns)}`;
        continue;
      }
      const isTitle = tableRow.cells.filter((cell) => !isBlank(cell)).length === 1 && /\s|^[^a-z]+$/.test(cells.field);
      const isMapping = cells.field || cells.resource || cells.path || cells.code || cells.when;
      question = undefined;
      if (!overflow && (isTitle || !isMapping || repeatsHeader(tableRow, header))) continue;
      question = {
        place: { ...place, row: tableRow.row, ...(cells.field && { field: cells.field }) },
        cells,
        overflow,
      };
      drafts.push(question);
    }
  }
  return drafts;
}

/** A row's cells. Where it has no code in `code`, the fittest one of a column such as "LOINC code" stands there. */
function cellsOf(tableRow: TableRow, columns: Columns<Column>): Cells {
  const cells = Object.fromEntries(COLUMNS.map((column) => [column, columns.text(tableRow, column)])) as Cells;
  const codes = saysNothing(cells.code) ? columns.codes(tableRow) : [];
  if (codes.length === 0) return cells;
  const [resource = ''] = resourcesOf(cells.resource, cells.path).resources;
  const [best] = takesCode(resource) ? rankCodes(codes, resource) : [];
  return best ? { ...cells, code_system: best.system, code: best.code } : cells;
}

/** A row with an option and no field or mapping of its own adds that option to the field above. */
function isOptionRow(tableRow: TableRow, columns: Columns<Column>): boolean {
  const isOwn = (column: Column): boolean =>
    columns.text(tableRow, column) !== '' && !columns.isMerged(tableRow, column);
  return isOwn('options') && !isOwn('field') && !isOwn('resource') && !isOwn('path');
}

function optionIn(tableRow: TableRow, columns: Columns<Column>): string {
  const cell = (column: Column): string => columns.text(tableRow, column);
  const hasCode = !saysNothing(cell('code')) && !columns.isMerged(tableRow, 'code');
  const [coding] = hasCode
    ? [{ system: cell('code_system'), code: cell('code') }]
    : rankCodes(columns.codes(tableRow), 'answer');
  const [option, other] = parseOptions(cell('options'), undefined).options;
  if (!coding || !option || other) return cell('options');
  return formatOption({ ...option, ...coding, display: cell('display') || option.display });
}
