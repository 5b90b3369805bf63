import { groupBy, sole, unique } from '../collections.js';
import type { Problem } from '../finding.js';
import { isList, isObject, listOf, textOf, type Value } from '../input/value.js';
import { foldAnswer } from '../input/yes-no.js';
import { anyOf } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { listSome, quote } from '../wording.js';

/** An answer that a field may hold, and what it means: a concept, a bare code, or only a label. */
export type Option = {
  answer: string;
  system?: string;
  code?: string;
  display?: string;
};

/** The answer of the option that stands for all that are not listed. A dictionary writes it as `*`. */
export const ANY_OTHER = '(any other)';

const MOST_PIECES_IN_A_LABEL = 12;
const NEGATION = new RegExp(String.raw`^(${anyOf(WORDS.answers.negation)}|\(?-\)?)$`, 'i');

/** Finds the option that an answer names: by its answer, or else by a code or display that only one option has. */
export class OptionIndex {
  readonly options: readonly Option[];
  readonly other: Option | undefined;
  readonly #byName = new Map<string, Option>();
  /** Nearly every answer is written just as its option has it. */
  readonly #byAnswer = new Map<Value, Option | undefined>();
  readonly #missing: ReadonlySet<string>;

  /** `missing` are the choices that stand for no value. */
  constructor(options: readonly Option[], missing: readonly string[] = []) {
    this.options = options;
    this.#missing = new Set(missing.map(foldAnswer));
    this.other = options.find(({ answer }) => answer === ANY_OTHER);
    for (const key of ['display', 'code'] as const) {
      for (const [name, alike] of groupBy(options, (option) => foldAnswer(option[key]))) {
        if (name !== '' && sole(unique(alike.map(({ code }) => code ?? name)))) this.#byName.set(name, alike[0]);
      }
    }
    for (const option of options) this.#byName.set(foldAnswer(option.answer), option);
    for (const option of options.toReversed()) if (option.answer !== '') this.#byAnswer.set(option.answer, option);
  }

  find(answer: Value): Option | undefined {
    return this.#byAnswer.get(answer) ?? this.#search(answer);
  }

  #search(answer: Value): Option | undefined {
    const text = textOf(answer);
    // Spreadsheets export the answer 1 as 1.0.
    const named = this.#byName.get(foldAnswer(text)) ?? this.#byName.get(text.replace(/^(\d+)\.0$/, '$1'));
    // Options may differ in letter case alone, as the genotypes AA and Aa do.
    return named && (this.#byAnswer.get(text) ?? named);
  }

  /** The choices of a multi-select answer, each once and under its option's own name, less those that are missing. */
  split(answer: Value): string[] {
    const choices = isList(answer) ? answer.map(textOf) : this.#splitText(textOf(answer));
    const given = this.#missing.size > 0 ? choices.filter((it) => !this.#missing.has(foldAnswer(it))) : choices;
    const named = given.filter(Boolean).map((choice) => this.find(choice)?.answer ?? choice);
    return [...groupBy(named, foldAnswer).values()].map(([first]) => first);
  }

  /** A label may hold the separator itself, so the longest run of pieces that names an option is taken first. */
  #splitText(text: string): string[] {
    const pieces = text.split(/(?<=[;,|\n])/);
    const choices: string[] = [];
    for (let start = 0; start < pieces.length; ) {
      const run = (end: number): string =>
        pieces
          .slice(start, end)
          .join('')
          .replace(/[\s;,|]+$/, '')
          .trim();
      let end = Math.min(pieces.length, start + MOST_PIECES_IN_A_LABEL);
      while (end > start + 1 && !this.find(run(end))) end--;
      choices.push(...this.#splitWords(run(end)));
      start = end;
    }
    return choices;
  }

  /** Kobo and ODK put spaces between choices, and their labels have spaces too. "No cough" is not two choices. */
  #splitWords(text: string): string[] {
    if (this.find(text)) return [text];
    const words = text.split(/\s+/);
    const unknown = words.filter((word) => !this.find(word));
    const labels = this.#cover(words);
    if (labels) return labels;
    if (unknown.some((word) => NEGATION.test(word))) return [text];
    const hasCapital = (it: string): boolean => it !== it.toLowerCase();
    // Labels have capitals where the options' names have none.
    if (hasCapital(text) && !this.options.some(({ answer }) => hasCapital(answer))) return this.#splitAtCapitals(words);
    const isSpaced = this.options.every(({ answer }) => !/\s/.test(answer));
    if (isSpaced) return unknown.length < words.length ? words : [text];
    return this.#splitAtCapitals(words);
  }

  /** The words as options alone, the longest first. Nothing when a word is left over. */
  #cover(words: readonly string[]): string[] | undefined {
    const from: (string[] | undefined)[] = [];
    from[words.length] = [];
    for (let start = words.length - 1; start >= 0; start--) {
      for (let end = Math.min(words.length, start + MOST_PIECES_IN_A_LABEL); end > start && !from[start]; end--) {
        const [label, rest] = [words.slice(start, end).join(' '), from[end]];
        if (rest && this.find(label)) from[start] = [label, ...rest];
      }
    }
    return from[0];
  }

  /** A label starts with a capital, so "Fever Sore throat" is two choices, and "Yellow fever" is one. */
  #splitAtCapitals(words: readonly string[]): string[] {
    const runs = words.join(' ').split(/ (?=\p{Lu}\p{Ll})/u);
    const isTitle = runs.length === words.length && runs.length > 1;
    if (isTitle || !runs.some((run) => this.find(run))) return [words.join(' ')];
    return runs.flatMap((run) => this.#cover(run.split(' ')) ?? run);
  }
}

const indexes = new WeakMap<object, OptionIndex>();

/** The index of a table that a template gives as an input. It is built once. */
export function indexOptions(table: Value): OptionIndex {
  const rows = listOf(table);
  const known = indexes.get(rows);
  if (known) return known;
  const listed = rows.filter(isObject);
  const index = new OptionIndex(
    listed.filter(({ reason }) => reason === undefined).map(toOption),
    listed.filter(({ reason }) => reason !== undefined).map(({ answer }) => textOf(answer)),
  );
  indexes.set(rows, index);
  return index;
}

function toOption({ answer, system, code, display }: Record<string, Value>): Option {
  const optional = (value: Value): string | undefined => textOf(value) || undefined;
  return { answer: textOf(answer), system: optional(system), code: optional(code), display: optional(display) };
}

export function outsideOptions(answer: Value, { options }: OptionIndex): Problem {
  return {
    code: 'answer-outside-options',
    message: `${quote(textOf(answer))} is not among the options, so it gets no code.`,
    fix: `Add it to the field's options, which are ${listSome(options.map((option) => quote(option.answer)))}.`,
  };
}
