/** The small pieces that all pages are made of. */
import { groupBy } from '../../collections.js';
import type { DictionaryRow } from '../../dictionary/columns.js';
import { between, type HtmlContent, html, type Markup } from './html.js';

/** How alarming something is. It sets a colour, and always stands beside words that say the same. */
export type PageTone = 'bad' | 'wary' | 'open' | 'good';

/** Leads to a field's line, where the page has one. */
export type FieldLink = (field: string) => Markup;

const LONGEST_VALUE = 60;

export const tag = (tone: PageTone, text: string): Markup => html`<span class="tag ${tone}">${text}</span>`;

export const small = (content: HtmlContent): HtmlContent =>
  content !== undefined && content !== '' && content !== false && html` <small>${content}</small>`;

/** An answer as a record gives it. */
export const sample = (value: string): Markup =>
  html`<samp>${value.length > LONGEST_VALUE ? `${value.slice(0, LONGEST_VALUE)}…` : value}</samp>`;

const plainField: FieldLink = (field) => html`<code>${field}</code>`;

export const fieldLinks =
  (anchors: ReadonlyMap<string, string>): FieldLink =>
  (field) =>
    anchors.has(field) ? html`<a href="#${anchors.get(field)}"><code>${field}</code></a>` : plainField(field);

/** The first few, and the rest for the search and behind a count. */
export function some(items: readonly HtmlContent[], most: number, mark = ', '): HtmlContent {
  const rest = items.slice(most);
  return [
    between(items.slice(0, most), mark),
    rest.length > 0 && html` +${rest.length}<span hidden> ${between(rest, ' ')}</span>`,
  ];
}

/** "Row 4", "Rows 19–55, 60", or "Visits, row 4". */
export function rowNumbers(rows: readonly Pick<DictionaryRow, 'sheet' | 'row'>[], most = 3): HtmlContent {
  const sheets = [...groupBy(rows, ({ sheet }) => sheet)].map(([sheet, own]) => {
    const numbers = new Set(own.map(({ row }) => row).sort((a, b) => a - b));
    const spans = [...numbers]
      .filter((row) => !numbers.has(row - 1))
      .map((first) => {
        let last = first;
        while (numbers.has(last + 1)) last++;
        return last === first ? `${first}` : `${first}–${last}`;
      });
    return [sheet ? `${sheet}, row` : 'Row', numbers.size > 1 && 's', ' ', some(spans, most)];
  });
  return between(sheets, '; ');
}

/** Shows the first items, and keeps the rest a click away. The search and the printer open it. */
export function withRest(items: readonly HtmlContent[], most: number): HtmlContent {
  if (items.length <= most + 1) return items;
  return [
    items.slice(0, most),
    html`<details class="rest"><summary>${items.length - most} more</summary>${items.slice(most)}</details>`,
  ];
}

/** A table that scrolls by itself where the screen is too narrow, also by keyboard. */
export const scrolling = (name: string, table: Markup): Markup =>
  html`<div class="scroll" role="region" aria-label="${name}" tabindex="0">${table}</div>`;
