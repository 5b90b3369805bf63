import { groupBy, remember, sole } from '../collections.js';
import { type Problem, warning } from '../finding.js';
import { listSome, quote } from '../wording.js';
import type { FieldIndex } from './field-index.js';
import { fieldsFor, isFormMetadata, type SourceRecord } from './record.js';
import { type RecordEntry, refused, type Sample } from './record-file.js';
import { type Header, Row } from './row.js';
import { isBlank } from './value.js';

const FIX = 'Generate the template from this export, and give each field its group in the dictionary: group/field.';

/**
 * Refuses the records in which a value would be linked by a guess. A skipped question has no key, so one record cannot
 * show that `ibu/nama` is the only key that fits `nama`. The file is read through once for that, if it has such a key.
 */
export function withoutAmbiguousKeys(
  entries: () => AsyncIterable<RecordEntry>,
  fields: FieldIndex,
): () => AsyncIterable<RecordEntry> {
  const loose = new Map<string, boolean>();
  const isLoose = (key: string): boolean =>
    loose.get(key) ?? remember(loose, key, () => fields.named(key) === undefined && fieldsFor(key, fields).length > 0);
  const byHeader = new WeakMap<Header, string[]>();
  const looseKeysOf = (record: SourceRecord): string[] => {
    const find = (): string[] => [...record.keys()].filter(isLoose);
    return record instanceof Row ? remember(byHeader, record.header, find) : find();
  };
  let problems: Map<string, Problem> | undefined;
  return async function* () {
    const told = new Set<string>();
    for await (const entry of entries()) {
      const keys = entry.unreadable ? [] : looseKeysOf(entry.record);
      if (entry.unreadable || keys.length === 0) {
        yield entry;
        continue;
      }
      problems ??= await findAmbiguities(entries(), fields);
      const isInDoubt = (key: string): boolean =>
        !isBlank(entry.record.get(key)) && !fieldsFor(key, fields).every((field) => entry.record.has(field));
      const field = keys.find((key) => problems?.has(key) && isInDoubt(key));
      const problem = field === undefined ? undefined : problems.get(field);
      if (!problem && keys.some((key) => !told.has(key))) yield* warnOfOddKeys(entry, keys, told, fields);
      yield problem ? refused(problem, { ...entry.place, field }) : entry;
    }
  };
}

/** Among keys that mostly are the template's own, one that merely fits may be a new question: `bayi/bb` beside no `bb`. */
function warnOfOddKeys(
  { record, place }: Sample,
  loose: readonly string[],
  told: Set<string>,
  fields: FieldIndex,
): RecordEntry[] {
  const named = [...record.keys()].filter((key) => !isFormMetadata(key) && fields.named(key) !== undefined);
  const { record: _, ...where } = place;
  return loose.flatMap((key) => {
    const field = sole(fieldsFor(key, fields));
    if (told.has(key) || field === undefined || record.has(field)) return [];
    told.add(key);
    if (named.length <= loose.length) return [];
    const message = `The key is read as ${quote(field)}, the only field that it fits, though most keys need no such link.`;
    const fix = 'If it is another question, add it to the dictionary and generate again.';
    return { place: where, unreadable: warning({ code: 'field-linked', message, fix }, { ...where, field: key }) };
  });
}

async function findAmbiguities(entries: AsyncIterable<RecordEntry>, fields: FieldIndex): Promise<Map<string, Problem>> {
  const keys = new Set<string>();
  for await (const entry of entries) if (!entry.unreadable) for (const key of entry.record.keys()) keys.add(key);
  const links = [...keys].flatMap((key) => fieldsFor(key, fields).map((field) => ({ key, field })));
  const problems = new Map<string, Problem>();
  const report = (key: string, message: string): void => {
    problems.set(key, { code: 'ambiguous-field', message, fix: FIX });
  };
  for (const [field, rivals] of groupBy(links, ({ field }) => field)) {
    if (rivals.length === 1) continue;
    const message = `The keys ${listSome(rivals.map(({ key }) => quote(key)))} all fit the field ${quote(field)}.`;
    for (const { key } of rivals) report(key, message);
  }
  for (const [key, rivals] of groupBy(links, ({ key }) => key)) {
    if (rivals.length > 1) report(key, `The key fits the fields ${listSome(rivals.map(({ field }) => quote(field)))}.`);
  }
  return problems;
}
