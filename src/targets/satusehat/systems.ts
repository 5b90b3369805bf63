export const PROFILE_BASE = 'https://fhir.kemkes.go.id/r4/StructureDefinition/';
const TERMINOLOGY = 'http://terminology.kemkes.go.id/CodeSystem/';
export const EPISODE_TYPE = `${TERMINOLOGY}episodeofcare-type`;
export const EPISODE_CODES = { anc: 'ANC', pnc: 'PNC', neonatal: 'Neonate' };
export const SYS_IDS = 'http://sys-ids.kemkes.go.id/';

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
