export const PROFILE_BASE = 'https://fhir.kemkes.go.id/r4/StructureDefinition/';
export const REGION_CODES = `${PROFILE_BASE}administrativeCode`;
export const KEMKES_QUESTIONNAIRES = 'https://fhir.kemkes.go.id/Questionnaire/';
/** A code system itself, and the start of all others of Kemkes's. */
export const KEMKES = 'http://terminology.kemkes.go.id';
const TERMINOLOGY = `${KEMKES}/CodeSystem/`;
export const EPISODE_TYPE = `${TERMINOLOGY}episodeofcare-type`;
export const EPISODE_CODES = { anc: 'ANC', pnc: 'PNC', neonatal: 'Neonate' };
export const SYS_IDS = 'http://sys-ids.kemkes.go.id/';
export const KFA = `${SYS_IDS}kfa`;
export const ICD_9_CM = 'http://hl7.org/fhir/sid/icd-9-cm';
export const ATC = 'http://www.whocc.no/atc';

export const hl7 = (name: string): string => `http://terminology.hl7.org/CodeSystem/${name}`;

/** The `<kind>` of `http://sys-ids.kemkes.go.id/<kind>/<organization id>`. */
export const IDENTIFIER_KINDS: Record<string, string> = {
  Encounter: 'encounter',
  EpisodeOfCare: 'episode-of-care',
  Observation: 'observation',
  Condition: 'condition',
  Procedure: 'procedure',
  Specimen: 'specimen',
  Composition: 'composition',
  ClinicalImpression: 'clinicalimpression',
  AllergyIntolerance: 'allergy',
  ServiceRequest: 'servicerequest',
  MedicationStatement: 'medicationstatement',
  Medication: 'medication',
  MedicationRequest: 'prescription-item',
  MedicationDispense: 'prescription-item',
};

/** The series of numbered visits: how forms name one, the letters of its numbers, and the numbers that exist. */
export const VISIT_SERIES = [
  {
    names: ['kf', 'pnc'],
    letters: 'KF',
    system: `${TERMINOLOGY}episodeofcare/puerperium`,
    values: ['KF1', 'KF2', 'KF3', 'KF4'],
  },
  { names: ['kn'], letters: 'KN', system: `${TERMINOLOGY}episodeofcare/neonate`, values: ['KN1', 'KN2', 'KN3'] },
  // A first visit is K1A or K1M, and its name does not tell which.
  {
    names: ['k', 'anc'],
    letters: 'K',
    system: `${TERMINOLOGY}episodeofcare/ANC`,
    values: ['K1A', 'K1M', 'K2', 'K3', 'K4', 'K5', 'K6'],
  },
];
