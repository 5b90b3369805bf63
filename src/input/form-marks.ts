import { remember } from '../collections.js';
import { tickOf } from './choice-columns.js';
import { fold } from './names.js';
import type { SourceRecord } from './record.js';
import { REPLACED_ID, ROOT_ID } from './record.js';
import { type Header, Row } from './row.js';
import { isBlank, textOf, type Value } from './value.js';

/** What form tools say about a record, beside its answers. */

/** Kobo's number of a submission, and REDCap's of an instance of a repeating instrument. */
export const [SUBMISSION_NUMBER, ITEM_NUMBER] = ['_id', 'redcap_repeat_instance'] as const;

const REJECTED = /^(validation_status_)?not[_ ]approved$|^rejected$/;
const SET = /^(1|1\.0|t|true|y|yes)$/;

/** The fields by which Kobo, ODK Central, OpenMRS and DHIS2 mark a record as rejected, voided or deleted. */
const VOID_MARKS = new Map([
  ...['_validation_status', '_validation_status/uid', '_validation_status.uid', '_validation_status_uid'].map(
    (it) => [it, REJECTED] as const,
  ),
  ...['__system/reviewstate', 'reviewstate'].map((it) => [it, REJECTED] as const),
  ...['void', 'voided', 'is_void', 'is_voided', 'deleted', 'is_deleted', 'isdeleted', '_deleted'].map(
    (it) => [it, SET] as const,
  ),
  ...['__system/deletedat', 'deleted_at', 'date_voided'].map((it) => [it, /\d{4}/] as const),
]);

const marksByKey = new Map<string, RegExp | undefined>();
const marksByHeader = new WeakMap<Header, string[]>();

const markAt = (key: string): RegExp | undefined => {
  if (marksByKey.size > 10_000) marksByKey.clear();
  return remember(marksByKey, key, () => VOID_MARKS.get(key.toLowerCase()));
};

/** The field that marks a record as void. One that `isStated` has a meaning of the dictionary's own. */
export function voidMarkIn(record: SourceRecord, isStated: (field: string) => boolean): string | undefined {
  const marked = (): string[] => [...record.keys()].filter(markAt);
  const keys = record instanceof Row ? remember(marksByHeader, record.header, marked) : marked();
  return keys.find((key) => markAt(key)?.test(fold(textOf(record.get(key)))) && !isStated(key));
}

const bare = (id: Value): string => textOf(id).replace(/^uuid:/, '');

/** Whether the record says that it replaces an earlier version of itself. */
export function isEdited(record: SourceRecord): boolean {
  const [root, own] = [record.get(ROOT_ID), record.get('_uuid')];
  if (root !== undefined && !isBlank(root) && !isBlank(own) && bare(root) !== bare(own)) return true;
  const edits = record.get('__system/edits') ?? record.get('Edits');
  return !isBlank(record.get(REPLACED_ID)) || (edits !== undefined && Number(textOf(edits)) > 0);
}

/** Whether the record has an id that no edit changes. A root id that only repeats the replaced one may be our own guess. */
export function keepsIdThroughEdits(record: SourceRecord): boolean {
  const root = bare(record.get(ROOT_ID));
  return record.has('__id') || (root !== '' && root !== bare(record.get(REPLACED_ID)));
}

export const EVENT = 'redcap_event_name';

/** For a row of one of REDCap's events: the record that it belongs to, which is its first cell. */
export function redcapRecordOf(record: SourceRecord): string | undefined {
  return record.has(EVENT) || record.has(ITEM_NUMBER) ? textOf(record.values().next().value) || undefined : undefined;
}

const isFormStatus = (key: string): boolean => key.endsWith('_complete');

/** REDCap exports 0 for each box of a form that nobody opened. A form's columns end with its status, which is then 0. */
export function withoutUnopenedBoxes(record: SourceRecord): SourceRecord {
  const hasForms = (): boolean =>
    [...record.keys()].some(isFormStatus) && [...record.keys()].some((key) => key.includes('___'));
  if (!(record instanceof Row ? remember(formsByHeader, record.header, hasForms) : hasForms())) return record;
  const kept = new Map(record);
  let form: [string, Value][] = [];
  for (const [key, value] of [...record].slice(1)) {
    if (!isFormStatus(key)) {
      if (!key.startsWith('redcap_')) form.push([key, value]);
      continue;
    }
    const isEmpty = form.every(([name, cell]) => (name.includes('___') ? tickOf(cell) === false : isBlank(cell)));
    if (isEmpty && /^(0|incomplete|)$/.test(fold(textOf(value)))) for (const [name] of form) kept.set(name, '');
    form = [];
  }
  return kept;
}

const formsByHeader = new WeakMap<Header, boolean>();

/** What a record says of how recent it is. */
export interface SourceVersion {
  /** By field: a time, or a count of edits. */
  marks: Record<string, number>;
  /** Kobo's id of this version, and of the one that it replaces. */
  id?: string;
  replaces?: string;
}

const VERSION_FIELD =
  /^_*(system\/)?(submission_?(time|date)|edits|last_?(edited|updated|modified)|(updated|modified)_?(at|on)|date_(modified|changed|updated))$/i;

/** `order` is a column that the user has named as growing with each version. */
export function sourceVersionOf(record: SourceRecord, order?: string): SourceVersion | undefined {
  const isForm = record.has('_uuid') || record.has('__id') || record.has(ROOT_ID);
  const marks: Record<string, number> = {};
  for (const field of record.keys()) {
    // In a table, "end" is more likely the end of a stay.
    if (!VERSION_FIELD.test(field) && field !== order && !(isForm && field === 'end')) continue;
    const text = textOf(record.get(field));
    const time = /^\d{4}-\d\d-\d\d[T ]\d\d:\d\d[\d:.]*$/.test(text) ? `${text}Z` : text;
    const mark = /^\d{4}-\d\d-\d\d/.test(text) ? Date.parse(time) : Number(text);
    if (!Number.isNaN(mark)) marks[field] = mark;
  }
  const [id, replaces] = [bare(record.get('_uuid')), bare(record.get(REPLACED_ID))];
  if (Object.keys(marks).length === 0 && !replaces) return id ? { marks, id } : undefined;
  return { marks, ...(id && { id }), ...(replaces && { replaces }) };
}

/** Whether the first is certainly an earlier version of a record than the second. */
export function isOlder(a: SourceVersion | undefined, b: SourceVersion | undefined): boolean {
  if (!a || !b) return false;
  // The chain of ids goes before the times, which come from devices' clocks.
  const replaces = (later: SourceVersion, { id }: SourceVersion): boolean =>
    id !== undefined && id !== later.id && id === later.replaces;
  if (replaces(b, a) || replaces(a, b)) return replaces(b, a);
  const steps = Object.entries(a.marks).flatMap(([field, mark]) =>
    b.marks[field] === undefined ? [] : b.marks[field] - mark,
  );
  return steps.some((step) => step > 0) && !steps.some((step) => step < 0);
}
