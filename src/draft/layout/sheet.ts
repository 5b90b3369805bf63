import { unique } from '../../collections.js';
import { codeIn } from '../../dictionary/code-columns.js';
import { headerPhrase, showsCode } from '../../dictionary/code-headers.js';
import type { Column } from '../../dictionary/columns.js';
import { resourceNamed } from '../../dictionary/resource-cell.js';
import { KEPT } from '../../dictionary/table-columns.js';
import { saysNothing } from '../../dictionary/vocabulary.js';
import { isResourceType } from '../../fhir/definitions.js';
import { withoutFormulaGuard } from '../../input/csv-text.js';
import type { TableRow } from '../../input/grid.js';
import { fold } from '../../input/names.js';
import { says } from '../../input/phrases.js';
import type { AnyTable } from '../../input/table.js';
import { isBlank, textOf } from '../../input/value.js';
import { DRAFTING_WORDS } from '../../locales/words-drafting.js';
import { resolveSpelt } from '../../plan/infer/destination.js';
import { isFullPath, isOptionType, type TypeReader } from './cell-kinds.js';
import { type ColumnRole, type HeaderMeaning, type HeaderReader, meaningOfColumn, RANKS } from './headers.js';

export interface SheetColumn extends HeaderMeaning {
  at: number;
  header: string;
  /** Those that say anything. */
  cells: string[];
  /** Why it is taken for what its header does not say. The rows that depend on it are suggestions. */
  guess?: string;
}

/** A table with a meaning for each column that has one. */
export interface LayoutSheet {
  table: AnyTable;
  headerRow: number;
  columns: SheetColumn[];
  rows: TableRow[];
  /** It has our own headers, so its cells are kept as they are written. */
  isVerbatim: boolean;
}

export interface LayoutReaders {
  headers: HeaderReader;
  typeOf: TypeReader;
}

export const cellAt = ({ cells }: TableRow, { at }: Pick<SheetColumn, 'at'>): string =>
  withoutFormulaGuard(textOf(cells[at]));

/** The columns with a role, the surest first. */
export const columnsFor = ({ columns }: Pick<LayoutSheet, 'columns'>, role: ColumnRole): SheetColumn[] =>
  columns.filter((column) => column.role === role).sort((a, b) => a.rank - b.rank);

const most = (cells: readonly string[], test: (cell: string) => unknown): boolean =>
  cells.filter(test).length > cells.length / 2;

const areDistinct = (cells: readonly string[]): boolean => unique(cells.map(fold)).length > cells.length / 2;
const namesResource = (cell: string): boolean => resourceNamed(cell.split(/[./|,]/)[0] ?? '') !== undefined;
const namesType = (cell: string, { typeOf }: LayoutReaders): boolean => isOptionType(cell) || !!typeOf(cell);

/** Reads the header and at most `limit` rows. */
export async function readSheet(table: AnyTable, readers: LayoutReaders, limit: number): Promise<LayoutSheet> {
  const { names, row: headerRow } = readers.headers.headerOf(table);
  const rows = table.early.filter(
    ({ row, cells }) => row > headerRow && row <= table.headerRow && !cells.every(isBlank),
  );
  for await (const row of table.rows()) if (row.row > headerRow && rows.push(row) >= limit) break;
  const body = rows.filter((row) => !readers.headers.repeats(names, row));
  const isOurs = readers.headers.areOurs(names);
  const columns = table.header.map((_, at): SheetColumn => {
    const header = names[at] ?? '';
    const cells = body.map((row) => cellAt(row, { at })).filter((cell) => !saysNothing(cell));
    // What an earlier run kept says nothing to this one.
    if (header.startsWith(KEPT)) return { at, header, cells: [], rank: 0 };
    return { at, header, cells, ...readers.headers.meaningOf(header, isOurs) };
  });
  const isVerbatim = isOurs && names.some((name) => fold(name) === 'field');
  const settled = [withCodeFamilies, withAnswerColumn, withContentRoles, withRelativePaths, withNameColumn].reduce(
    (all, settle) => settle(all, readers, isVerbatim),
    columns,
  );
  return { table, headerRow, columns: settled, rows: body, isVerbatim };
}

