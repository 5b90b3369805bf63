import { groupBy, remember, sole } from '../collections.js';
import { type ChoiceColumn, choiceColumnOf, gatherChoices } from './choice-columns.js';
import { FieldIndex } from './field-index.js';
import { Header, Row } from './row.js';
import { isBlank, isObject, type Value, type ValueObject } from './value.js';

/** One form submission or table row. Nested groups are flattened to `group/field`. */
export type SourceRecord = ReadonlyMap<string, Value>;

/** That of the last flat object. */
let lastHeader = new Header([]);

const areSame = (names: readonly string[], others: readonly string[]): boolean =>
  names.length === others.length && names.every((name, place) => name === others[place]);

export function toRecord(object: ValueObject): SourceRecord {
  const names = Object.keys(object);
  const cells = names.map((name) => object[name]);
  if (cells.some(isObject)) return flattened(object);
  if (!areSame(names, lastHeader.names)) {
    if (names.some((name) => name !== name.trim())) return flattened(object);
    lastHeader = new Header(names);
  }
  return new Row(lastHeader, cells);
}

const headersByNames = new WeakMap<readonly string[], Header>();

/** A record of these very names, which shares its header with the one before it if it can. */
export function rowOf(names: readonly string[], cells: readonly Value[]): Row {
  lastHeader = remember(headersByNames, names, () =>
    areSame(names, lastHeader.names) ? lastHeader : new Header(names),
  );
  return new Row(lastHeader, cells);
}

function flattened(object: ValueObject): SourceRecord {
  const record = new Map<string, Value>();
  const add = (group: ValueObject, prefix: string): void => {
    for (const key of Object.keys(group)) {
      const value = group[key];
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
  const index = new FieldIndex(fields);
  return (key) => index.named(key);
}

type Rewrite = (record: SourceRecord) => SourceRecord;

/** Rewrites a copy of each record that has a key of interest. All others cost one look-up for each key. */
function rewriter(isOfInterest: (key: string) => boolean, rewrite: (record: Map<string, Value>) => void): Rewrite {
  const interests = new Map<string, boolean>();
  let plainHeader: Header | undefined;
  return (record) => {
    if (record instanceof Row && record.header === plainHeader) return record;
    for (const key of record.keys()) {
      if (!(interests.get(key) ?? remember(interests, key, () => isOfInterest(key)))) continue;
      const copy = new Map(record);
      rewrite(copy);
      return copy;
    }
    if (record instanceof Row) plainHeader = record.header;
    return record;
  };
}

function rename(record: Map<string, Value>, key: string, name: string): void {
  if (record.has(name)) return;
  record.set(name, record.get(key));
  record.delete(key);
}

/** What the exports of one form differ in, apart from their fields' names. */
class ExportConventions {
  readonly #columns = new Map<string, ChoiceColumn | undefined>();

  constructor(private readonly fields: FieldIndex) {}

  concern(key: string): boolean {
    return key === REPLACED_ID || this.#formIdOf(key) !== undefined || this.#columnOf(key) !== undefined;
  }

  undo(record: Map<string, Value>): void {
    gatherChoices(
      record,
      (key) => this.#columnOf(key),
      (key) => this.fields.named(key) !== undefined,
    );
    for (const key of [...record.keys()]) {
      const id = this.#formIdOf(key);
      if (id !== undefined) rename(record, key, id);
    }
    // Before Kobo had a root id, an edited submission named only the one that it replaced.
    if (record.has('_uuid') && isBlank(record.get(ROOT_ID)) && !isBlank(record.get(REPLACED_ID))) {
      record.set(ROOT_ID, record.get(REPLACED_ID));
    }
  }

  #columnOf(key: string): ChoiceColumn | undefined {
    return remember(this.#columns, key, () => choiceColumnOf(key, this.fields));
  }

  #formIdOf(key: string): string | undefined {
    const id = FORM_ID_SPELLINGS.get(key.toLowerCase());
    return id === key || this.fields.named(key) === key ? undefined : id;
  }
}

/** Gathers a multi-select's 0/1 columns into one list, and gives the form's id its usual name. Other keys stay. */
export function recordNormaliser(fields: FieldIndex): Rewrite {
  const conventions = new ExportConventions(fields);
  return rewriter(
    (key) => conventions.concern(key),
    (record) => conventions.undo(record),
  );
}

/** The fields that a key may stand for: the one that it names, or else those that differ from it in their groups. */
export function fieldsFor(key: string, fields: FieldIndex): string[] {
  const named = fields.named(key);
  if (named !== undefined) return [named];
  return isFormMetadata(key) ? [] : fields.fitting(key);
}

/**
 * Normalises a record, and renames its keys to the fields that they stand for. Where two keys fit one field, or two
 * fields one key, nothing is renamed. `fields` must hold the ignored ones too, so that none is taken for another.
 */
export function recordLinker(fields: Iterable<string>): Rewrite {
  const index = new FieldIndex(fields);
  const conventions = new ExportConventions(index);
  const links = new Map<string, string>();
  const linkOf = (key: string): string => remember(links, key, () => sole(fieldsFor(key, index)) ?? key);
  return rewriter(
    (key) => linkOf(key) !== key || conventions.concern(key),
    (record) => {
      conventions.undo(record);
      const strangers = [...record.keys()].filter((key) => linkOf(key) !== key);
      for (const [field, keys] of groupBy(strangers, linkOf)) {
        const key = sole(keys) ?? keys.find((other) => index.named(other) !== undefined);
        if (key !== undefined) rename(record, key, field);
      }
    },
  );
}

export const ROOT_ID = 'meta/rootUuid';
export const REPLACED_ID = 'meta/deprecatedID';

/** The fields by which Kobo and ODK identify a submission, the one that survives an edit first. */
export const FORM_ID_FIELDS = [ROOT_ID, '_uuid', '__id'];

/** In lower case. A database column cannot have a slash in its name. */
const FORM_ID_SPELLINGS = new Map([
  ...[...FORM_ID_FIELDS, REPLACED_ID].map((id) => [id.toLowerCase(), id] as const),
  ...['meta_rootuuid', 'meta__rootuuid', 'meta-rootuuid', 'meta.rootuuid', 'rootuuid'].map(
    (spelling) => [spelling, ROOT_ID] as const,
  ),
]);

const METADATA_NAMES = [
  ...['start', 'end', 'today', 'deviceid', 'username', 'phonenumber', 'simserial', 'subscriberid', 'audit'],
  // The columns that ODK Central adds to a CSV export.
  ...['instanceID', 'SubmissionDate', 'SubmitterID', 'SubmitterName', 'AttachmentsPresent', 'AttachmentsExpected'],
  ...['ReviewState', 'DeviceID', 'Edits', 'FormVersion'],
];
const FORM_METADATA = new RegExp(`^(_|meta[/-]|formhub/|redcap_)|@odata\\.|^(${METADATA_NAMES.join('|')})$`);

export function isFormMetadata(field: string): boolean {
  return FORM_METADATA.test(field);
}
