/** What a model may see of a draft. One that is made from records has their column names and some of their answers. */
import { Form } from '../../decide/form.js';
import { type Cleared, clear, clipped } from '../../decide/privacy/cleared.js';
import { ColumnNames, isPlainGroup, looksLikeValue } from '../../decide/privacy/column-names.js';
import { labelTest } from '../../decide/privacy/labels.js';
import { Redaction } from '../../decide/privacy/redaction.js';
import { shapesOf } from '../../decide/privacy/shapes.js';
import type { Column, DictionaryRow } from '../../dictionary/columns.js';
import type { Option } from '../../functions/options.js';
import { mentions } from '../../input/names.js';
import { WORDS } from '../../locales/words.js';
import { type DictionaryDraft, type DraftRow, draftCells } from '../draft.js';
import { optionsOf, type RowGap } from './gaps.js';
import { samplesOf, type Trial } from './trial.js';

const SHOWN_CELLS: Column[] = ['description', 'resource', 'path', 'code_system', 'code', 'display', 'type', 'unit'];
const MOST_ANSWERS = 30;
const MOST_FINDINGS = 6;

const stepsOf = ({ field }: DraftRow): string[] => field.split('/');
const parentOf = (row: DraftRow): string => [row.group, ...stepsOf(row).slice(0, -1)].join('/');

function asDictionaryRow(row: DraftRow): DictionaryRow {
  const { field, description = '', type } = row;
  return { row: 0, field, description, type, resources: [], path: '', options: optionsOf(row) };
}

export class DraftOutgoing {
  readonly redaction: Redaction;
  readonly #isFromRecords: boolean;
  readonly #isLabel: ReturnType<typeof labelTest>;
  readonly #columns: ColumnNames;
  /** The groups in which a column's name is a value. A file without a header gives a record's cells as its names. */
  readonly #groupsOfValues: Set<string>;

  constructor({ source, rows }: DictionaryDraft, answerWords: readonly string[] = []) {
    this.#isFromRecords = source === 'samples';
    // Options that came from the records cannot vouch for their own words.
    this.#isLabel = labelTest([], answerWords);
    this.#groupsOfValues = new Set(rows.filter((row) => looksLikeValue(stepsOf(row).at(-1) ?? '')).map(parentOf));
    const harmless = rows.flatMap((row) => this.harmless(row) ?? []);
    this.#columns = new ColumnNames(harmless.map((row) => ({ field: stepsOf(row).at(-1) ?? '' })));
    const samples = rows.flatMap(({ field, values = [] }) => samplesOf(field, values));
    this.redaction = new Redaction(new Form({ dictionary: { rows: harmless.map(asDictionaryRow) }, samples }));
  }

  /** The row without what it has from the records that may identify someone. Nothing when its very name may. */
  harmless(row: DraftRow): DraftRow | undefined {
    if (!this.#isFromRecords) return row;
    if (this.#groupsOfValues.has(parentOf(row)) || !stepsOf(row).slice(0, -1).every(isPlainGroup)) return undefined;
    const { group, options } = row;
    return {
      ...row,
      group: group !== undefined && isPlainGroup(group) ? group : undefined,
      options: options?.filter((option) => this.#isPlain(option, row)),
    };
  }

  /** The answers that Claude is shown, and so the only ones that it may speak of. */
  answersOf(row: DraftRow): Option[] {
    const options = optionsOf(row);
    if (this.#isFromRecords) return options.filter((option) => this.#isPlain(option, row)).slice(0, MOST_ANSWERS);
    // A form may list its patients or its staff as choices.
    const isIdentifying = mentions(`${row.field} ${row.description ?? ''}`, WORDS.fields.identifying);
    return isIdentifying ? [] : options.slice(0, MOST_ANSWERS);
  }

  /** What is asked about a row, apart from the shapes of its values, which change with every export. */
  question(row: DraftRow, gaps: readonly RowGap[]): object {
    const cells = draftCells(row);
    const named = (name: string): string => (this.#isFromRecords ? this.#columns.ofField(name) : name);
    const shown = Object.fromEntries(SHOWN_CELLS.map((column) => [column, clipped(cells[column])]));
    const answers = this.answersOf(row).map(({ answer, display, code }) => ({
      answer: clipped(answer),
      label: clipped(display),
      code,
    }));
    return {
      open: gaps,
      field: clipped(named(row.field)),
      ...shown,
      // There it only repeats the column's name.
      ...(this.#isFromRecords && { description: undefined }),
      group: cells.group ? clipped(named(`${cells.group}/`).slice(0, -1)) : undefined,
      answers: answers.length > 0 ? answers : undefined,
      why: cells.why && !this.#isFromRecords ? clipped(cells.why) : undefined,
    };
  }

  rows(named: ReadonlyMap<string, { row: DraftRow; gaps: readonly RowGap[] }>): Cleared {
    const rows = [...named].map(([id, { row, gaps }]) => ({
      id,
      ...this.question(row, gaps),
      values: row.values && shapesOf(row.values),
    }));
    return clear({ rows });
  }

  /** What a trial showed. `notes` are fhirloom's own words on the proposal. */
  trial({ ok, findings, mapped }: Trial, notes: readonly string[]): Cleared {
    const shown = findings.slice(0, MOST_FINDINGS).map((finding) => {
      const { severity, code, message, fix, invariant } = this.redaction.finding(finding);
      return { severity, code, message, fix, invariant };
    });
    const unit = mapped?.unit && this.redaction.text(mapped.unit);
    return clear({
      ok,
      mapped: mapped && { ...mapped, unit },
      notes: notes.length > 0 ? notes : undefined,
      findings: shown,
    });
  }

  #isPlain({ answer }: Option, row: DraftRow): boolean {
    return this.#isLabel(answer, asDictionaryRow(row));
  }
}

/** For what comes from published definitions or from fhirloom's own wording. */
export const published = (data: object): Cleared => clear(data);

/** Nothing when the headers seem to be a record, as they are in a file that has none. */
export function headersToSend(named: ReadonlyMap<string, string>): Cleared | undefined {
  if ([...named.values()].some(looksLikeValue)) return undefined;
  return clear({ headers: [...named].map(([id, header]) => ({ id, header: clipped(header) })) });
}
