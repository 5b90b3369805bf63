const ID_CORE = 'https://fhir.kemkes.go.id/r4/StructureDefinition/';

const REQUIRED = {
  Encounter: ['identifier', 'statusHistory', 'subject', 'participant', 'period', 'location', 'serviceProvider'],
  Observation: ['subject', 'encounter', 'performer'],
  Condition: ['code', 'subject', 'encounter'],
  Procedure: ['code', 'encounter'],
  CarePlan: ['title', 'description', 'encounter', 'author'],
  Composition: ['subject'],
  ClinicalImpression: ['encounter'],
  Specimen: ['status', 'type', 'subject'],
  Patient: ['identifier', 'birthDate', 'gender', 'address', 'multipleBirthInteger'],
};

const set = (changes) => (resource) => Object.assign(resource, changes);
const region = (...names) =>
  set({
    address: [
      {
        extension: [{ url: `${ID_CORE}administrativeCode`, extension: names.map((url) => ({ url, valueCode: '99' })) }],
      },
    ],
  });
const episode = (bundle, n) => ({
  fullUrl: `urn:uuid:00000000-0000-4000-8000-00000000000${n}`,
  resource: {
    resourceType: 'EpisodeOfCare',
    status: 'active',
    type: [{ coding: [{ system: 'http://terminology.kemkes.go.id/CodeSystem/episodeofcare-type', code: 'ANC' }] }],
    patient: { reference: bundle.entry[0].fullUrl },
  },
  request: { method: 'POST', url: 'EpisodeOfCare' },
});

/** Each rule of SatuSehat: what is wrong, in which type of the hospital visit, how to break it, and a word that the error must hold. */
export const SATUSEHAT_FAULTS = [
  ...Object.entries(REQUIRED).flatMap(([type, keys]) =>
    keys.map((key) => [`no ${type}.${key}`, type, (resource) => delete resource[key], key.replace('Integer', '')]),
  ),
  ['a name without text', 'Patient', set({ name: [{ family: 'Teladan' }] }), 'text'],
  [
    'a NIK in another system',
    'Patient',
    set({ identifier: [{ system: 'https://example.org/mrn', value: '9901015211890002' }] }),
    'NIK',
  ],
  ['an end at the start', 'Encounter', ({ period }) => set({ end: period.start })(period), 'period.end'],
  [
    'the visit number KF5',
    'Encounter',
    ({ identifier }) =>
      identifier.push({ system: 'http://terminology.kemkes.go.id/CodeSystem/episodeofcare/puerperium', value: 'KF5' }),
    'KF5',
  ],
  [
    "another type's identifier system",
    'Observation',
    ({ identifier }) => set({ system: 'http://sys-ids.kemkes.go.id/condition/1' })(identifier[0]),
    'identifier',
  ],
  [
    'an identifier system without the organization',
    'Condition',
    ({ identifier }) => set({ system: 'http://sys-ids.kemkes.go.id/condition' })(identifier[0]),
    'identifier',
  ],
  [
    'a performer that is no Practitioner',
    'Observation',
    set({ performer: [{ reference: 'Organization/1' }] }),
    'Practitioner',
  ],
  ['a unit that is not UCUM', 'Observation', set({ valueQuantity: { value: 150, unit: 'mmHg' } }), 'UCUM'],
  [
    'a blood pressure panel',
    'Observation',
    set({
      code: { coding: [{ system: 'http://loinc.org', code: '55284-4' }] },
      component: [{ code: { text: 'systolic' } }],
    }),
    'panel',
  ],
  [
    'a diagnosis in another system',
    'Condition',
    set({ code: { coding: [{ system: 'https://example.org/codes', code: '1' }] } }),
    'ICD-10',
  ],
  [
    'a Kemkes system with https',
    'Procedure',
    set({
      code: { coding: [{ system: 'https://terminology.kemkes.go.id/CodeSystem/clinical-term', code: 'PC000001' }] },
    }),
    'http://',
  ],
  ['a bare date', 'Condition', set({ recordedDate: '2024-07-03' }), 'UTC'],
  ['a future time', 'Condition', set({ recordedDate: '2999-07-03T08:05:00+00:00' }), 'future'],
  ['an empty string', 'CarePlan', set({ description: '' }), 'description'],
  ['an integer as a string', 'Patient', set({ multipleBirthInteger: '0' }), 'multipleBirthInteger'],
  [
    'a time of transport as text',
    'Specimen',
    set({ extension: [{ url: `${ID_CORE}TransportedTime`, valueString: 'soon' }] }),
    'extension',
  ],
  ['a region without its city', 'Practitioner', region('province'), 'city'],
  ['a region without its province', 'Practitioner', region('city', 'district'), 'province'],
  [
    'a second active episode',
    'Bundle',
    (bundle) => bundle.entry.push(episode(bundle, 1), episode(bundle, 2)),
    'second active',
  ],
];

/** What the server has taken against a rule, or needs only at times: each must be a warning, and no error. */
export const SATUSEHAT_TOLERATED = [
  ['no diagnosis', 'Encounter', (encounter) => delete encounter.diagnosis, 'diagnosis'],
  ['a status without an end', 'Encounter', ({ statusHistory }) => delete statusHistory[0].period.end, 'statusHistory'],
  ['a local time', 'Condition', set({ recordedDate: '2024-07-03T08:05:00+07:00' }), 'UTC'],
  ['no prognosis', 'ClinicalImpression', (it) => delete it.prognosisCodeableConcept, 'prognosisCodeableConcept'],
  ['an address in one text', 'Patient', set({ address: [{ text: 'Jl. Contoh 2' }] }), 'address.line'],
  ['no request', 'Specimen', (specimen) => delete specimen.request, 'request'],
  ['a patient as the performer', 'Procedure', set({ performer: [{ actor: { reference: 'Patient/1' } }] }), 'performer'],
];

/** A copy of the Bundle in which the first resource of a type is damaged. */
export function withFault(bundle, type, damage) {
  const copy = structuredClone(bundle);
  damage(type === 'Bundle' ? copy : copy.entry.find(({ resource }) => resource.resourceType === type).resource);
  return copy;
}
