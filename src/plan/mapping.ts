import type { FieldType } from '../dictionary/dictionary.js';
import type { Coding } from '../fhir/structure.js';
import type { Range } from '../fhir/terminology/measures.js';
import type { Finding } from '../finding.js';
import type { Option } from '../functions/options.js';
import type { UnitLimit } from '../functions/recorded-unit.js';
import type { Value } from '../input/value.js';
import type { Standards } from '../targets/standards.js';
import type { Logic, Template } from '../template/schema.js';
import type { Defaults, EpisodeStrategy } from './defaults.js';
import type { Question } from './question.js';

const MAPPING_FORMAT = 1;

/** The subject of a form about one person, or the mother in a form with a baby. */
export const MAIN_SUBJECT = 'patient';

export const isBaby = (subject: string): boolean => subject.startsWith('baby');

/**
 * How a field fills its element. A `presence` is a yes or no that decides whether the row's own code is sent at all.
 */
export type ValueForm = 'quantity' | 'concept' | 'coding' | 'primitive' | 'presence';

/** The calls and fields by which the reference template handles a field with a project's own function. */
export interface Borrowing {
  calls: Logic[];
  /** Takes the field's place as the value of the mapped element. */
  input?: Value;
  fields: Record<string, Value>;
}

/** A unit that each record gives in a field of its own. */
export interface RecordedUnit {
  field: string;
  units: { code: string; range?: Range }[];
  limit: UnitLimit;
}

export interface MappedField {
  /** Its key in the records. */
  field: string;
  sheet?: string;
  row: number;
  description: string;
  type: FieldType;
  resourceType: string;
  /** The element that takes the value: a primitive, a Quantity, a CodeableConcept or a Coding. */
  path: string;
  form: ValueForm;
  /** The row's own code: what is observed, diagnosed or done. */
  coding?: Coding;
  /** The system of an identifier, the URL of an extension, or the system of codes that the record holds. */
  system?: string;
  unit?: string;
  /** The unit in which it is sent when its profile forbids its own, and how far that moves the decimal mark. */
  sentAs?: { unit: string; places: number };
  range?: Range;
  /** With this, `unit` is only for the records that name none. */
  recordedUnit?: RecordedUnit;
  options?: Option[];
  /** Which number of a combined blood pressure. */
  part?: 'systolic' | 'diastolic';
  /** The function that gives a dataAbsentReason in place of a missing value. */
  handler?: string;
  borrowed?: Borrowing;
  subject: string;
  visit?: string;
  instance?: string;
  /** The repeat groups that it stands in, the outermost first. */
  repeats?: readonly string[];
  /** Why it is mapped so, where the row does not say it all. */
  reasons: string[];
}

export interface PlannedResource {
  /** Its fullUrl in the template. Ids derive from it. */
  name: string;
  resourceType: string;
  subject: string;
  visit?: string;
  /** The repeat group for each of whose items it is made. */
  repeat?: string;
  /** The URL of the profile that it follows and claims. */
  profile?: string;
  /** It belongs to no visit, and its profile requires an Encounter. */
  joinsFirstVisit?: boolean;
  /** Its fields change a resource on the server, through Parameters. */
  isPatch?: boolean;
  /** What the resource is about: a code, or failing that a text. */
  coding?: Coding;
  text?: string;
  fields: MappedField[];
  /** Codes for required elements that no field fills, by path without indexes. */
  fixedCodes: Record<string, Coding>;
}

export interface Episode {
  subject: string;
  programme: string;
  strategy: EpisodeStrategy;
  /** The date field that tells one pregnancy from another. */
  anchor?: string;
  /** Its elements, by path. */
  constants: Record<string, Value>;
}

/** How patients are recognised and records named. */
export interface Identity {
  matching: 'identifier' | 'fuzzy';
  mergeWithExistingData: boolean;
  /** An expression for the start of meta.source. */
  sourceBase: Value;
}

export interface Mapping {
  name: string;
  target: string;
  standards: Standards;
  timezone: string;
  notation: Template['notation'];
  defaults: Defaults;
  identity: Identity;
  episodes: Episode[];
  resources: PlannedResource[];
  /** The fields that are not sent, each with the rule that says so. */
  ignored: { field: string; rule: 'dictionary' | 'form-metadata' | 'unlisted-field' }[];
  /** Those of `FORM_ID_FIELDS` that the samples hold. */
  formIds: string[];
  /** What was taken from the reference template. */
  fromReference: string[];
  questions: Question[];
  findings: Finding[];
}

/** The mapping as enriched_mapping.json holds it: every field in the dictionary's order, with its resource's name. */
export function mappingReport({ resources, standards: _, ...rest }: Mapping): MappingReport {
  const fields = resources.flatMap(({ name, fields }) => fields.map((field) => ({ ...field, resource: name })));
  return {
    formatVersion: MAPPING_FORMAT,
    ...rest,
    fields: fields.sort((a, b) => a.row - b.row),
    resources: resources.map((resource) => ({ ...resource, fields: resource.fields.map(({ field }) => field) })),
  };
}

export interface MappingReport extends Omit<Mapping, 'resources' | 'standards'> {
  formatVersion: number;
  fields: (MappedField & { resource: string })[];
  resources: (Omit<PlannedResource, 'fields'> & { fields: string[] })[];
}
