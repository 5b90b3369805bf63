import { unique } from '../../collections.js';
import { codesHeld, reportUnreadCodes, type UnreadColumn } from '../../dictionary/code-headers.js';
import type { ProjectWords } from '../../dictionary/dictionary.js';
import { KEPT, MAP_HEADERS } from '../../dictionary/table-columns.js';
import { lookUp } from '../../dictionary/vocabulary.js';
import { type Finding, info, rejectInput, warning } from '../../finding.js';
import type { ByteFile } from '../../input/bytes.js';
import { LIMITS, requireWithin } from '../../input/limits.js';
import { fold } from '../../input/names.js';
import { type AnyTable, openTables } from '../../input/table.js';
import type { ReadOptions } from '../../input/text.js';
import { WORDS } from '../../locales/words.js';
import { listSome, quote } from '../../wording.js';
import { askAboutHeaders } from '../ask-claude.js';
import type { DictionaryDraft, DraftContext } from '../draft.js';
import { type FormRow, isVisitName, withTextForNumbers } from '../form-rows.js';
import { withFaultsMarked } from '../trial.js';
import { typeReader } from './cell-kinds.js';
import { withElementsFolded } from './element-lines.js';
import { HeaderReader } from './headers.js';
import { isRead } from './kept.js';
import { linesOf } from './lines.js';
import { type SourcedRow, withDistinctFields, withFieldNames } from './names.js';
import { questionsOf } from './questions.js';
import { rowOf } from './row.js';
import {
  columnsFor,
  dictionaryScore,
  hasMapping,
  hasNames,
  type LayoutReaders,
  type LayoutSheet,
  LEAST_SCORE,
  readSheet,
  SURE_SCORE,
  unknownHeaders,
  withAnswers,
  withGuessedNames,
} from './sheet.js';

/** So many rows show whether a table is a dictionary. An export may have millions. */
const TELLING_ROWS = 200;

/** Turns a dictionary of any layout into ours. Nothing when the file is no dictionary. */
export async function draftFromLayout(
  bytes: ByteFile,
  options: ReadOptions,
  context?: DraftContext,
): Promise<DictionaryDraft | undefined> {
  const words: ProjectWords = context?.project.config ?? {};
  const readers = { headers: new HeaderReader(words), typeOf: typeReader(words) };
  const tables = await openTables(bytes, readers.headers.isKnown, options);
  const chosen = dictionariesAmong(
    await Promise.all(tables.map((it) => readSheet(it, readers, TELLING_ROWS))),
    readers,
  );
  if (chosen.length === 0) return undefined;
  const whole = await Promise.all(chosen.map((table) => readSheet(table, readers, LIMITS.dictionaryRows + 1)));
  requireWithin('dictionaryRows', whole.flatMap(({ rows }) => rows).length, { file: bytes.file });
  if (whole.every(({ rows }) => rows.length === 0)) return { source: 'dictionary', rows: [], findings: [] };
  const sheets = (await withHeadersAsked(whole, context)).map(withGuessedNames).filter(hasNames);
  if (sheets.length === 0) {
    const message = 'The file seems to be a dictionary, and no column names its fields.';
    rejectInput({ code: 'missing-column', message, fix: MAP_HEADERS }, whole[0]?.table.place);
  }
  const findings = [
    ...unique(tables.flatMap((table) => table.findings)).filter(({ code }) => code !== 'duplicate-header'),
    ...tables.filter((table) => !sheets.some((sheet) => sheet.table === table)).map(notRead),
    ...reportUnread(sheets),
  ];
  const rows = withDistinctFields(withFieldNames(rowsOf(sheets, readers, words), findings), findings);
  const checked = await withFaultsMarked(
    rows.map(({ row }) => row),
    context,
  );
  return { source: 'dictionary', rows: checked, findings };
}

function dictionariesAmong(sheets: readonly LayoutSheet[], readers: LayoutReaders): AnyTable[] {
  const scores = new Map(sheets.map((sheet) => [sheet, isBlankForm(sheet) ? 0 : dictionaryScore(sheet, readers)]));
  const best = Math.max(...scores.values());
  const found = sheets.filter(
    (sheet) => (scores.get(sheet) ?? 0) >= (best >= SURE_SCORE ? LEAST_SCORE + 0.5 : LEAST_SCORE),
  );
  const fields = new Set(found.flatMap((sheet) => columnsFor(sheet, 'field')[0]?.cells.map(fold) ?? []));
  const areFields = (names: readonly string[]): boolean =>
    names.filter((name) => fields.has(fold(name))).length > names.length / 2;
  const others = sheets.filter((sheet) => !found.includes(sheet));
  // A legend beside the records that it explains maps nothing, and the records show more.
  if (!found.some(hasMapping) && others.some(({ columns }) => areFields(columns.flatMap(({ header }) => header || []))))
    return [];
  const isListOfOptions = (sheet: LayoutSheet): boolean =>
    columnsFor(sheet, 'options').length > 0 && areFields(columnsFor(sheet, 'field')[0]?.cells ?? []);
  // The questions come before the lists of their options, whatever the order of the sheets.
  const isList = (sheet: LayoutSheet): boolean =>
    isListOfOptions(sheet) && !hasMapping(sheet) && columnsFor(sheet, 'type').length === 0;
  return [...found.filter((sheet) => !isList(sheet)), ...sheets.filter(isList)].map(({ table }) => table);
}

