import { remember, sole, unique } from '../collections.js';
import { type Finding, info, isError, rejectInput, warning } from '../finding.js';
import { openBytes } from '../input/bytes.js';
import { FieldIndex } from '../input/field-index.js';
import { fold } from '../input/names.js';
import { type AnyTable, openTables } from '../input/table.js';
import type { ReadOptions } from '../input/text.js';
import { listSome, quote } from '../wording.js';
import { codesHeld, reportUnreadCodes } from './code-headers.js';
import type { Column, DictionaryRow } from './columns.js';
import { COLUMNS, columnFinder } from './columns.js';
import type { Dictionary, ProjectWords, ReadRow } from './dictionary.js';
import { linkFields, readFieldMap } from './field-map.js';
import { optionFilePath, withOptionFiles } from './option-files.js';
import { readPlainRows } from './plain-layout.js';
import { type Acceptance, withAcceptedRows } from './review.js';
import { expressionFields, withExpressionFields } from './row.js';
import { isSmartLayout, readSmartRows, smartColumnFinder } from './smart-layout.js';
import { CONVERT_LAYOUT, Columns, MAP_HEADERS } from './table-columns.js';

export interface DictionaryOptions extends ProjectWords, ReadOptions {
  /** The path of a table that links the records' headers to the dictionary's fields. */
  fieldMap?: string;
  /** Leaves out the rows whose `review` is below this. Without it, every row is read. */
  upTo?: Acceptance;
}

export async function readDictionary(file: string, options: DictionaryOptions = {}): Promise<Dictionary> {
  const { read: all, findings, isPublished } = await readRows(file, options);
  if (all.length === 0) {
    rejectInput({ code: 'empty-dictionary', message: 'The dictionary has a header and no rows.' }, { file });
  }
  const { rows: read, findings: ofReview } = options.upTo
    ? withAcceptedRows(all, options.upTo, file)
    : { rows: all, findings: [] };
  const fieldMap = options.fieldMap === undefined ? undefined : await readFieldMap(options.fieldMap, options);
  const linked = fieldMap ? linkFields(read, fieldMap, isPublished) : { rows: read, findings: [] };
  const completed = withListedNames(await withOptionFiles(linked.rows, file, options));
  const rowsWith = (isFaulty: boolean): DictionaryRow[] =>
    completed.flatMap(({ parsed, findings }) => (parsed && findings.some(isError) === isFaulty ? parsed : []));
  const onRows = completed.flatMap(({ place, findings }) => findings.map((finding) => ({ ...finding, ...place })));
  const optionFiles = unique(read.flatMap(({ parsed }) => parsed?.optionFiles ?? []));
  return {
    file,
    rows: rowsWith(false).map((row) => withYesNoWords(row, options)),
    faulty: isPublished ? [] : rowsWith(true),
    fields: unique([
      ...completed.flatMap(({ place }) => place.field ?? []),
      ...completed.flatMap(({ parsed }) => (parsed ? expressionFields(parsed).map(([, field]) => field) : [])),
    ]),
    findings: [...findings, ...ofReview, ...(isPublished ? onRows.map(asWarning) : onRows), ...linked.findings],
    ...(isPublished && { isPublished }),
    ...(optionFiles.length > 0 && { optionFiles: optionFiles.map((name) => optionFilePath(name, file)) }),
  };
}

/** One field has one name: an expression's `${Weeks}` is the row `anc/weeks`. */
function withListedNames(rows: readonly ReadRow[]): ReadRow[] {
  const listed = new FieldIndex(rows.flatMap(({ place }) => place.field ?? []));
  const others = new Map<string, string>();
  const nameOf = (field: string): string =>
    listed.named(field) ?? sole(listed.fitting(field)) ?? remember(others, fold(field), () => field);
  return rows.map((row) => ({ ...row, parsed: row.parsed && withExpressionFields(row.parsed, nameOf) }));
}

/** In a table that has no better header for the field, "key" is the field's key in the records. */
function plainColumnsOf(table: AnyTable, own: ProjectWords['dictionaryHeaders']): Columns<Column> {
  const find = columnFinder(own);
  const hasField = table.header.some((name) => find(name)?.key === 'field' && fold(name) !== 'name');
  return new Columns(table, hasField ? find : columnFinder({ key: 'field', ...own }));
}

