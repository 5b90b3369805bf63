import type { DictionaryRow } from '../dictionary/columns.js';
import type { FieldType } from '../dictionary/dictionary.js';
import type { WrittenFormula } from '../dictionary/formulas/formula.js';
import type { Member } from '../fhir/definitions.js';
import { withoutIndexes } from '../fhir/paths.js';
import type { Coding } from '../fhir/structure.js';
import type { Range } from '../fhir/terminology/limits.js';
import type { Finding } from '../finding.js';
import { COMPOUND_READERS } from '../functions/compounds.js';
import type { Option } from '../functions/options.js';
import type { UnitLimit } from '../functions/recorded-unit.js';
import type { Stance } from '../input/meanings.js';
import type { Value } from '../input/value.js';
import type { Standards } from '../targets/standards.js';
import type { ServerRequirements } from '../targets/target.js';
import type { Logic, Template } from '../template/schema.js';
import type { Bases, Basis } from './basis.js';
import type { Defaults, EpisodeStrategy } from './defaults.js';
import type { FormLanguage } from './infer/language.js';
import type { Question } from './question.js';

/** The subject of a form about one person, or the mother in a form with a baby. */
export const MAIN_SUBJECT = 'patient';

/** The visit of a form that has one, or of the fields outside its numbered blocks. */
export const MAIN_VISIT = 'main';

export const isBaby = (subject: string): boolean => subject.startsWith('baby');

/**
 * How a field fills its element. A `presence` is a yes or no that decides whether the row's own code is sent at all.
 */
export type ValueForm = 'quantity' | 'concept' | 'coding' | 'primitive' | 'presence' | 'reference' | CompoundForm;

/** One cell fills several parts of the element. */
export type CompoundForm = keyof typeof COMPOUND_READERS;

export const isCompound = (form: ValueForm): form is CompoundForm => Object.hasOwn(COMPOUND_READERS, form);

/** The calls and fields by which the reference template handles a field with a project's own function. */
export interface Borrowing {
  readonly calls: Logic[];
  /** Takes the field's place as the value of the mapped element. */
  readonly input?: Value;
  readonly fields: Record<string, Value>;
}

/** A unit that each record gives in a field of its own. */
export interface RecordedUnit {
  readonly field: string;
  readonly units: { code: string; range?: Range }[];
  readonly limit: UnitLimit;
}

type Statements = Pick<
  DictionaryRow,
  'value' | 'when' | 'missing' | 'isShared' | 'refersTo' | 'systemField' | 'extensionUrls'
>;

export interface MappedField extends Readonly<Statements> {
  /** Its key in the records. For a row with a value, that of the first field which the row reads, if there is one. */
  readonly field: string;
  /** The code that a constant stands for. */
  readonly concept?: Coding;
  /** For words that name a finding: what they may say besides, and still be sent. */
  readonly stancesKept?: readonly (Stance | 'code')[];
  /** For the text of "Other (specify)" beside a multi-select: that choice, and whether the text may come without it. */
  readonly otherChoice?: { answer: string; isImplied: boolean };
  /** A whole number is weeks, though the unit is days. */
  readonly isInWeeks?: boolean;
  readonly sheet?: string;
  readonly row: number;
  readonly description: string;
  readonly type: FieldType;
  readonly resourceType: string;
  /** The element that takes the value: a primitive, a Quantity, a CodeableConcept or a Coding. */
  readonly path: string;
  readonly form: ValueForm;
  /** The row's own code: what is observed, diagnosed or done. */
  readonly coding?: Coding;
  /** The system of an identifier, the URL of an extension, or the system of codes that the record holds. */
  readonly system?: string;
  readonly unit?: string;
  /** The unit in which it is sent when its profile forbids its own, and how far that moves the decimal mark. */
  readonly sentAs?: { unit: string; places: number };
  readonly range?: Range;
  /** With this, `unit` is only for the records that name none. */
  readonly recordedUnit?: RecordedUnit;
  readonly options?: Option[];
  /** Which number of a combined blood pressure. */
  readonly part?: 'systolic' | 'diastolic';
  /** The function that gives a dataAbsentReason in place of a missing value. */
  readonly handler?: string;
  readonly borrowed?: Borrowing;
  readonly subject: string;
  readonly visit?: string;
  readonly instance?: string;
  /** The repeat groups that it stands in, the outermost first. */
  readonly repeats?: readonly string[];
  readonly basis: Bases;
}