type ColumnPass = (columns: SheetColumn[], readers: LayoutReaders, isVerbatim: boolean) => SheetColumn[];

/**
 * "Answer code" holds answers, unless a column gives its system. A column whose cells show themselves to be codes is read
 * whatever its header, and any other code without a system is not.
 */
const withCodeFamilies: ColumnPass = (columns) => {
  const has = (family: string, part: string): boolean =>
    columns.some(({ code }) => code?.family === family && code.part === part);
  return columns.map((column): SheetColumn => {
    const { code, cells, role, at } = column;
    const isPaired = code && has(code.family, 'code') && (code.system !== undefined || has(code.family, 'system'));
    if (isPaired) return code.family === '' ? column : { ...column, role: undefined };
    if ((!role || role === 'code_system' || (role === 'options' && code)) && most(cells, showsCode))
      return { ...column, role: undefined, code: { ...code, family: code?.system ?? String(at), part: 'code' } };
    return code?.family === '' ? column : { ...column, code: undefined };
  });
};

/** Without a column of answers, the options' labels are the answers. */
const withAnswerColumn: ColumnPass = (columns) =>
  columns.some(({ role }) => role === 'options')
    ? columns
    : columns.map((column) => (column.role === 'optionLabel' ? { ...column, role: 'options' } : column));

/** Resources, paths and types are known by sight. They settle what a header leaves open, or says wrongly. */
const withContentRoles: ColumnPass = (columns, readers, isVerbatim) => {
  if (isVerbatim) return columns;
  const kinds: [ColumnRole, (cell: string) => boolean][] = [
    ['path', isFullPath],
    ['resource', (cell) => /^[A-Z]/.test(cell) && namesResource(cell)],
    ['type', (cell) => namesType(cell, readers)],
  ];
  return kinds.reduce((all, [role, fits]) => {
    const isFitting = ({ cells }: SheetColumn): boolean => most(cells, fits);
    const [claimed, rivals] = [all.filter((it) => it.role === role), all.filter((it) => !it.role && !it.code)];
    const isSettled =
      claimed.length > 0 || (role === 'path' && all.some((it) => it.role === 'resource' && isFitting(it)));
    const found = isSettled ? undefined : rivals.find(isFitting);
    const isOutdone = (column: SheetColumn): boolean =>
      column.role === role &&
      !isFitting(column) &&
      (claimed.some(isFitting) || (role === 'type' && column.rank > RANKS.partial));
    return all.map((column) => {
      if (column === found) return { ...column, role, rank: RANKS.byContent };
      return isOutdone(column) ? { ...column, role: undefined } : column;
    });
  }, columns);
};

/** A path that does not start with its resource is known by the column of resources. */
const withRelativePaths: ColumnPass = (columns, _, isVerbatim) => {
  if (isVerbatim || columns.some(({ role }) => role === 'path')) return columns;
  const resources = unique(columnsFor({ columns }, 'resource')[0]?.cells ?? []).filter(isResourceType);
  const isPath = (cell: string): boolean => resources.some((type) => resolveSpelt(type, cell, []).value);
  // Fields called "name" and "gender" look like paths too, and stand before them.
  const found = columns.findLast(({ at, role, code, cells }) => at > 0 && !role && !code && most(cells, isPath));
  return columns.map((column) => (column === found ? { ...column, role: 'path', rank: RANKS.byContent } : column));
};

/** Without a better column for the field, "Code", "Key" or "ID" holds its name. */
const withNameColumn: ColumnPass = (columns) => {
  if (columns.some(({ role, rank }) => role === 'field' && rank < RANKS.weak)) return columns;
  const hasSystem = columns.some(({ role }) => role === 'code_system');
  const found = columns.find(
    ({ role, header, cells }) =>
      (role === 'code'
        ? !hasSystem
        : (!role || role === 'key') && says(headerPhrase(header), DRAFTING_WORDS.weakHeaders)) &&
      areDistinct(cells) &&
      most(cells, (cell) => /^\p{L}\S*$/u.test(cell) && !showsCode(cell)),
  );
  if (!found) return columns;
  return columns.map((column) => {
    if (column === found) return { ...column, role: 'field', rank: RANKS.weak, code: undefined };
    return column.role === 'field' ? { ...column, role: 'label' } : column;
  });
};

