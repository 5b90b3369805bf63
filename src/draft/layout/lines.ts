import { groupBy, unique } from '../../collections.js';
import { codeIn } from '../../dictionary/code-columns.js';
import { inlineCode, systemNamedIn } from '../../dictionary/code-headers.js';
import { COLUMNS } from '../../dictionary/columns.js';
import type { FieldType } from '../../dictionary/dictionary.js';
import { saysNothing } from '../../dictionary/vocabulary.js';
import { canonicalSystem } from '../../fhir/terminology/systems.js';
import type { Place } from '../../finding.js';
import type { TableRow } from '../../input/grid.js';
import { phraseOf, says } from '../../input/phrases.js';
import { describeOverflow } from '../../input/table.js';
import { DRAFTING_WORDS } from '../../locales/words-drafting.js';
import { type DraftCells, plainLabel } from '../draft.js';
import { isOptionType, type TypeReader } from './cell-kinds.js';
import type { ColumnRole } from './headers.js';
import { keptColumns } from './kept.js';
import { cellAt, columnsFor, type LayoutSheet, type SheetColumn } from './sheet.js';

/** A code that a line gives. */
export interface LineCode {
  /** A URL, or what the line writes for it. Empty when it names none. */
  system: string;
  code: string;
  display: string;
  /** How the file says that it falls short of the line's meaning. */
  looseness?: string;
  /** It is neither wider nor narrower than that meaning, and only near it. */
  isOnlyRelated?: boolean;
  /** It stands in the plain column "code". */
  isPlain: boolean;
}

/** A row of a sheet, before it is known to be a question, an option or a title. */
export interface SheetLine {
  place: Place & { row: number };
  /** By our columns, as written. A cell that is merged with the one above is only here. */
  written: DraftCells;
  /** The line's own cell. "N/A" is blank. */
  own(role: ColumnRole): string;
  /** Several, where the sheet has several languages. */
  labels: string[];
  type?: FieldType;
  /** Its type says that it is an option. */
  isOption: boolean;
  codes: LineCode[];
  /** A system that it names without a code. */
  bareSystem?: string;
  /** Its cells that may hold a constant: those that neither name nor place it. */
  spare: string[];
  /** The grounds of the columns that were guessed, and in which it has a cell. */
  guesses: string[];
  /** Its cells that a dictionary has no column for. */
  kept: [header: string, cell: string][];
  overflow?: string;
}

/** These may be answers, as "None" and "-" are. */
const AS_WRITTEN: readonly ColumnRole[] = ['options', 'optionLabel', 'label'];

const CONSTANTS: readonly ColumnRole[] = ['options', 'value', 'code', 'code_system', 'display', 'unit'];

export function linesOf(sheet: LayoutSheet, typeOf: TypeReader): SheetLine[] {
  const roles = new Map(
    unique(sheet.columns.flatMap(({ role }) => role ?? [])).map((it) => [it, columnsFor(sheet, it)]),
  );
  const families = [...groupBy(sheet.columns, ({ code }) => code?.family)].flatMap(([name, columns]) =>
    name === undefined ? [] : [columns],
  );
  const spare = sheet.columns.filter(({ role }) => !role || CONSTANTS.includes(role));
  const kept = keptColumns(sheet);
  return sheet.rows.map((row): SheetLine => {
    const isOwn = ({ at }: SheetColumn): boolean => !row.merged?.has(at);
    const own = (role: ColumnRole): string => {
      const column = roles.get(role)?.[0];
      const text = column && isOwn(column) ? cellAt(row, column) : '';
      return AS_WRITTEN.includes(role) || !saysNothing(text) ? text : '';
    };
    const written = COLUMNS.flatMap(
      (role) =>
        roles
          .get(role)
          ?.slice(0, 1)
          .map((it) => [role, cellAt(row, it)]) ?? [],
    );
    const labelColumns = roles.get('label')?.filter(({ rank }, _, [first]) => rank === first?.rank) ?? [];
    const cells: DraftCells = Object.fromEntries(written);
    return {
      place: { ...sheet.table.place, row: row.row },
      written: cells,
      own,
      labels: unique(labelColumns.filter(isOwn).flatMap((column) => plainLabel(cellAt(row, column)) || [])),
      type: typeIn(cells.type ?? '', own, typeOf),
      isOption: isOptionType(own('type')) || isOptionType(own('choiceType')),
      ...codesOf(row, families),
      spare: spare.flatMap((column) => (isOwn(column) && cellAt(row, column)) || []),
      guesses: sheet.columns.flatMap((column) => (column.guess && cellAt(row, column) ? column.guess : [])),
      kept: kept.map(([header, column]) => [header, cellAt(row, column)]),
      overflow: describeOverflow(row, sheet.table.header),
    };
  });
}

/** WHO spreads a type over three columns. */
function typeIn(cell: string, own: SheetLine['own'], typeOf: TypeReader): FieldType | undefined {
  const type = typeOf(cell);
  if (type === 'numeric') return typeOf(own('quantityType')) === 'integer' ? 'integer' : type;
  return type === undefined || type === 'coded' ? (typeOf(own('choiceType')) ?? type) : type;
}

function codesOf(row: TableRow, families: readonly SheetColumn[][]): Pick<SheetLine, 'codes' | 'bareSystem'> {
  const read = families.map((columns) => {
    const part = (wanted: string): string => {
      const column = columns.find(({ code }) => code?.part === wanted);
      const text = column && (wanted === 'system' || !row.merged?.has(column.at)) ? cellAt(row, column) : '';
      return saysNothing(text) ? '' : text;
    };
    const { family, system: named } = columns[0]?.code ?? {};
    const system = named ?? systemIn(part('system')) ?? part('system');
    const match = (words: readonly string[]): boolean => says(phraseOf(part('relationship')), words);
    const isOnlyRelated = match(DRAFTING_WORDS.matches.related);
    const looseness = isOnlyRelated || match(DRAFTING_WORDS.matches.unequal) ? part('relationship') : undefined;
    // A bare URL is a system that has slipped into the column beside its own.
    const code = /^https?:[^|#]*$/.test(part('code')) ? '' : (codeIn(part('code')) ?? '');
    const display = plainLabel(part('display'));
    return {
      system,
      code,
      display,
      ...(system === '' && inlineCode(code)),
      looseness,
      isOnlyRelated,
      isPlain: family === '',
      named,
    };
  });
  return {
    codes: read.filter(({ code }) => code !== ''),
    bareSystem: read.find(({ code, system, named }) => code === '' && system !== '' && !named)?.system,
  };
}

const systemIn = (text: string): string | undefined =>
  canonicalSystem(text) ?? (text.includes('/') ? undefined : systemNamedIn(text)?.system);
