import { dirname, isAbsolute, join, relative, sep } from 'node:path';
import { groupBy, sole, unique } from '../collections.js';
import type { Claude } from '../decide/claude/claude.js';
import type { Column, ReviewState } from '../dictionary/columns.js';
import { COLUMNS, columnDefinition } from '../dictionary/columns.js';
import { type FieldType, IGNORE } from '../dictionary/dictionary.js';
import { parseCondition } from '../dictionary/formulas/condition.js';
import { fieldsOfFormula } from '../dictionary/formulas/formula.js';
import { formatOption, parseOptions } from '../dictionary/options.js';
import { type Finding, info, type Place, warning } from '../finding.js';
import type { Option } from '../functions/options.js';
import { csvCell } from '../input/csv-text.js';
import { FieldIndex } from '../input/field-index.js';
import { fold } from '../input/names.js';
import { fieldsFor } from '../input/record.js';
import type { Value } from '../input/value.js';
import type { Project } from '../project/project.js';
import { listSome, quote } from '../wording.js';

/** What a form tells about one of its fields. */
export interface DraftRow {
  field: string;
  description?: string;
  type?: FieldType;
  options?: Option[];
  group?: string;
  /** The conditions that must all hold for it to be asked, as the form writes them. */
  conditions?: string[];
  missing?: string;
  /** It is the form's own bookkeeping. */
  isIgnored?: boolean;
  /** Cells as they are to be written. Each goes before what the keys above give for its column. */
  cells?: DraftCells;
  /** The cells of the source's columns that a dictionary does not have, by their headers. */
  kept?: Readonly<Record<string, string>>;
  /** Its answers in the samples. They are patients' data, and are never written. */
  values?: readonly Value[];
}

export type DraftCells = Partial<Record<Column, string>>;

/** All of a row's cells, as they are written. */
export function draftCells({
  field,
  description,
  type,
  options = [],
  group,
  conditions = [],
  missing,
  isIgnored,
  cells,
}: DraftRow): DraftCells {
  return {
    field,
    // A row with only a name would read back as a section's title.
    description: description || (type ? '' : field),
    resource: isIgnored ? IGNORE : '',
    type,
    options: options.map(formatOption).join('; '),
    group,
    when: conditions.map((text) => (conditions.length > 1 && /\bor\b/i.test(text) ? `(${text})` : text)).join(' and '),
    missing,
    ...cells,
  };
}

const withReview = (row: DraftRow, cells: DraftCells, review: ReviewState, why: string): DraftRow => ({
  ...row,
  cells: { ...row.cells, ...cells, review, why: [row.cells?.why, why].filter(Boolean).join(' ') },
});

/** The row with cells that a person has yet to accept. `why` is a sentence, and follows any that the row has. */
export const suggest = (row: DraftRow, cells: DraftCells, why: string): DraftRow =>
  withReview(row, cells, 'suggested', why);

/** The row as one that a person must fill in or mend. */
export const need = (row: DraftRow, why: string): DraftRow => withReview(row, {}, 'needed', why);

/** Whether nothing says yet where the row goes. */
export function isOpenRow(row: DraftRow): boolean {
  const { resource, path } = draftCells(row);
  return !resource && !path;
}

export interface DictionaryDraft {
  source: 'xlsform' | 'redcap' | 'samples' | 'dictionary' | 'template';
  rows: DraftRow[];
  findings: Finding[];
}

/** The draft as CSV. The byte-order mark makes Excel read it as UTF-8. */
export function formatDraft(rows: readonly DraftRow[]): string {
  const drafted = rows.map(draftCells);
  const header = COLUMNS.filter(
    (column) => columnDefinition(column).isDrafted || drafted.some((cells) => cells[column]),
  );
  const others = unique(rows.flatMap(({ kept = {} }) => Object.keys(kept)));
  const lines = rows.map(({ kept = {} }, at) => [
    ...header.map((column) => drafted[at]?.[column] ?? ''),
    ...others.map((name) => kept[name] ?? ''),
  ]);
  return `\ufeff${[[...header, ...others], ...lines].map((cells) => `${cells.map(csvCell).join(',')}\n`).join('')}`;
}

/** An `@file` is found from the dictionary's folder, so a dictionary that is written elsewhere needs another path. */
export function withFilesFoundFrom(rows: readonly DraftRow[], source: string, dictionary: string): DraftRow[] {
  const moved = (name: string): string =>
    isAbsolute(name) ? name : relative(dirname(dictionary), join(dirname(source), name)).replaceAll(sep, '/');
  return rows.map((row) => {
    const cell = (row.cells?.options ?? '').replace(/(^|;\s*)@\s+/g, '$1@');
    const { files } = parseOptions(cell, undefined);
    const options = files.reduce((text, name) => text.replace(`@${name}`, () => `@${moved(name)}`), cell);
    return files.length > 0 ? { ...row, cells: { ...row.cells, options } } : row;
  });
}

/**
 * Keeps the conditions that a dictionary can state, and that name only its fields. Without one of them a row counts
 * more often, which loses no answer.
 */
export function withUsableConditions(rows: readonly DraftRow[], place: Place, findings: Finding[]): DraftRow[] {
  const fields = new FieldIndex(rows.map(({ field }) => field));
  const isUsable = (text: string): boolean => {
    const { value } = parseCondition(text);
    return value !== undefined && fieldsOfFormula(value).every((field) => sole(fieldsFor(field, fields)) !== undefined);
  };
  const lost = rows.filter(({ conditions = [] }) => !conditions.every(isUsable)).map(({ field }) => field);
  if (lost.length > 0) {
    const message = `A condition could not be copied into "when" for ${listSome(lost, 12)}, since it needs more than the record's answers.`;
    findings.push(
      info(
        {
          code: 'condition-not-copied',
          message,
          fix: 'Without it, a question that was not asked counts as unanswered.',
        },
        place,
      ),
    );
  }
  return rows.map(({ conditions, ...row }) =>
    conditions?.some(isUsable) ? { ...row, conditions: conditions.filter(isUsable) } : row,
  );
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

/** What the passes that fill a draft may use. */
export interface DraftContext {
  project: Project;
  /** The file that is drafted from. */
  file: string;
  /** The files and folders of `--reference`. */
  references: readonly string[];
  /** The packages of `--ig`, whose codes are searched too. */
  ig?: readonly string[];
  /** Absent with `--no-llm`, or without a key. */
  claude?: Claude;
}

/** A pass gives a new draft. All that it proposes goes through `suggest`. */
export type DraftPass = (draft: DictionaryDraft, context: DraftContext) => Promise<DictionaryDraft>;
