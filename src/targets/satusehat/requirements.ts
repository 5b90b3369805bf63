/** What the planner and the generator do so that a Bundle obeys the rules. */
import { SNOMED_CT } from '../../fhir/terminology/systems.js';
import type { Reading } from '../../input/value.js';
import type { NeededRow, ServerRequirements } from '../target.js';
import { ELEMENT_RULES } from './elements/table.js';
import {
  EPISODE_CODES,
  EPISODE_TYPE,
  hl7,
  IDENTIFIER_KINDS,
  KEMKES_QUESTIONNAIRES,
  REGION_CODES,
  SYS_IDS,
  VISIT_SERIES,
} from './systems.js';

const rows = (...paths: string[]): NeededRow[] => paths.map((path) => ({ path }));
const idOf = (element: string, type: string): NeededRow => ({
  path: `${element}.reference`,
  holds: `the ${type}'s id`,
});
const MEDICATION: NeededRow = {
  path: 'medicationReference.reference',
  holds: 'the id of a Medication with a KFA code, or of the type reference(Medication)',
};

const NEEDED_ROWS: Record<string, NeededRow[]> = {
  Account: [...rows('name', 'servicePeriod.start', 'servicePeriod.end'), idOf('coverage.coverage', 'Coverage')],
  CarePlan: rows('description'),
  Coverage: rows('payor.display'),
  DiagnosticReport: [idOf('basedOn', 'ServiceRequest'), idOf('result', 'Observation')],
  FamilyMemberHistory: rows('relationship'),
  ImagingStudy: [...rows('identifier.value', 'modality'), idOf('basedOn', 'ServiceRequest')],
  MedicationDispense: [MEDICATION],
  MedicationRequest: [MEDICATION],
  PractitionerRole: rows('code'),
  VisionPrescription: rows('lensSpecification.product'),
};

function visitNumber(visit: string): Reading<{ system: string; value: string }> | undefined {
  const [, name = '', number] = /(?:^|-)([a-z]+)-?(\d+[am]?)$/.exec(visit) ?? [];
  const series = VISIT_SERIES.find(({ names }) => names.includes(name));
  if (!series) return undefined;
  const value = `${series.letters}${number}`.toUpperCase();
  if (series.values.includes(value)) return { value: { system: series.system, value } };
  const message = `SatuSehat reportedly knows only the visit numbers ${series.values.join(', ')}, so ${value} is sent without one.`;
  return { problem: { code: 'unknown-visit-number', message } };
}

export const REQUIREMENTS: ServerRequirements = {
  // In each of Indonesia's three zones, this falls on the same day in UTC.
  utc: { defaultTime: '09:00' },
  needsUnits: true,
  needsWholeName: true,
  encounter: { minutes: 15 },
  parties: {
    Encounter: {
      'participant.individual': 'practitioner',
      'location.location': 'location',
      serviceProvider: 'organization',
    },
    EpisodeOfCare: { managingOrganization: 'organization' },
    Observation: { performer: 'practitioner' },
    Procedure: { 'performer.actor': 'practitioner' },
    Immunization: { 'performer.actor': 'practitioner', location: 'location' },
    QuestionnaireResponse: { author: 'practitioner', source: 'practitioner' },
    Composition: { author: 'practitioner', custodian: 'organization' },
    CarePlan: { author: 'practitioner' },
    ClinicalImpression: { assessor: 'practitioner' },
    AllergyIntolerance: { recorder: 'practitioner' },
    DiagnosticReport: { performer: 'practitioner' },
    ServiceRequest: { requester: 'practitioner' },
    MedicationRequest: { requester: 'practitioner', 'dispenseRequest.performer': 'organization' },
    MedicationStatement: { informationSource: 'practitioner' },
    MedicationAdministration: { 'performer.actor': 'practitioner' },
    MedicationDispense: { 'performer.actor': 'practitioner' },
    VisionPrescription: { prescriber: 'practitioner' },
    PractitionerRole: { practitioner: 'practitioner', organization: 'organization' },
    Account: { owner: 'organization' },
  },
  identifiers: {
    prefixes: Object.fromEntries(Object.entries(IDENTIFIER_KINDS).map(([type, kind]) => [type, `${SYS_IDS}${kind}/`])),
    knownSystems: /^https?:\/\/[a-z-]+\.kemkes\.go\.id\//,
  },
  visitTimes: {
    Observation: ['issued'],
    Immunization: ['recorded'],
    AllergyIntolerance: ['recordedDate'],
    CarePlan: ['created'],
    ClinicalImpression: ['date'],
    DiagnosticReport: ['effectiveDateTime', 'issued'],
    DocumentReference: ['date'],
    ServiceRequest: ['authoredOn'],
    MedicationRequest: ['authoredOn'],
    MedicationStatement: ['dateAsserted'],
  },
  visitTypes: Object.entries(ELEMENT_RULES).flatMap(([type, { required }]) =>
    required?.some((path) => path === 'encounter' || path === 'context') ? type : [],
  ),
  codedTypes: [
    'Condition',
    'Procedure',
    'Immunization',
    'AllergyIntolerance',
    'ServiceRequest',
    'DiagnosticReport',
    'Specimen',
    'Composition',
    'MedicationStatement',
    'MedicationAdministration',
  ],
  generalCodes: { Observation: { system: SNOMED_CT, code: '363787002', display: 'Observable entity' } },
  usualCodes: {
    Encounter: { 'participant.0.type': { system: hl7('v3-ParticipationType'), code: 'ATND', display: 'attender' } },
    Condition: {
      category: { system: hl7('condition-category'), code: 'encounter-diagnosis', display: 'Encounter Diagnosis' },
    },
    Procedure: { category: { system: SNOMED_CT, code: '71388002', display: 'Procedure' } },
  },
  needsCategory: true,
  needsClinicalStatus: true,
  needsEpisodeHistory: true,
  titledTypes: ['CarePlan'],
  questionnaireBase: KEMKES_QUESTIONNAIRES,
  neededRows: NEEDED_ROWS,
  rowsForGivenVaccine: rows('lotNumber', 'protocolApplied.doseNumberPositiveInt'),
  rowsForNewPatient: [
    ...rows('name', 'gender'),
    { path: 'birthDate', name: 'birth date' },
    { path: 'multipleBirthInteger', name: 'birth order', holds: '0 for a single birth' },
    { path: 'address.line', name: 'address line' },
    { path: 'address.city', name: 'city' },
    ...['province', 'city', 'district', 'village'].map((region) => ({
      path: `address.extension(${REGION_CODES}).extension(${region}).valueCode`,
      name: 'region codes',
    })),
  ],
  episodeTypes: { system: EPISODE_TYPE, codes: EPISODE_CODES },
  visitNumber,
};
