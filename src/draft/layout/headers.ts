import { remember } from '../../collections.js';
import { type CodeHeader, codeHeaderOf, codePartIn, headerPhrase } from '../../dictionary/code-headers.js';
import { type Column, columnFinder } from '../../dictionary/columns.js';
import type { ProjectWords } from '../../dictionary/dictionary.js';
import { HEADER_SEARCH_ROWS, type TableRow } from '../../input/grid.js';
import { fold } from '../../input/names.js';
import { phraseOf, says } from '../../input/phrases.js';
import type { AnyTable } from '../../input/table.js';
import { textOf } from '../../input/value.js';
import { DRAFTING_WORDS } from '../../locales/words-drafting.js';
import { isMappingCell, longestPhrase } from './cell-kinds.js';

const { headers, aside, weakHeaders } = DRAFTING_WORDS;

/** What a column is for: one of ours, or one that only other layouts have. */
export type ColumnRole = Column | keyof typeof headers;

export interface HeaderMeaning {
  role?: ColumnRole;
  /** Of the columns with one role, that of the lowest rank goes first. */
  rank: number;
  code?: CodeHeader;
}

export const RANKS = { whole: 10, partial: 20, weak: 50, byContent: 60 };

const LONGEST_HEADER = 120;
/** A longer text above a header is a note on it. */
const LONGEST_HEADING = 40;

const CODE_PARTS: Partial<Record<Column, CodeHeader['part']>> = {
  code: 'code',
  code_system: 'system',
  display: 'display',
};

/** In another layout, a header such as "Subject" or "When" means something else. */
const STATEMENTS: readonly Column[] = ['subject', 'instance', 'value', 'when', 'key', 'missing', 'review', 'why'];

export function meaningOfColumn(role: Column, rank: number): HeaderMeaning {
  const part = CODE_PARTS[role];
  return { role, rank, ...(part && { code: { family: '', part } }) };
}

/** Reads headers in any layout and language. */
export class HeaderReader {
  readonly #columnNamed: ReturnType<typeof columnFinder>;

  readonly #known = new Map<string, boolean>();

  constructor({ dictionaryHeaders }: ProjectWords) {
    this.#columnNamed = columnFinder(dictionaryHeaders);
  }