/** A field that identifies a record or a panel. A date counts by its meaning, however it is written. */
export interface KeyField {
  readonly field: string;
  readonly type?: FieldType;
}

export interface PlannedKey {
  readonly fields: readonly KeyField[];
  /** How they stand to the usual keys, which they otherwise replace: as a further part of each, or as one to try first. */
  readonly use?: 'added' | 'first';
  readonly basis: Basis;
}

export interface PlannedResource {
  /** Its fullUrl in the template. Ids derive from it. */
  readonly name: string;
  readonly resourceType: string;
  readonly subject: string;
  readonly visit?: string;
  /** The repeat group for each of whose items it is made. */
  readonly repeat?: string;
  /** The URL of the profile that it follows and claims. */
  readonly profile?: string;
  /** It belongs to no visit, and its profile requires an Encounter. */
  readonly joinsFirstVisit?: boolean;
  /** Its fields change a resource on the server, through Parameters. */
  readonly isPatch?: boolean;
  /** Records that agree in these fields each add a component to the one Observation. */
  readonly panelKey?: readonly KeyField[];
  /** It is shared, and another record or table may say more of it. */
  readonly isMentioned?: boolean;
  /** For an Encounter: the form speaks of an admission, or the samples show one that lasts days. */
  readonly isStay?: boolean;
  /** For a Condition: its rows speak of the past, so it may be over. */
  readonly isPast?: boolean;
  /** For an Immunization without a row that says so: whether the sender gave the vaccine. */
  readonly isPrimarySource?: boolean;
  /** What the resource is about: a code, or failing that a text. */
  readonly coding?: Coding;
  readonly text?: string;
  readonly fields: readonly MappedField[];
  /** Codes for required elements that no field fills, by path without indexes. */
  readonly fixedCodes: Record<string, Coding>;
  /** The basis of each of those codes by its path, and of the profile. */
  readonly basis: Record<string, Basis>;
}

export interface Episode {
  readonly subject: string;
  readonly programme: string;
  readonly strategy: EpisodeStrategy;
  /** The date field that tells one pregnancy from another. */
  readonly anchor?: string;
  /** Its elements, by path. */
  readonly constants: Record<string, Value>;
}

/** How patients are recognised and records named. */
export interface Identity {
  readonly matching: 'identifier' | 'fuzzy';
  readonly mergeWithExistingData: boolean;
  /** An expression for the start of meta.source. */
  readonly sourceBase: Value;
}

export interface Mapping {
  readonly name: string;
  readonly target: string;
  readonly standards: Standards;
  readonly requirements: ServerRequirements;
  readonly timezone: string;
  readonly language: FormLanguage;
  readonly notation: Template['notation'];
  readonly defaults: Defaults;
  readonly identity: Identity;
  /** Absent when a record is named in the usual way. */
  readonly key?: PlannedKey;
  /** For each repeat, the fields that tell its items apart. */
  readonly itemKeys: Record<string, string[]>;
  /** The conditions under which a record is void. */
  readonly skips: readonly WrittenFormula[];
  readonly episodes: Episode[];
  readonly resources: PlannedResource[];
  /** The fields that are not sent, each with the rule that says so. */
  readonly ignored: { field: string; rule: 'dictionary' | 'form-metadata' | 'unlisted-field' }[];
  /** Those of `FORM_ID_FIELDS` that the samples hold. */
  readonly formIds: string[];
  /** What was taken from the reference template. */
  readonly fromReference: string[];
  readonly questions: Question[];
  readonly findings: Finding[];
}

/** The row by which a resource points to its patient or to its visit. */
export function referenceAt<Field extends MappedField>(
  { resourceType, fields }: { resourceType: string; fields: readonly Field[] },
  elementOf: (resourceType: string) => Member | undefined,
): Field | undefined {
  return fields.find(({ refersTo, path }) => refersTo && withoutIndexes(path) === elementOf(resourceType)?.key);
}
