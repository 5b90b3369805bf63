/**
 * What may leave the machine. Every request's data is built here, key by key, from the dictionary, from fhirloom's own
 * wording and from the shapes of values. What this file does not list is not sent.
 */
import { unique } from '../../collections.js';
import type { DictionaryRow } from '../../dictionary/columns.js';
import { labelOfSystem } from '../../fhir/terminology/systems.js';
import { fold, wordsOf } from '../../input/names.js';
import { FORM_ID_FIELDS } from '../../input/record.js';
import { isList, isObject } from '../../input/value.js';
import { WORDS } from '../../locales/words.js';
import type { Question, QuestionKind } from '../../plan/question.js';
import { formatExpression } from '../../template/expression.js';
import type { Operand, Program, ProgramResource } from '../../template/program.js';
import { fieldsBehind, fieldsNamed, operandsWithin } from '../../template/trace.js';
import type { LayerFinding } from '../../validate/layers.js';
import type { Form } from '../form.js';
import { labelTest } from './labels.js';
import { shapesOf } from './shapes.js';

/** What each kind of Question may take from the records. A kind that is not here is never sent. */
const FROM_RECORDS: Partial<Record<QuestionKind, 'nothing' | 'column names' | 'a label'>> = {
  'resource-type': 'nothing',
  'coded-or-text': 'nothing',
  unit: 'nothing',
  subject: 'nothing',
  programme: 'nothing',
  profile: 'nothing',
  'required-code': 'nothing',
  'field-name': 'column names',
  'visit-date': 'column names',
  'belongs-to': 'column names',
  option: 'a label',
};

const QUOTED = /"(?:[^"\\]|\\.)*"/g;
const LONGEST_CELL = 400;
const MOST_ROWS_AROUND = 25;

const CLEARED: unique symbol = Symbol('cleared');

/** A request's data. Only this file can make one, and the client sends nothing else. */
export interface Cleared {
  readonly [CLEARED]: true;
  readonly json: string;
}

const clear = (data: object): Cleared => ({ [CLEARED]: true, json: JSON.stringify(data) });
const cell = (text: string | undefined): string | undefined => text?.slice(0, LONGEST_CELL).toWellFormed() || undefined;

export class Outgoing {
  readonly #isLabel: ReturnType<typeof labelTest>;
  readonly #fields: Set<string>;
  readonly #groupWords: Set<string>;

  constructor(
    private readonly form: Form,
    answerWords: readonly string[] = [],
  ) {
    this.#isLabel = labelTest(form.rows, answerWords);
    this.#fields = new Set([...FORM_ID_FIELDS, ...form.rows.map(({ field }) => field)].map(fold));
    const wording = form.rows.flatMap(({ field, description, group = '' }) =>
      wordsOf(`${field} ${description} ${group}`),
    );
    this.#groupWords = new Set([...WORDS.fields.group, ...wording]);
  }

  mayAsk(question: Question): boolean {
    const row = this.form.rowOf(question);
    const taken = FROM_RECORDS[question.kind];
    if (!row || !taken) return false;
    if (taken !== 'a label') return unique(this.candidatesOf(question)).length === question.candidates.length;
    const labels = question.question.match(QUOTED) ?? [];
    return labels.length > 0 && labels.every((label) => this.#isLabel(JSON.parse(label), row));
  }

  /** A Question's candidates as Claude sees them, in their order. */
  candidatesOf({ kind, candidates }: Question): string[] {
    return FROM_RECORDS[kind] === 'column names' ? candidates.map((name) => this.#columnName(name)) : candidates;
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
      questions: asked.map(([id, question]) => ({
        id,
        kind: question.kind,
        row: question.row,
        question: question.question,
        candidates: this.candidatesOf(question),
        default: this.candidatesOf(question)[question.candidates.indexOf(question.default)],
        ...(question.kind === 'field-name' && {
          candidateValues: question.candidates.map((key) => shapesOf(this.form.columns.get(key) ?? [])),
        }),
      })),
    });
  }

  /** Names of resources and of generated values derive from column names, so one that must be hidden holds all back. */
  mayRepair(program: Program): boolean {
    return fieldsNamed(program).every((name) => this.#columnName(name) === name);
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

  #row(row: DictionaryRow): object {
    const meanings = row.options.flatMap(({ answer, display }) =>
      display === undefined || display === answer ? [] : [[answer, cell(display)]],
    );
    return {
      row: row.row,
      field: cell(row.field),
      description: cell(row.description),
      resource: row.resources.join(' or ') || undefined,
      path: cell(row.path),
      system: row.system && labelOfSystem(row.system),
      code: row.code,
      display: cell(row.display),
      type: row.type,
      unit: row.unit,
      options: meanings.length > 0 ? Object.fromEntries(meanings) : undefined,
      group: cell(row.group),
      subject: row.subject,
      values: shapesOf(this.form.valuesOf(row.field)),
    };
  }

  /** JSON may be keyed by patient, and then the groups in a column's name are identifiers. */
  #columnName(name: string): string {
    if (this.#fields.has(fold(name))) return name;
    const isKnown = (word: string): boolean => this.#groupWords.has(word) || /^\d$/.test(word);
    return name.replace(/[^/]+(?=\/)/g, (group) => (wordsOf(group).every(isKnown) ? group : '…'));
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