/** The rows of every sheet that is in one of the two layouts. */
async function readRows(
  file: string,
  options: DictionaryOptions,
): Promise<{ read: ReadRow[]; findings: Finding[]; isPublished: boolean }> {
  const plainColumn = columnFinder(options.dictionaryHeaders);
  const smartColumn = smartColumnFinder(options);
  const isKnown = (name: string): boolean => (plainColumn(name) ?? smartColumn(name)) !== undefined;
  const tables = await openTables(await openBytes(file), isKnown, options);
  const smart = tables.map((table) => new Columns(table, smartColumn)).filter(isSmartLayout);
  const candidates = tables.map((table) => plainColumnsOf(table, options.dictionaryHeaders));
  const plain = smart.length > 0 ? [] : candidates.filter((columns) => missingColumn(columns) === undefined);
  const used = [...smart, ...plain].map(({ table }) => table);
  if (used.length === 0) rejectHeader(candidates);
  // Without a resource, every row of a guideline would be taken for an Observation, and a name too.
  if (smart[0] && !smart.some((columns) => columns.has('fhir resource') || columns.has('fhir path')))
    rejectMissing('resource', smart[0].table);
  const read = smart.length > 0 ? await readSmartRows(smart, options) : await readPlainRows(plain, options);
  const unread = (await Promise.all([...smart, ...plain].map((columns) => columns.unread()))).flat();
  const ofCodes = unread.filter(codesHeld);
  const findings = [
    // Most columns of a published dictionary are not read, so it does not matter if their headers repeat.
    ...unique(used.flatMap((table) => table.findings)).filter(
      ({ field }) => !smart.length || !field || smartColumn(field),
    ),
    ...reportUnreadCodes(ofCodes, CONVERT_LAYOUT),
    ...plain.flatMap((columns) => columns.reportUnread(ofCodes.map(({ header }) => header))),
    ...tables.filter((table) => !used.includes(table)).map(notRead),
  ];
  return { read, findings, isPublished: smart.length > 0 };
}

function missingColumn(columns: Columns<Column>): Column | undefined {
  if (!columns.has('field')) return 'field';
  return columns.has('resource') || columns.has('path') ? undefined : 'resource';
}

function rejectHeader(candidates: readonly Columns<Column>[]): never {
  const closest = candidates.reduce((a, b) => (b.table.known.length > a.table.known.length ? b : a));
  return rejectMissing(missingColumn(closest), closest.table);
}

function rejectMissing(column: Column | undefined, { header, headerRow, place }: AnyTable): never {
  const held = listSome(header.filter(Boolean).map(quote), 8);
  const message = `The dictionary has no column "${column}". Its header holds ${held}.`;
  const fix = `${CONVERT_LAYOUT} Or name the columns ${COLUMNS.slice(0, 8).join(', ')}. ${MAP_HEADERS}`;
  return rejectInput({ code: 'missing-column', message, fix }, { ...place, row: headerRow });
}

/** A cover or a legend is no loss; a sheet with several known columns may be. */
function notRead({ known, place }: AnyTable): Finding {
  const message = 'The sheet has no columns for a field and its resource, so it is not read.';
  if (known.length < 3) return info({ code: 'sheet-not-read', message }, place);
  return warning({ code: 'sheet-not-read', message, fix: `${CONVERT_LAYOUT} ${MAP_HEADERS}` }, place);
}

function asWarning(finding: Finding): Finding {
  return isError(finding)
    ? { ...finding, severity: 'warning', message: `${finding.message} It is left out.` }
    : finding;
}

/** As options, the project's words travel with the template. */
function withYesNoWords(row: DictionaryRow, { yesNoWords }: ProjectWords): DictionaryRow {
  if (!yesNoWords || row.type !== 'boolean' || row.options.length > 0) return row;
  return { ...row, options: Object.entries(yesNoWords).map(([answer, display]) => ({ answer, display })) };
}