/** A sheet of a workbook's template that nobody has filled in has the same placeholder for every id. */
function isBlankForm(sheet: LayoutSheet): boolean {
  const cells = columnsFor(sheet, 'field')[0]?.cells ?? [];
  return (
    cells.length > 2 &&
    cells.filter((cell) => /^["[<{].*["\]>}]$/s.test(cell)).length > cells.length / 2 &&
    unique(cells).length <= cells.length / 2
  );
}

async function withHeadersAsked(
  sheets: readonly LayoutSheet[],
  context?: DraftContext,
): Promise<readonly LayoutSheet[]> {
  const lacking = sheets.filter((sheet) => !sheet.isVerbatim && !(hasNames(sheet) && hasMapping(sheet)));
  const headers = unique(lacking.flatMap(unknownHeaders));
  if (!context || headers.length === 0) return sheets;
  const answers = await askAboutHeaders(headers, context);
  return sheets.map((sheet) => (lacking.includes(sheet) ? withAnswers(sheet, answers) : sheet));
}

function rowsOf(sheets: readonly LayoutSheet[], { typeOf }: LayoutReaders, words: ProjectWords): SourcedRow[] {
  const typeNamed = lookUp(WORDS.dictionary.types, words.typeNames);
  const isTypeName = (name: string): boolean => typeNamed(name.replace(/^(select_\w+) .*/, '$1')) !== undefined;
  const read = sheets.map((sheet) => {
    const [lines, { isVerbatim }] = [linesOf(sheet, typeOf), sheet];
    return { lines: isVerbatim ? lines : withElementsFolded(lines), isVerbatim };
  });

  const areVisits = sheets.filter(({ table }) => isVisitName(table.place.sheet ?? '', 'alone')).length > 1;
  const saysVisit = new Set(sheets.filter(hasVisitColumn).map(({ table }) => table.place.sheet));
  return questionsOf(read).map((question) => {
    const { place, labels, own } = question.line;
    const [row, { isVerbatim }] = [rowOf(question, isTypeName), question];
    const label = labels[0] ?? own('description');
    if (isVerbatim) return { row, place, label, isVerbatim };
    const { sheet = '' } = place;
    const stated = row.group && (saysVisit.has(place.sheet) || isVisitName(row.group)) ? row.group : undefined;
    const group = stated ?? (areVisits && isVisitName(sheet, 'alone') ? sheet : undefined);
    const inForm: FormRow = { ...row, group, sections: [sheet, row.group ?? ''].filter(Boolean) };
    return { row: row.cells?.resource ? inForm : withTextForNumbers(inForm), place, label, isVerbatim };
  });
}

/** A column "Visit" states visits, and a column "Section" only may. */
const hasVisitColumn = (sheet: LayoutSheet): boolean => isVisitName(`${columnsFor(sheet, 'group')[0]?.header} 1`);

function notRead({ known, place }: AnyTable): Finding {
  const message = 'The sheet lists no fields, or only those of an unfilled template, so it is not read.';
  return known.length < 3
    ? info({ code: 'sheet-not-read', message }, place)
    : warning({ code: 'sheet-not-read', message, fix: MAP_HEADERS }, place);
}

/** A warning for each column of codes, and one note on the other columns that hold anything. */
function reportUnread(sheets: readonly LayoutSheet[]): Finding[] {
  const unread = sheets.flatMap((sheet) =>
    sheet.columns.flatMap((column): UnreadColumn | [] => {
      const { header, cells } = column;
      return isRead(column, sheet) || cells.length === 0
        ? []
        : { header, cells, place: { ...sheet.table.place, row: sheet.headerRow } };
    }),
  );
  const fix =
    'Name the column after a system that fhirloom knows, or put the system\'s URL in a column beside it, such as "Local code system" beside "Local code".';
  const others = unique(
    unread.filter((column) => !codesHeld(column)).map(({ header }) => quote(header.replace(/\s+/g, ' '))),
  );
  const message = `These columns are not read, and are kept under headers that start with "${KEPT.trim()}": ${listSome(others, 12)}.`;
  const note = info({ code: 'unknown-column', message, fix: MAP_HEADERS }, { file: sheets[0]?.table.place.file });
  return [...reportUnreadCodes(unread, fix), ...(others.length > 0 ? [note] : [])];
}
