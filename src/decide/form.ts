import { groupBy, unique } from '../collections.js';
import type { DictionaryRow } from '../dictionary/columns.js';
import type { Dictionary } from '../dictionary/dictionary.js';
import { fold, intendedName } from '../input/names.js';
import { columnsOf, type Sample } from '../input/records.js';
import type { Value } from '../input/value.js';
import type { Question } from '../plan/question.js';

/** The dictionary and the samples, as someone who answers a Question looks things up in them. */
export class Form {
  readonly rows: readonly DictionaryRow[];
  readonly columns: ReadonlyMap<string, Value[]>;
  readonly #rowsByField: Map<string, DictionaryRow[]>;

  constructor({ dictionary, samples }: { dictionary: Pick<Dictionary, 'rows'>; samples: readonly Sample[] }) {
    this.rows = dictionary.rows;
    this.columns = columnsOf(samples);
    this.#rowsByField = groupBy(this.rows, ({ field }) => fold(field));
  }

  rowOf({ field, sheet, row }: Question): DictionaryRow | undefined {
    return this.#rowsByField.get(fold(field))?.find((other) => other.row === row && other.sheet === sheet);
  }

  /** The row for a field's name, or for a record's key that holds the name after its groups. */
  rowNamed(name: string): DictionaryRow | undefined {
    const rows = this.#rowsByField.get(fold(name)) ?? this.#rowsByField.get(fold(name.replace(/^.*\//s, '')));
    return rows?.[0];
  }

  /** The samples' values for a field or a key, without the blank ones. */
  valuesOf(name: string): Value[] {
    const keys = [...this.columns.keys()];
    const same = keys.filter((key) => fold(key) === fold(name));
    const found = same.length > 0 ? same : keys.filter((key) => fold(key).endsWith(`/${fold(name)}`));
    return found.flatMap((key) => this.columns.get(key) ?? []);
  }

  /** The values of a Question's field, also where the samples misspell its name. */
  valuesAbout({ kind, field }: Question): Value[] {
    const own = this.valuesOf(field);
    if (own.length > 0 || kind === 'field-name') return own;
    const unlisted = [...this.columns.keys()].filter((key) => !this.rowNamed(key));
    return this.columns.get(intendedName(field, unlisted) ?? field) ?? [];
  }

  /** The rows besides its own that bear on a Question. */
  rowsAround({ kind, candidates }: Question): DictionaryRow[] {
    if (kind === 'subject' || kind === 'programme') return this.rows.filter((row) => row.resources.includes('Patient'));
    if (kind !== 'visit-date' && kind !== 'belongs-to') return [];
    return unique(candidates.flatMap((name) => this.rowNamed(name) ?? []));
  }
}
