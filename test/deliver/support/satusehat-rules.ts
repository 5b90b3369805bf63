/**
 * What a stand-in for SatuSehat refuses: the published rules, less most of what the sandbox's saved replies show it to
 * take. It keeps to the rules on UTC and on empty text, which the sandbox has let pass at times.
 * It shares nothing with the product's checker, so that a mistake in one does not hide in the other.
 */

const KEMKES = 'http://terminology.kemkes.go.id';
const HL7 = 'http://terminology.hl7.org/CodeSystem/';
const SYSTEM = {
  loinc: 'http://loinc.org',
  snomed: 'http://snomed.info/sct',
  icd10: 'http://hl7.org/fhir/sid/icd-10',
  icd9: 'http://hl7.org/fhir/sid/icd-9-cm',
  cvx: 'http://hl7.org/fhir/sid/cvx',
  kfa: 'http://sys-ids.kemkes.go.id/kfa',
  ucum: 'http://unitsofmeasure.org',
};

/**
 * For each type: `needs` lists its mandatory elements, `codes` the systems of an element, `points` the type that one of
 * an element's references must have, and `ids` the kind in its identifier's system.
 */
const TYPES = {
  Patient: {
    needs: 'identifier name.text birthDate gender multipleBirthInteger address.line address.city',
  },
  Encounter: {
    needs:
      'identifier status class subject participant.individual period.start location.location statusHistory serviceProvider',
    codes: { 'diagnosis.use': 'diagnosis-role', reasonCode: 'icd10 snomed' },
    points: {
      subject: 'Patient',
      'location.location': 'Location',
      serviceProvider: 'Organization',
      episodeOfCare: 'EpisodeOfCare',
    },
    ids: 'encounter',
  },
  EpisodeOfCare: {
    needs: 'status patient',
    codes: { type: 'episodeofcare-type' },
    points: { managingOrganization: 'Organization' },
    ids: 'episode-of-care',
  },
  Observation: {
    needs: 'status code.coding subject encounter performer',
    codes: {
      category: 'observation-category',
      code: 'loinc snomed',
      valueCodeableConcept: 'loinc snomed icd10',
      valueQuantity: 'ucum',
      bodySite: 'snomed',
      'component.code': 'loinc snomed',
      'component.valueQuantity': 'ucum',
    },
    points: { performer: 'Practitioner', encounter: 'Encounter' },
    ids: 'observation',
  },
  Condition: {
    needs: 'code.coding subject encounter',
    codes: { code: 'icd10 snomed', clinicalStatus: 'condition-clinical', verificationStatus: 'condition-ver-status' },
    points: { recorder: 'Practitioner', encounter: 'Encounter' },
    ids: 'condition',
  },
  Procedure: {
    needs: 'status code.coding subject encounter',
    codes: { code: 'icd9 snomed', category: 'snomed', bodySite: 'snomed', reasonCode: 'icd10' },
    ids: 'procedure',
  },
  Immunization: {
    needs: 'status vaccineCode.coding patient encounter occurrenceDateTime recorded primarySource performer.actor',
    codes: { vaccineCode: 'kfa cvx', 'performer.function': 'v2-0443', reasonCode: 'snomed' },
    points: { location: 'Location', encounter: 'Encounter' },
  },
  QuestionnaireResponse: {
    needs: 'status questionnaire subject encounter author source',
    points: { subject: 'Patient' },
  },
  AllergyIntolerance: {
    needs: 'code.coding patient encounter recorder',
    codes: { code: 'snomed kfa' },
    points: { recorder: 'Practitioner' },
    ids: 'allergy',
  },
  CarePlan: {
    needs: 'status intent title description subject encounter author',
    codes: { category: 'snomed' },
    points: { subject: 'Patient', author: 'Practitioner' },
  },
  ClinicalImpression: {
    needs: 'status subject encounter',
    codes: { code: 'snomed', prognosisCodeableConcept: 'snomed', 'finding.itemCodeableConcept': 'icd10' },
    points: { subject: 'Patient' },
    ids: 'clinicalimpression',
  },
  Composition: { needs: 'status type subject date author title', codes: { type: 'loinc' }, ids: 'composition' },
  FamilyMemberHistory: {
    needs: 'status patient relationship',
    codes: { relationship: 'v3-RoleCode snomed', 'condition.code': 'snomed' },
  },
  Specimen: { needs: 'status type subject request', codes: { type: 'snomed' }, points: { request: 'ServiceRequest' } },
  ServiceRequest: { needs: 'status intent subject encounter', codes: { code: 'loinc snomed icd9' } },
  DiagnosticReport: {
    needs: 'status code subject encounter performer result basedOn',
    codes: { code: 'loinc' },
    points: { performer: 'Practitioner' },
  },
  Medication: { codes: { code: 'kfa snomed' } },
  MedicationRequest: { needs: 'identifier status intent medicationReference subject encounter authoredOn requester' },
  MedicationDispense: { needs: 'identifier status medicationReference subject context' },
  MedicationStatement: {
    needs: 'status subject context informationSource',
    codes: { medicationCodeableConcept: 'kfa snomed' },
    ids: 'medicationstatement',
  },
  CoverageEligibilityResponse: { points: { request: 'CoverageEligibilityRequest' } },
  RelatedPerson: { needs: 'patient' },
};

