import { type Finding, info, warning } from '../finding.js';
import { withoutFormulaGuard } from '../input/csv-text.js';
import type { TableRow } from '../input/grid.js';
import { didYouMean } from '../input/names.js';
import type { AnyTable } from '../input/table.js';
import { textOf } from '../input/value.js';
import { listSome, quote } from '../wording.js';
import { codesInRow, systemOfColumn, type WrittenCode } from './code-columns.js';
import type { UnreadColumn } from './code-headers.js';
import { COLUMNS } from './columns.js';
import type { NameMatch } from './vocabulary.js';

export const MAP_HEADERS = 'Map a header in fhirloom.json: "dictionaryHeaders": { "Form item": "field" }.';

export const CONVERT_LAYOUT =
  'Run fhirloom init on the file: it turns a dictionary of any layout into one that is read.';

/** Before the header of a column that `init` kept from its source. It is for people, and is never read. */
export const KEPT = 'kept: ';

/** Where a table has the columns of some layout. */
export class Columns<Key extends string> {
  readonly #positions = new Map<Key, number>();
  readonly #systems = new Map<number, string>();
  /** Each header that is not read, with the one that is read in its place. */
  readonly #unread = new Map<string, string | undefined>();

  constructor(
    readonly table: AnyTable,
    meaningOf: (header: string) => NameMatch<Key> | undefined,
  ) {
    const columns = table.header.flatMap((name, position) =>
      name.startsWith(KEPT) ? [] : { name, position, ...meaningOf(name) },
    );
    for (const { name, position, key } of columns.sort((a, b) => (a.rank ?? 0) - (b.rank ?? 0))) {
      const system = key === undefined ? systemOfColumn(name) : undefined;
      const taken = key && this.#positions.get(key);
      if (system) this.#systems.set(position, system);
      else if (key && taken === undefined) this.#positions.set(key, position);
      else if (name !== '') this.#unread.set(name, table.header[taken ?? -1]);
    }
  }

  has(key: Key): boolean {
    return this.#positions.has(key);
  }

  positionOf(key: Key): number | undefined {
    return this.#positions.get(key);
  }

  text({ cells }: TableRow, key: Key): string {
    return withoutFormulaGuard(textOf(cells[this.#positions.get(key) ?? -1]));
  }

  /** Whether the cell only repeats the one above, with which it is merged. */
  isMerged({ merged }: TableRow, key: Key): boolean {
    return merged?.has(this.#positions.get(key) ?? -1) ?? false;
  }

  /** The row's codes in the columns that are named after a code system. */
  codes({ cells }: TableRow): WrittenCode[] {
    return codesInRow(this.#systems, (column) => textOf(cells[column]));
  }

  /** The columns that are not read, with all their cells. */
  async unread(): Promise<UnreadColumn[]> {
    const { header, place, headerRow } = this.table;
    const columns = [...this.#unread.keys()].map((name) => ({ name, at: header.indexOf(name), cells: [] as string[] }));
    if (columns.length === 0) return [];
    for await (const row of this.table.rows()) for (const { at, cells } of columns) cells.push(textOf(row.cells[at]));
    return columns.map(({ name, cells }) => ({ header: name, cells, place: { ...place, row: headerRow } }));
  }

  /** A warning for each header that seems meant to be read, and one note on the others. */
  reportUnread(reported: readonly string[]): Finding[] {
    const place = { ...this.table.place, row: this.table.headerRow };
    const findings: Finding[] = [];
    const others: string[] = [];
    for (const [name, rival] of this.#unread) {
      if (reported.includes(name)) continue;
      const fix = rival === undefined ? didYouMean(name, COLUMNS) : `${quote(rival)} is read in its place.`;
      const message = `The column ${quote(name)} is not read.`;
      if (fix) findings.push(warning({ code: 'unknown-column', message, fix }, place));
      else others.push(quote(name));
    }
    if (others.length === 0) return findings;
    const message = `These columns are not read: ${listSome(others, 12)}.`;
    return [...findings, info({ code: 'unknown-column', message, fix: MAP_HEADERS }, place)];
  }
}
