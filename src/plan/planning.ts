import type { DictionaryRow } from '../dictionary/columns.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import type { Finding, Place, Problem } from '../finding.js';
import { error, warning } from '../finding.js';
import type { Notation } from '../input/notation.js';
import type { Words } from '../locales/locale.js';
import { wordsFor } from '../locales/words.js';
import type { Standards } from '../targets/standards.js';
import type { ServerRequirements } from '../targets/target.js';
import type { Program } from '../template/program.js';
import type { Basis } from './basis.js';
import { assumed } from './basis.js';
import type { Defaults } from './defaults.js';
import type { FormLanguage } from './infer/language.js';
import type { Answers, Query, Question } from './question.js';
import { questionAbout } from './question.js';

/** Everything that steers a plan besides the dictionary and the samples. */
export interface Conventions {
  name: string;
  standards: Standards;
  timezone?: string;
  /** The tag of the form's language. Without one, the form's words show it. */
  locale?: string;
  notation?: Notation;
  shippedDefaults: Defaults;
  /** The project's own decisions. They go before the reference template's conventions, and those before the shipped ones. */
  projectDefaults?: Partial<Defaults>;
  reference?: Program;
}

/** A Question's answer so far, or else its default. */
export interface Settlement {
  answer: string;
  basis: Basis;
}

/** What one run of the planner has asked and found so far. */
export class Planning {
  readonly questions = new Map<string, Question>();
  readonly findings: Finding[] = [];
  readonly fromReference = new Set<string>();
  readonly defaults: Defaults;
  readonly requirements: ServerRequirements;
  /** Those of English and of the form's language. */
  readonly words: Words;

  constructor(
    readonly dictionary: Pick<Dictionary, 'file' | 'isPublished'>,
    readonly conventions: Conventions,
    private readonly answers: Answers,
    readonly language: FormLanguage,
  ) {
    this.words = wordsFor(language.tag);
    this.requirements = conventions.standards.target.requirements ?? {};
    this.defaults = {
      ...conventions.shippedDefaults,
      ...conventions.projectDefaults,
      ...conventions.standards.target.decisions,
    };
  }

  ask(row: DictionaryRow, query: Query): Settlement {
    const question = questionAbout(row, query);
    this.questions.set(question.id, question);
    const given = this.answers.get(question.id);
    return given && given.by !== 'default' && question.candidates.includes(given.answer)
      ? { answer: given.answer, basis: { kind: 'answered', ground: given.why, question: question.id } }
      : { answer: question.default, basis: { ...assumed(question.why), question: question.id } };
  }

  /** Without a row, it is about the dictionary as a whole. */
  warn(row: RowPlace | undefined, problem: Problem): void {
    this.findings.push(warning(problem, this.#placeOf(row)));
  }

  fail(row: RowPlace | undefined, problem: Problem): void {
    if (row && this.dictionary.isPublished)
      this.warn(row, { ...problem, message: `${problem.message} It is left out.` });
    else this.findings.push(error(problem, this.#placeOf(row)));
  }

  #placeOf(at: RowPlace | undefined): Place {
    return {
      file: this.dictionary.file,
      ...(at?.sheet && { sheet: at.sheet }),
      ...(at && { row: at.row }),
      ...(at?.field && { field: at.field }),
    };
  }
}

type RowPlace = Pick<DictionaryRow, 'sheet' | 'row' | 'field'>;
