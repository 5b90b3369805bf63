import { groupBy } from '../collections.js';
import type { Column } from '../dictionary/columns.js';
import { COLUMNS, columnDefinition } from '../dictionary/columns.js';
import { type FieldType, IGNORE } from '../dictionary/dictionary.js';
import { formatOption } from '../dictionary/options.js';
import { type Finding, type Place, warning } from '../finding.js';
import type { Option } from '../functions/options.js';
import { csvCell } from '../input/csv-text.js';
import { fold } from '../input/names.js';
import { quote } from '../wording.js';

/** What a form tells about one of its fields. */
export interface DraftRow {
  field: string;
  description?: string;
  type?: FieldType;
  options?: Option[];
  group?: string;
  /** It is the form's own bookkeeping. */
  isIgnored?: boolean;
}

export interface DictionaryDraft {
  source: 'xlsform' | 'redcap' | 'samples';
  rows: DraftRow[];
  findings: Finding[];
}

const HEADER = COLUMNS.filter((column) => columnDefinition(column).isDrafted);

/** The draft as CSV. The byte-order mark makes Excel read it as UTF-8. */
export function formatDraft(rows: readonly DraftRow[]): string {
  const lines = rows.map(({ options = [], isIgnored, ...row }) => {
    const cells: Partial<Record<Column, string>> = {
      ...row,
      // A row with only a name would read back as a section's title.
      description: row.description || (row.type ? '' : row.field),
      resource: isIgnored ? IGNORE : '',
      options: options.map(formatOption).join('; '),
    };
    return HEADER.map((column) => csvCell(cells[column] ?? ''));
  });
  return `\ufeff${[HEADER, ...lines].map((cells) => `${cells.join(',')}\n`).join('')}`;
}

/** Rows whose field is a whole path. Each gets its bare name where no other has it, and its outermost group. */
export function withBareNames(rows: readonly DraftRow[]): DraftRow[] {
  const bare = ({ field }: DraftRow): string => field.slice(field.lastIndexOf('/') + 1);
  const alike = groupBy(rows, (row) => fold(bare(row)));
  return rows.map((row) => {
    const group = /^([^/]+)\//.exec(row.field)?.[1];
    return { ...row, group, field: alike.get(fold(bare(row)))?.length === 1 ? bare(row) : row.field };
  });
}

const ENTITIES: Record<string, string> = { nbsp: ' ', amp: '&', lt: '<', gt: '>', quot: '"', '#39': "'" };

/** A label on one line, without the HTML that styles it. "Hb <7 or >15" has none. */
export function plainLabel(label: string): string {
  return label
    .replace(/<\/?(?:br|p|div|li|ul|ol|h\d|center|table|tbody|tr|td)(?:\s[^<>]*|\/)?>/gi, ' ')
    .replace(/<\/?(?:a|b|i|u|em|strong|span|font|sub|sup|small|img)(?:\s[^<>]*|\/)?>/gi, '')
    .replace(/&(nbsp|amp|lt|gt|quot|#39);/g, (entity, name) => ENTITIES[name] ?? entity)
    .replace(/\s+/g, ' ')
    .trim();
}

export function optionOf(answer: string, label: string): Option {
  const display = plainLabel(label);
  return { answer, ...(display !== '' && display !== answer && { display }) };
}

export function unknownType(name: string, place: Place): Finding {
  const message = `The type ${quote(name)} is not known, so the row's type is left empty.`;
  return warning({ code: 'unknown-question-type', message }, place);
}
