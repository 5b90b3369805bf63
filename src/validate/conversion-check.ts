import { remember } from '../collections.js';
import type { Conversion, Entry } from '../convert/converter.js';
import type { Finding } from '../finding.js';
import type { SourceRecord } from '../input/record.js';
import type { Standards } from '../targets/standards.js';
import { type CheckedEntry, checkEntries, type EntryCheck, entryCheck } from './bundle.js';
import type { Variation } from './derived.js';
import { inLayer, type LayerFinding } from './layers.js';
import type { ValidationMemory } from './memory.js';
import type { ValueChecker } from './values.js';

export type EntriesByUrl = ReadonlyMap<string, CheckedEntry>;

/** Checks what a record converts to, in layers 1 to 6. */
export class ConversionCheck {
  readonly entry: EntryCheck;
  /** What could not be checked so far, by its message. */
  readonly gaps = new Map<string, Finding>();

  constructor(
    standards: Standards,
    private readonly values: ValueChecker,
    memory: ValidationMemory,
  ) {
    this.entry = entryCheck(standards, (json, check) => {
      const verdict = memory.verdictOn(json, check);
      for (const gap of verdict.unchecked) remember(this.gaps, gap.message, () => gap);
      return verdict;
    });
  }

  byFullUrl(entries: readonly Entry[]): EntriesByUrl {
    return new Map(entries.map((entry) => [entry.fullUrl, this.entry(entry)]));
  }

  whole(record: SourceRecord, { entries = [], findings }: Conversion): LayerFinding[] {
    const checked = this.byFullUrl(entries);
    return this.#some([...checked.values()], (fullUrl) => checked.get(fullUrl), record, findings);
  }

  /** An entry shows nothing new when its text, the entries that it refers to and the answers that it holds are as before. */
  changes(
    record: SourceRecord,
    { entries = [], findings }: Conversion,
    { affected, changes }: Variation,
    before: EntriesByUrl,
  ): LayerFinding[] {
    const made = this.byFullUrl(entries);
    const find = (fullUrl: string): CheckedEntry | undefined => {
      const other = before.get(fullUrl);
      return made.get(fullUrl) ?? (other && affected.has(other.source) ? undefined : other);
    };
    const isSame = (fullUrl: string): boolean => find(fullUrl)?.resource === before.get(fullUrl)?.resource;
    const changed = [...made.values()].filter(
      ({ fullUrl, references, source }) =>
        !isSame(fullUrl) ||
        !references.every(({ reference }) => isSame(reference)) ||
        source.repeat !== undefined ||
        this.values.fieldsHeldBy(source).some((field) => changes.has(field)),
    );
    return this.#some(changed, find, record, findings);
  }

  #some(
    entries: readonly CheckedEntry[],
    find: (fullUrl: string) => CheckedEntry | undefined,
    record: SourceRecord,
    said: readonly Finding[],
  ): LayerFinding[] {
    return [...checkEntries(entries, find), ...inLayer('values', this.values.check(record, entries, said))];
  }
}