  /** Whether `generate` reads a table with these headers. */
  areOurs(names: readonly string[]): boolean {
    const has = (...columns: Column[]): boolean =>
      names.some((name) => columns.some((column) => this.#columnNamed(name)?.key === column));
    return has('field', 'key') && has('resource', 'path');
  }

  /** Whether the text can be nothing but a header. */
  isKnown = (text: string): boolean =>
    text.length <= LONGEST_HEADER &&
    // A piece of a list of options names its system too.
    !/[=|;]/.test(text) &&
    remember(this.#known, text, () => {
      const { role, rank, code } = this.meaningOf(text, false);
      return this.#columnNamed(text) !== undefined || code?.system !== undefined || (!!role && rank < RANKS.partial);
    });

  meaningOf(header: string, isOurs: boolean): HeaderMeaning {
    const named = this.#columnNamed(header);
    if (named && (isOurs || named.rank < 0)) return meaningOfColumn(named.key, named.rank);
    const code = codeHeaderOf(header);
    if (code?.system) return { rank: RANKS.whole, code };
    // A header may have its guideline's name or its language in brackets.
    const phrase = headerPhrase(header.replace(/\[[^\]]*\]|\([^)]*\)/g, ' '));
    const held = longestPhrase(phrase, headers);
    if (held?.isWhole) return { role: held.key, rank: RANKS.whole, code: code?.family ? code : undefined };
    if (named && !STATEMENTS.includes(named.key))
      return meaningOfColumn(named.key, says(phrase, weakHeaders) ? RANKS.weak : RANKS.whole + named.rank);
    const role = says(phrase, aside, 'anywhere') ? undefined : held?.key;
    return { role, rank: RANKS.partial + phrase.split(' ').length, code };
  }

  /** The names of a table's columns, and the last row of its header. */
  headerOf(table: AnyTable): { names: string[]; row: number } {
    const rows = table.early.filter((row) => namesIn(row).some(Boolean));
    const found = rows.findIndex(({ row }) => row === table.headerRow);
    const widest = Math.max(...rows.map(widthOf));
    // Below headers that are not known, a row with "name" and "LOINC" passes for the header.
    const isData = table.known.length < 2 || namesIn(rows[found]).some(isMappingCell);
    const at = isData ? rows.findIndex((row) => widthOf(row) > widest / 2) : found;
    const [above, own, below] = [rows[at - 1], rows[at], rows[at + 1]];
    const row = own?.row ?? table.headerRow;
    const candidates = [
      { names: namesIn(own), row },
      ...(above?.row === row - 1 && isUpperHeader(above) ? [{ names: this.#joined(above, own), row }] : []),
      ...(below && this.#isLowerHeader(own, below) ? [{ names: this.#joined(own, below), row: below.row }] : []),
    ];
    return candidates.reduce((best, next) => {
      const gain = this.#meaningsIn(next.names) - this.#meaningsIn(best.names);
      return gain > 0 || (gain === 0 && next.row > best.row) ? next : best;
    });
  }

  /** Whether a row says the same as the header, as one in a second language does. */
  repeats(names: readonly string[], row: TableRow): boolean {
    const cells = namesIn(row);
    if (cells.some(isMappingCell)) return false;
    const isSame = (name: string, at: number): boolean => {
      const cell = cells[at] ?? '';
      const isTranslated =
        row.row <= HEADER_SEARCH_ROWS && this.isKnown(cell) && this.#keyOf(cell) === this.#keyOf(name);
      return isTranslated || fold(cell) === fold(name);
    };
    const named = names.filter(Boolean).length;
    return names.filter((name, at) => name !== '' && isSame(name, at)).length > Math.max(1, named / 2);
  }

  #keyOf(name: string): string | undefined {
    const { role, code } = this.meaningOf(name, false);
    return code?.system || !role ? code && `${code.family} ${code.part}` : role;
  }

  #meaningsIn(names: readonly string[]): number {
    return new Set(names.flatMap((name) => this.#keyOf(name) ?? [])).size;
  }

  #isLowerHeader(upper: TableRow | undefined, lower: TableRow): boolean {
    const [above, cells] = [namesIn(upper), namesIn(lower)];
    const own = cells.filter((cell, at) => cell !== '' && !lower.merged?.has(at));
    const isHeading = (cell: string): boolean => this.isKnown(cell) || codePartIn(phraseOf(cell)) !== undefined;
    const isSpanned = lower.merged !== undefined || cells.some((cell, at) => cell !== '' && !above[at]);
    return isSpanned && own.length > 1 && !own.some(isMappingCell) && own.filter(isHeading).length > own.length / 2;
  }

  /** An upper header spans the columns up to the next. It is kept where it says what the lower one leaves open. */
  #joined(upperRow: TableRow | undefined, lowerRow: TableRow | undefined): string[] {
    const [upper, lower] = [namesIn(upperRow), namesIn(lowerRow)];
    let span = '';
    return Array.from({ length: Math.max(upper.length, lower.length) }, (_, at) => {
      const [top = '', bottom = ''] = [upper[at], lower[at]];
      if (top !== '') span = top.length > LONGEST_HEADING ? '' : top;
      if (bottom === '' || bottom === top) return top;
      const both = `${span} ${bottom}`.trim();
      const [whole, alone] = [this.meaningOf(both, false), this.meaningOf(bottom, false)];
      const isPart = alone.code?.system !== undefined || codePartIn(headerPhrase(bottom)) !== undefined;
      const isFuller = whole.code?.system ? isPart : whole.rank === RANKS.whole || !(alone.role ?? alone.code);
      return isFuller && (top !== '' || isPart || whole.rank === RANKS.whole) ? both : bottom;
    });
  }
}

const namesIn = (row: TableRow | undefined): string[] => Array.from(row?.cells ?? [], textOf);
const widthOf = (row: TableRow): number => namesIn(row).filter(Boolean).length;

/** A title stands alone in the first column. */
const isUpperHeader = (row: TableRow): boolean => namesIn(row).slice(1).some(Boolean);
