/**
 * What may leave the machine. The data of every Question and repair is built here, key by key, from the dictionary, from fhirloom's own
 * wording and from the shapes of values. What this file does not list is not sent.
 */
import { unique } from '../../collections.js';
import type { DictionaryRow } from '../../dictionary/columns.js';
import { labelOfSystem } from '../../fhir/terminology/systems.js';
import { isList, isObject } from '../../input/value.js';
import type { Question, QuestionKind } from '../../plan/question.js';
import { formatExpression } from '../../template/expression.js';
import type { Operand, Program, ProgramResource } from '../../template/program.js';
import { fieldsBehind, fieldsNamed, operandsWithin } from '../../template/trace.js';
import type { LayerFinding } from '../../validate/layers.js';
import type { Form } from '../form.js';
import { type Cleared, clear, clipped } from './cleared.js';
import { ColumnNames } from './column-names.js';
import { labelTest, quotedIn } from './labels.js';
import { shapesOf, unlistedUnits } from './shapes.js';

/** What each kind of Question may take from the records. A kind that is not here is never sent. */
const FROM_RECORDS: Partial<Record<QuestionKind, 'nothing' | 'units' | 'column names' | 'a label'>> = {
  'resource-type': 'nothing',
  'coded-or-text': 'nothing',
  unit: 'units',
  subject: 'nothing',
  programme: 'nothing',
  profile: 'nothing',
  'required-code': 'nothing',
  'field-name': 'column names',
  'visit-date': 'column names',
  'belongs-to': 'column names',
  option: 'a label',
};

const MOST_ROWS_AROUND = 25;

export class Outgoing {
  readonly #isLabel: ReturnType<typeof labelTest>;
  readonly #columns: ColumnNames;
  readonly #hasSheets: boolean;

  constructor(
    private readonly form: Form,
    answerWords: readonly string[] = [],
  ) {
    this.#isLabel = labelTest(form.rows, answerWords);
    this.#columns = new ColumnNames(form.rows);
    this.#hasSheets = unique(form.rows.map(({ sheet }) => sheet)).length > 1;
  }

  mayAsk(question: Question): boolean {
    const row = this.form.rowOf(question);
    const taken = FROM_RECORDS[question.kind];
    if (!row || !taken) return false;
    if (taken === 'units')
      return !unlistedUnits(this.form.valuesAbout(question)).some((it) => question.candidates.includes(it));
    if (taken !== 'a label') return unique(this.candidatesOf(question)).length === question.candidates.length;
    return this.#quotesOnlyLabels(question.question, row);
  }

  /** Whether a saved Question's wording may be shared. A decision names no row, so all of its field's must agree. */
  mayQuote({ field, question }: Pick<Question, 'field' | 'question'>): boolean {
    const rows = this.form.rows.filter((row) => row.field === field && row.options.length > 0);
    return rows.length > 0 && rows.every((row) => this.#quotesOnlyLabels(question, row));
  }

  /** A Question's candidates as Claude sees them, in their order. */
  candidatesOf({ kind, candidates }: Question): string[] {
    return FROM_RECORDS[kind] === 'column names' ? candidates.map((name) => this.#columns.ofField(name)) : candidates;
  }

  /** The Questions that may be asked, each under the name that the reply is to use. */
  questions(named: ReadonlyMap<string, Question>): Cleared {
    const asked = [...named].filter(([, question]) => this.mayAsk(question));
    const rows = asked.flatMap(([, question]) => [
      ...[this.form.rowOf(question) ?? []].flat(),
      ...this.form.rowsAround(question).slice(0, MOST_ROWS_AROUND),
    ]);
    return clear({
      rows: unique(rows).map((row) => this.#row(row)),
      questions: asked.map(([id, question]) => ({ id, ...this.#asked(question) })),
    });
  }

  /** A Question that may be asked, by itself and under its own id, with what its row says of the field. */
  question(question: Question): object {
    const row = this.form.rowOf(question);
    if (!row || !this.mayAsk(question)) return {};
    const { id, field } = question;
    const about = { description: clipped(row.description), values: shapesOf(this.form.valuesOf(field)) };
    return { id, field, ...about, ...this.#asked(question) };
  }

  /** Names of resources and of generated values derive from column names, so one that must be hidden holds all back. */
  mayRepair(program: Program): boolean {
    return fieldsNamed(program).every((name) => this.#columns.ofField(name) === name);
  }

  /** The failing resources, with their errors. */
  faults(program: Program, failing: ReadonlyMap<ProgramResource, readonly LayerFinding[]>): Cleared {
    const resources = (this.mayRepair(program) ? [...failing] : []).map(([resource, errors]) => ({
      fullUrl: resource.name,
      resourceType: resource.type,
      keyField: resource.keyField && written(resource.keyField),
      forEach: resource.forEach && written(resource.forEach),
      extraLogics: resource.calls.map(({ type, inputs, outputs }) => ({
        type,
        input: inputs.map(written),
        output: outputs,
      })),
      elements: resource.assignments.map(({ path, operand, section }) => ({ path, value: written(operand), section })),
      values: Object.fromEntries(
        fieldsBehind(operandsWithin(resource), resource.forEach).map((field) => [
          field,
          shapesOf(this.form.valuesOf(field)),
        ]),
      ),
      errors: errors.map(faultOf),
    }));
    return clear({ resources });
  }

  #asked(question: Question): object {
    const candidates = this.candidatesOf(question);
    return {
      kind: question.kind,
      row: this.#rowName(question),
      question: question.question,
      candidates,
      default: candidates[question.candidates.indexOf(question.default)],
      ...(question.kind === 'field-name' && {
        candidateValues: question.candidates.map((key) => shapesOf(this.form.columns.get(key) ?? [])),
      }),
    };
  }

  #quotesOnlyLabels(question: string, row: DictionaryRow): boolean {
    const labels = quotedIn(question);
    return labels.length > 0 && labels.every((label) => this.#isLabel(label, row));
  }

  #row(row: DictionaryRow): object {
    const meanings = row.options.flatMap(({ answer, display }) =>
      display === undefined || display === answer ? [] : [[answer, clipped(display)]],
    );
    return {
      row: this.#rowName(row),
      field: clipped(row.field),
      description: clipped(row.description),
      resource: row.resources.join(' or ') || undefined,
      path: clipped(row.path),
      system: row.system && labelOfSystem(row.system),
      code: row.code,
      display: clipped(row.display),
      type: row.type,
      unit: row.unit,
      options: meanings.length > 0 ? Object.fromEntries(meanings) : undefined,
      group: clipped(row.group),
      subject: row.subject,
      values: shapesOf(this.form.valuesOf(row.field)),
    };
  }

  /** Each sheet counts its rows from 1, so among several a row goes by its sheet too. */
  #rowName({ sheet, row }: Pick<DictionaryRow, 'sheet' | 'row'>): string | number {
    return this.#hasSheets ? `${clipped(sheet)}!${row}` : row;
  }
}

/** A table of options also holds the records' answers that someone has linked to an option. */
function written(operand: Operand): unknown {
  const isTable = operand.kind === 'constant' && (isList(operand.value) || isObject(operand.value));
  return isTable ? '(a table, not shown)' : formatExpression(operand);
}

/** Only the static check has seen no record. Any other message may quote a value, so its code and place must do. */
function faultOf({ layer, code, path, message, fix, invariant = '' }: LayerFinding): object {
  if (layer === 'static') return { code, path, message, fix };
  // A profile may give its rules any key.
  return { code, path, invariant: /[a-z]+-\d{1,2}$/.exec(invariant)?.[0] };
}
