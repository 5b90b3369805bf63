import { groupBy, remember, unique } from '../../collections.js';
import type { DictionaryRow } from '../../dictionary/columns.js';
import { fieldsOfFormula } from '../../dictionary/formulas/formula.js';
import type { Place } from '../../finding.js';
import { cellsOf } from '../../input/cells.js';
import { fieldFinder, recordLinker } from '../../input/record.js';
import type { Sample } from '../../input/records.js';
import { isBlank, textOf } from '../../input/value.js';
import type { Mapping } from '../../plan/mapping.js';

/** Enough to find a few values for most fields, and few enough to cost no time. */
const MOST_READ = 50;
const MOST_VALUES = 3;

/** Each sheet of a workbook counts its rows from 1. */
const rowKey = ({ sheet = '', row }: Pick<Place, 'sheet' | 'row'>): string => `${row} ${sheet}`;

/** The dictionary's rows and the records' values, both under the names by which the template reads the fields. */
export class SourceSheet {
  readonly rows: readonly DictionaryRow[];
  readonly #byPlace: Map<string, DictionaryRow>;
  readonly #byField: Map<string, DictionaryRow[]>;
  /** The first row of each resource, by its name. */
  readonly #byResource: Map<string | undefined, DictionaryRow | undefined>;
  readonly #link: ReturnType<typeof recordLinker>;
  readonly #values = new Map<Sample, Map<string, string>>();
  readonly #firstValues = new Map<string, string[]>();
  readonly #byNumber: Map<number | undefined, Sample>;

  /** `fields` are the template's. A mapping knows for certain which of them each row is. */
  constructor(
    private readonly dictionary: { file: string; rows: readonly DictionaryRow[] } | undefined,
    readonly samples: readonly Sample[],
    fields: readonly string[],
    mapping?: Mapping,
  ) {
    const mapped = mapping?.resources.flatMap((resource) => resource.fields) ?? [];
    const keys = new Map(mapped.map((it) => [rowKey(it), it.field]));
    const find = fieldFinder(fields);
    this.rows = (dictionary?.rows ?? []).map((row) => ({
      ...row,
      field: row.value ? '' : (keys.get(rowKey(row)) ?? find(row.field) ?? row.field),
    }));
    this.#byPlace = new Map(this.rows.map((row) => [rowKey(row), row]));
    this.#byResource = new Map(
      mapping?.resources.map(({ name, fields: [first] }) => [name, first && this.rowAt(first)]),
    );
    const uses = this.rows.flatMap((row) =>
      [row.field || [], fieldsOfFormula(row.value)].flat().map((field) => ({ field, row })),
    );
    this.#byField = new Map(
      [...groupBy(uses, ({ field }) => field)].map(([field, own]) => [field, own.map(({ row }) => row)]),
    );
    this.#link = recordLinker(unique([...fields, ...this.#byField.keys()]));
    this.#byNumber = new Map(samples.map((sample) => [sample.place.record, sample]));
  }

  rowAt(place: Pick<Place, 'sheet' | 'row'>): DictionaryRow | undefined {
    return this.#byPlace.get(rowKey(place));
  }

  rowsOf(field: string): readonly DictionaryRow[] {
    return this.#byField.get(field) ?? [];
  }

  /** A finding's own row counts only where it is the dictionary's, and not a line of the records. */
  rowsOfFinding({ file, sheet, row, record, field, resource }: Place): readonly DictionaryRow[] {
    const isOwn = row !== undefined && record === undefined && file === this.dictionary?.file;
    const isOfResource = field === undefined && record === undefined;
    const own = isOwn ? this.rowAt({ sheet, row }) : isOfResource ? this.#byResource.get(resource) : undefined;
    return own ? [own] : this.rowsOf(field ?? '');
  }

  /** The first label on each sheet that lists the field. */
  labelOf(field: string): string | undefined {
    const labelled = this.rowsOf(field).filter(({ description }) => description && description !== field);
    return (
      unique([...groupBy(labelled, ({ sheet }) => sheet).values()].map(([first]) => first.description)).join(' / ') ||
      undefined
    );
  }

  valueIn(sample: Sample, field: string): string | undefined {
    return remember(this.#values, sample, () => {
      const cells = [...cellsOf(this.#link(sample.record))].filter(({ value }) => !isBlank(value));
      const columns = [...groupBy(cells, (cell) => cell.field)];
      return new Map(columns.map(([name, own]) => [name, own.map(({ value }) => textOf(value)).join('; ')]));
    }).get(field);
  }

  /** A few distinct answers: of these records, or else of the first. */
  valuesOf(field: string, records: readonly number[] = []): string[] {
    if (records.length === 0) return remember(this.#firstValues, field, () => this.#valuesIn(this.samples, field));
    return this.#valuesIn(
      records.flatMap((number) => this.#byNumber.get(number) ?? []),
      field,
    );
  }

  #valuesIn(samples: readonly Sample[], field: string): string[] {
    return unique(samples.slice(0, MOST_READ).flatMap((sample) => this.valueIn(sample, field) ?? [])).slice(
      0,
      MOST_VALUES,
    );
  }
}
