import type { Dictionary, DictionaryRow } from '../dictionary/dictionary.js';
import { error, type Finding, type Problem, warning } from '../finding.js';
import type { Notation } from '../input/notation.js';
import type { Value } from '../input/value.js';
import type { Standards } from '../targets/standards.js';
import type { Program } from '../template/program.js';
import type { Defaults } from './defaults.js';
import { type Answers, type Query, type Question, questionAbout } from './question.js';

/** Everything that steers a plan besides the dictionary and the samples. */
export interface Conventions {
  name: string;
  standards: Standards;
  timezone?: string;
  notation?: Notation;
  shippedDefaults: Defaults;
  /** The project's own decisions. They go before the reference template's habits, and those before the shipped ones. */
  projectDefaults?: Partial<Defaults>;
  reference?: Program;
}

/** A dictionary row with its resource type chosen and its column found. */
export interface PlanRow extends DictionaryRow {
  resourceType: string;
  /** The field's key in the records. */
  key: string;
  /** The samples' values that are not blank. */
  values: Value[];
  /** The repeat groups that the field stands in, the outermost first. */
  repeats?: readonly string[];
  isPatch?: boolean;
  /** The subject of a repeat that names other people than the patient and her babies. */
  member?: string;
  /** For a number whose unit the record gives: the row of that unit. */
  unitColumn?: PlanRow;
  /** For a Quantity's unit or comparator: the row of the number. */
  numberRow?: DictionaryRow;
  /** The row as the dictionary has it. */
  source: DictionaryRow;
  reasons: string[];
}

/** What one run of the planner has asked and found so far. */
export class Planning {
  readonly questions = new Map<string, Question>();
  readonly findings: Finding[] = [];
  readonly fromReference = new Set<string>();
  readonly defaults: Defaults;

  constructor(
    readonly dictionary: Pick<Dictionary, 'file' | 'isPublished'>,
    readonly conventions: Conventions,
    private readonly answers: Answers,
  ) {
    this.defaults = {
      ...conventions.shippedDefaults,
      ...conventions.projectDefaults,
      ...conventions.standards.target.decisions,
    };
  }

  /** The answer so far, or else the default. */
  ask(row: DictionaryRow, query: Query): string {
    const question = questionAbout(row, query);
    this.questions.set(question.id, question);
    const answer = this.answers.get(question.id);
    return answer !== undefined && question.candidates.includes(answer) ? answer : question.default;
  }

  warn({ sheet, row, field }: Pick<DictionaryRow, 'sheet' | 'row' | 'field'>, problem: Problem): void {
    this.findings.push(warning(problem, { file: this.dictionary.file, ...(sheet && { sheet }), row, field }));
  }

  fail({ sheet, row, field }: Pick<DictionaryRow, 'sheet' | 'row' | 'field'>, problem: Problem): void {
    if (this.dictionary.isPublished)
      this.warn({ sheet, row, field }, { ...problem, message: `${problem.message} It is left out.` });
    else this.findings.push(error(problem, { file: this.dictionary.file, ...(sheet && { sheet }), row, field }));
  }
}