/**
 * How much speaks for a dictionary. Records have columns such as "name", "type" and "code" too, so what the columns
 * hold counts for more than what they are called.
 */
export function dictionaryScore(sheet: LayoutSheet, readers: LayoutReaders): number {
  const holds = (role: ColumnRole, test: (cell: string) => unknown, points: [named: number, seen: number]): number => {
    const [column] = columnsFor(sheet, role).filter(({ cells }) => most(cells, test));
    return column ? (points[Number(column.rank === RANKS.byContent)] ?? 0) : 0;
  };
  const names = (['field', 'label', 'description'] as const).flatMap((role) => columnsFor(sheet, role).slice(0, 1));
  const isStrong = ({ role, rank, header, cells }: SheetColumn): boolean =>
    role !== 'description' &&
    rank < RANKS.partial &&
    !says(headerPhrase(header), DRAFTING_WORDS.weakHeaders) &&
    areDistinct(cells);
  const isMapping = columnsFor(sheet, 'resource').length > 0 && columnsFor(sheet, 'path').length > 0;
  return [
    sheet.isVerbatim ? SURE_SCORE : 0,
    names.some(isStrong) ? 1.5 : Number(names.some(({ cells }) => areDistinct(cells))) / 2,
    names.length > 1 ? 0.5 : 0,
    holds('type', (cell) => namesType(cell, readers), [1.5, 1]),
    holds('resource', namesResource, [1.5, 1]),
    isMapping ? 1 : 0,
    holds('path', (cell) => isFullPath(cell), [2, 2]),
    sheet.columns.some(({ code, cells }) => code?.system && code.part === 'code' && cells.some(codeIn)) ? 0.5 : 0,
  ].reduce((sum, points) => sum + points);
}

/** From here on a table is a dictionary. */
export const LEAST_SCORE = 2;
/** Beside a sheet with this much, one with less is a legend or a list of changes. */
export const SURE_SCORE = 3;

/** The headers that say nothing to the rules. */
export const unknownHeaders = ({ columns }: LayoutSheet): string[] =>
  columns.flatMap(({ header, role, code }) => (header !== '' && !role && !code ? header : []));

const hasAny = (sheet: LayoutSheet, ...roles: ColumnRole[]): boolean =>
  sheet.columns.some(({ role, cells }) => role && roles.includes(role) && cells.length > 0);

export const hasNames = (sheet: LayoutSheet): boolean => hasAny(sheet, 'field', 'label');
export const hasMapping = (sheet: LayoutSheet): boolean => hasAny(sheet, 'resource', 'path');

/** The sheet with the columns that Claude has named, where the rules found none of their kind. */
export function withAnswers(sheet: LayoutSheet, answers: Readonly<Record<string, Column>>): LayoutSheet {
  const unknown = unknownHeaders(sheet);
  const columns = sheet.columns.map((column): SheetColumn => {
    const { header } = column;
    const role = unknown.includes(header) && Object.hasOwn(answers, header) ? answers[header] : undefined;
    if (!role || hasAny(sheet, role)) return column;
    const guess = `Claude takes the column ${JSON.stringify(header)} for "${role}".`;
    return { ...column, ...meaningOfColumn(role, RANKS.byContent), guess };
  });
  return { ...sheet, columns };
}

/** Where nothing names the rows, the first column of distinct words does. */
export function withGuessedNames(sheet: LayoutSheet): LayoutSheet {
  if (hasNames(sheet)) return sheet;
  const found = sheet.columns.find(
    ({ role, code, cells }) =>
      (!role || role === 'description') && !code && areDistinct(cells) && most(cells, (cell) => /\p{L}/u.test(cell)),
  );
  if (!found) return sheet;
  const guess = `The column ${JSON.stringify(found.header)} is taken for the field's name.`;
  const named: SheetColumn = found.role ? { ...found, role: 'label' } : { ...found, role: 'field', guess };
  return { ...sheet, columns: sheet.columns.map((column) => (column === found ? named : column)) };
}