const VISIT_NUMBERS = { ANC: /^K(1[AM]|[2-6])$/, puerperium: /^KF[1-4]$/, neonate: /^KN[1-3]$/ };
const TIME_KEYS =
  /^(start|end|issued|recorded|recordedDate|authored|authoredOn|dateAsserted|created|date|receivedTime|\w+DateTime)$/;
const MAY_LIE_AHEAD = /valueDateTime$|Period\.end$|^ServiceRequest\.occurrence/;

const words = (text = '') => text.split(' ').filter(Boolean);
const at = (json, path) => path.split('.').reduce((nodes, key) => nodes.flatMap((node) => node?.[key] ?? []), [json]);
const isFilled = (value) => typeof value !== 'object' || Object.keys(value).some((key) => key !== 'extension');
const has = (json, path) => at(json, path).some(isFilled);
const missing = (resource, paths) =>
  paths.filter((path) => !has(resource, path)).map((path) => [path, 'Element not found']);

function* leaves(json, path) {
  if (typeof json !== 'object' || json === null) yield [path, json];
  else if (Array.isArray(json)) for (const item of json) yield* leaves(item, path);
  else for (const [key, value] of Object.entries(json)) yield* leaves(value, path ? `${path}.${key}` : key);
}

function* leafFaults({ contained: _, meta: __, ...resource }) {
  for (const [path, value] of leaves(resource, '')) {
    const key = path.split('.').at(-1);
    if (value === '' || value === null) yield [path, 'Empty value'];
    else if (/Integer$|PositiveInt$/.test(key) && !Number.isInteger(value)) yield [path, 'Not an integer'];
    else if (key === 'system' && /^https:\/\/terminology\.kemkes/.test(value)) yield [path, 'Unknown system'];
    else if (!TIME_KEYS.test(key)) continue;
    else if (!/^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+00:00$/.test(value)) yield [path, 'Invalid date time format'];
    else if (Date.parse(value) > Date.now() && !MAY_LIE_AHEAD.test(`${resource.resourceType}.${path}`))
      yield [path, 'Future date is not allowed'];
  }
}

function* tableFaults(resource) {
  const { needs, codes = {}, points = {}, ids } = TYPES[resource.resourceType] ?? {};
  yield* missing(resource, words(needs));
  for (const [path, names] of Object.entries(codes)) {
    const systems = words(names).map((name) => SYSTEM[name] ?? HL7 + name);
    for (const value of at(resource, path)) {
      const codings = value.coding ?? ('value' in value ? [value] : []);
      const isKnown = ({ system = '', code }) => code && (systems.includes(system) || system.startsWith(KEMKES));
      if (codings.length > 0 && !codings.some(isKnown)) yield [path, 'Invalid coding system'];
    }
  }
  for (const [path, type] of Object.entries(points)) {
    const references = at(resource, path);
    const isRight = ({ reference = '' }) => reference.startsWith(`${type}/`) || reference.startsWith('urn:uuid:');
    if (references.length > 0 && !references.some(isRight)) yield [path, `Reference must be a ${type}`];
  }
  for (const { system = '', value } of ids ? at(resource, 'identifier') : []) {
    const numbers = VISIT_NUMBERS[system.replace(`${KEMKES}/CodeSystem/episodeofcare/`, '')];
    const own = new RegExp(`^http://sys-ids\\.kemkes\\.go\\.id/(${ids}|sitb|asik)/[^/]+$`);
    if (!(numbers ? numbers.test(value) : own.test(system))) yield ['identifier', 'Invalid identifier'];
  }
}

const FURTHER = {
  *Patient(patient) {
    const regions = at(patient, 'address.extension').filter(({ url }) => url.endsWith('/administrativeCode'));
    const given = regions.flatMap(({ extension = [] }) => extension);
    for (const name of ['province', 'city']) {
      if (!given.some(({ url, valueCode }) => url === name && valueCode))
        yield ['address.extension', `No code of the ${name}`];
    }
  },
  *Encounter({ status, period = {} }) {
    if (status === 'finished' && !(Date.parse(period.end) > Date.parse(period.start)))
      yield ['period.end', 'The end must be after the start'];
  },
  *Immunization(immunization) {
    const { status, primarySource, reportOrigin, expirationDate, occurrenceDateTime = '' } = immunization;
    if (status === 'completed' && primarySource && !reportOrigin)
      yield* missing(immunization, ['location', 'lotNumber', 'protocolApplied.doseNumberPositiveInt']);
    if (expirationDate <= occurrenceDateTime.slice(0, 10)) yield ['expirationDate', 'The vaccine has expired'];
  },
  *QuestionnaireResponse({ questionnaire }) {
    if (questionnaire && !/^https:\/\/fhir\.kemkes\.go\.id\/Questionnaire\/Q\d+$/.test(questionnaire))
      yield ['questionnaire', 'Unknown Questionnaire'];
  },
};

/** Why the server would refuse to store a resource. A Patient is judged as one that is being created. */
export function refusals(resource): { expression: string; text: string }[] {
  const { resourceType } = resource;
  const faults = [...tableFaults(resource), ...leafFaults(resource), ...(FURTHER[resourceType]?.(resource) ?? [])];
  return faults.map(([path, cause]) => ({
    expression: `${resourceType}.${path}`,
    text: `${cause}: ${resourceType}.${path}`,
  }));
}
