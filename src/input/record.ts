import { groupBy, remember, sole } from '../collections.js';
import { fold } from './names.js';
import { isObject, type Value, type ValueObject } from './value.js';

/** One form submission or table row. Nested groups are flattened to `group/field`. */
export type SourceRecord = ReadonlyMap<string, Value>;

export function toRecord(object: ValueObject): SourceRecord {
  const record = new Map<string, Value>();
  const add = (group: ValueObject, prefix: string): void => {
    for (const [key, value] of Object.entries(group)) {
      let name = prefix + key.trim();
      if (isObject(value)) {
        add(value, `${name}/`);
        continue;
      }
      // Keys that differ only in padding or nesting are both kept, as duplicate headers are.
      const wanted = name;
      for (let copy = 2; record.has(name); copy++) name = `${wanted} (${copy})`;
      record.set(name, value);
    }
  };
  add(object, '');
  return record;
}

/** Finds the field that a record's key stands for: the same name, or the only one that differs in case or spacing. */
export function fieldFinder(fields: Iterable<string>): (key: string) => string | undefined {
  const exact = new Set(fields);
  const folded = groupBy(exact, fold);
  return (key) => (exact.has(key) ? key : sole(folded.get(fold(key)) ?? []));
}

/** Renames a record's keys to the fields that they stand for. */
export function recordLinker(fields: Iterable<string>): (record: SourceRecord) => SourceRecord {
  const findField = fieldFinder(fields);
  const known = new Map<string, string | undefined>();
  return (record) => {
    let linked: Map<string, Value> | undefined;
    for (const [key, value] of record) {
      const field = remember(known, key, () => findField(key));
      if (field === undefined || field === key || (linked ?? record).has(field)) continue;
      linked ??= new Map(record);
      linked.delete(key);
      linked.set(field, value);
    }
    return linked ?? record;
  };
}

/** The fields by which Kobo and ODK identify a submission, the one that survives an edit first. */
export const FORM_ID_FIELDS = ['meta/rootUuid', '_uuid', '__id'];

const FORM_METADATA =
  /^(_|@odata\.|meta[/-]|formhub\/)|^(start|end|today|deviceid|username|phonenumber|simserial|subscriberid|instanceID|SubmissionDate|audit)$/;

export function isFormMetadata(field: string): boolean {
  return FORM_METADATA.test(field);
}
