import { looksLikeDate } from '../../input/dates.js';
import { fold, wordsOf } from '../../input/names.js';
import { FORM_ID_FIELDS } from '../../input/record.js';
import { WORDS } from '../../locales/words.js';

export const HIDDEN = '…';

/** As programs and form tools name a variable. A person's name has a space, or is one word with a capital. */
const VARIABLE = /^(?!\p{Lu}\p{Ll}+$)[\p{L}_][\p{L}\d_.-]*$/u;

/** A date, a long number or a mail address. Among headers it shows that they are a record's cells. */
export const looksLikeValue = (name: string): boolean =>
  /(?:\d[ .-]?){7}|\S@\S/.test(name) || /^\d{5}/.test(name) || looksLikeDate(name);

/** Whether a group's name is a form's, and not the name or the number of a patient by which JSON is keyed. */
export const isPlainGroup = (name: string): boolean =>
  /^\d{1,2}$/.test(name) || (VARIABLE.test(name) && !/\d{3}/.test(name));

/** The records' column names as a model may see them. JSON may be keyed by patient, and then a name is an identifier. */
export class ColumnNames {
  readonly #fields: Set<string>;
  readonly #words: Set<string>;

  constructor(rows: readonly { field: string; description?: string; group?: string }[]) {
    this.#fields = new Set([...FORM_ID_FIELDS, ...rows.map(({ field }) => field)].map(fold));
    const wording = rows.flatMap(({ field, description = '', group = '' }) =>
      wordsOf(`${field} ${description} ${group}`),
    );
    this.#words = new Set([...WORDS.fields.group, ...wording]);
  }

  /** A name that stands for a field or resembles one, without the groups that the dictionary does not speak of. */
  ofField(name: string): string {
    if (this.#fields.has(fold(name))) return name;
    return name.replace(/[^/]+(?=\/)/g, (group) => (this.#isKnown(group) ? group : HIDDEN));
  }

  /** Any name. Where the dictionary does not speak of its last step either, that must be a variable's. */
  ofAny(name: string): string {
    if (this.#fields.has(fold(name))) return name;
    const isPlain = (step: string): boolean => this.#isKnown(step) || (VARIABLE.test(step) && !looksLikeValue(step));
    return this.ofField(name).replace(/[^/]+$/, (step) => (isPlain(step) ? step : HIDDEN));
  }

  #isKnown(step: string): boolean {
    return wordsOf(step).every((word) => this.#words.has(word) || /^\d$/.test(word));
  }
}
