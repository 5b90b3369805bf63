import { remember } from '../collections.js';
import type { Member } from './definitions.js';
import { membersOf, requiredConcepts, structureAt } from './definitions.js';

/** All that differs by resource type: in one table, unless R4's own definitions say it. */

interface ResourceTraits {
  /** It is a person, a visit or an episode, which exists for the sake of the others, and has no code of its own. */
  isContext?: boolean;
  /** One resource holds all the rows of a person or a visit, whatever their codes. */
  isSingle?: boolean;
  /** It is a person or a place, so a code beside its row only names the question. */
  isParty?: boolean;
  /** A form that gives it two names means two of them: a doctor and a nurse. */
  hasOneName?: boolean;
  /** It holds whatever the visit. */
  isTimeless?: boolean;
  /** It says what was found or done. */
  isClinical?: boolean;
  /** It is of no use without a patient, whatever R4 allows. */
  needsPatient?: boolean;
  /** The element for a row without a path. Otherwise a date goes to `date`, and anything else to the code. */
  value?: string;
  /** The element for a row that says when it happened. */
  date?: string;
  /** The element that takes the time of the visit, unless a row fills it. */
  visitTime?: string;
  /** The status when no row gives one. A form records what has taken place. */
  status?: string;
  /** How it says that it did not happen: the element, and its value for yes and for no. */
  negation?: { path: string; yes: string; no: string; system?: string };
  /** Where an Encounter names it. */
  inEncounter?: string;
}

const NOT_DONE = { path: 'status', yes: 'completed', no: 'not-done' };
const REFUTED = {
  path: 'verificationStatus.coding.0.code',
  yes: '',
  no: 'refuted',
  system: 'http://terminology.hl7.org/CodeSystem/condition-ver-status',
};

export const RESOURCE_TRAITS: Readonly<Record<string, ResourceTraits>> = {
  Patient: { isContext: true, isSingle: true, isParty: true, isTimeless: true },
  EpisodeOfCare: { isContext: true, isSingle: true, isTimeless: true, date: 'period.start', status: 'active' },
  Encounter: { isContext: true, isSingle: true, needsPatient: true, date: 'period.start', status: 'finished' },
  RelatedPerson: { isParty: true, hasOneName: true, isTimeless: true },
  Practitioner: { isParty: true, hasOneName: true, inEncounter: 'participant.individual' },
  PractitionerRole: { isParty: true },
  Organization: { isParty: true, inEncounter: 'serviceProvider' },
  Location: { isParty: true, inEncounter: 'location.location' },
  Observation: {
    isClinical: true,
    needsPatient: true,
    value: 'value[x]',
    date: 'effectiveDateTime',
    visitTime: 'effectiveDateTime',
    status: 'final',
  },
  Condition: { isClinical: true, date: 'onsetDateTime', visitTime: 'recordedDate', negation: REFUTED },
  Procedure: {
    isClinical: true,
    date: 'performedDateTime',
    visitTime: 'performedDateTime',
    status: 'completed',
    negation: NOT_DONE,
  },
  Immunization: {
    isClinical: true,
    date: 'occurrenceDateTime',
    visitTime: 'occurrenceDateTime',
    status: 'completed',
    negation: NOT_DONE,
  },
  QuestionnaireResponse: {
    isSingle: true,
    isClinical: true,
    needsPatient: true,
    value: 'item',
    visitTime: 'authored',
    status: 'completed',
  },
  AllergyIntolerance: { isClinical: true },
  MedicationStatement: { isClinical: true },
  MedicationRequest: { isClinical: true },
  MedicationAdministration: { isClinical: true },
  ServiceRequest: { isClinical: true },
  DiagnosticReport: { needsPatient: true },
  Specimen: { needsPatient: true },
  Composition: { visitTime: 'date' },
  ClinicalImpression: { visitTime: 'effectiveDateTime' },
  CoverageEligibilityResponse: { visitTime: 'created' },
};

export const traitsOf = (resourceType: string): ResourceTraits => RESOURCE_TRAITS[resourceType] ?? {};

/** Whether a row's code can say what a resource of the type is about. */
export const takesCode = (resourceType: string): boolean =>
  !traitsOf(resourceType).isContext && !traitsOf(resourceType).isParty;

/** Whether other records refer to the same resource. */
export const isSharedType = (resourceType: string): boolean =>
  Boolean(traitsOf(resourceType).isTimeless ?? traitsOf(resourceType).isParty);

const subjects = new Map<string, Member | undefined>();

/** The element by which a resource names its patient, if the type has one. */
export function subjectElement(resourceType: string): Member | undefined {
  return remember(subjects, resourceType, () =>
    referenceElement(resourceType, ['subject', 'patient', 'beneficiary', 'for'], 'Patient'),
  );
}

export function encounterElement(resourceType: string): Member | undefined {
  return referenceElement(resourceType, ['encounter', 'context'], 'Encounter');
}

function referenceElement(resourceType: string, names: string[], target: string): Member | undefined {
  const members = membersOf(structureAt(resourceType));
  return names
    .map((name) => members.get(name))
    .find((member) => member?.type.code === 'Reference' && (member.type.targets?.includes(target) ?? true));
}

/** The CodeableConcept that says what a resource is about, if the type has one. */
export function codeElement(resourceType: string): Member | undefined {
  const members = membersOf(structureAt(resourceType));
  return ['code', 'vaccineCode', 'medicationCodeableConcept', 'description', 'type']
    .map((name) => members.get(name))
    .find((member) => member?.type.code === 'CodeableConcept' && !(member.key === 'type' && member.element.repeats));
}

/** The key of the element that takes a row's own code. */
export const ownCodeKey = (resourceType: string): string | undefined =>
  traitsOf(resourceType).isSingle ? undefined : codeElement(resourceType)?.key;

/** The first that a type has is its nearest to "this should never have been sent". */
const RETRACTED_STATUSES = ['entered-in-error', 'inactive', 'cancelled', 'retired', 'withdrawn'];

/** The element and the value by which a resource says that it should never have been sent, if the type has a way. */
export function retractionOf(resourceType: string): { key: string; value: string | false } | undefined {
  const members = membersOf(structureAt(resourceType));
  for (const key of ['status', 'verificationStatus', 'lifecycleStatus']) {
    const element = members.get(key)?.element;
    const concepts = (element && requiredConcepts(element)) ?? [];
    const value = RETRACTED_STATUSES.find((status) => concepts.some(({ code }) => code === status));
    if (value) return { key, value };
  }
  return members.get('active')?.type.code === 'boolean' ? { key: 'active', value: false } : undefined;
}
