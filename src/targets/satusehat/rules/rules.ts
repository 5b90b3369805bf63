/** SatuSehat's rules that a StructureDefinition cannot state, or that should hold whichever package is loaded. */
import type { Resource } from '../../../fhir/check/checker.js';
import { valuesAt } from '../../../fhir/paths.js';
import { BLOOD_PRESSURE_PANELS } from '../../../fhir/terminology/measures.js';
import { type Finding, warning } from '../../../finding.js';
import { EPISODE_CODES, EPISODE_TYPE, KEMKES_QUESTIONNAIRES, KFA, REGION_CODES } from '../systems.js';
import { bundleFaults } from './bundle.js';
import { datatypeFaults } from './datatypes.js';
import { absenceFaults, missingElements, referenceFaults, systemFaults } from './elements.js';
import { broken, has, textsAt, tolerated, unless, unusual } from './faults.js';
import { identifierFaults, misplacedNik } from './identifiers.js';

type ResourceRule = (resource: Resource) => Finding[];

function encounterFaults(encounter: Resource): Finding[] {
  if (encounter.status !== 'finished') return [];
  const [start, end] = ['start', 'end'].map((part) => Date.parse(textsAt(encounter, `period.${part}`)[0] ?? ''));
  const spans = valuesAt(encounter, 'statusHistory').flatMap((step, index) =>
    unless(has(step, 'period.start') && has(step, 'period.end'), () =>
      tolerated(
        `Encounter.statusHistory[${index}].period`,
        'SatuSehat reportedly asks for a start and an end of each status in a finished Encounter.',
      ),
    ),
  );
  return [
    ...unless(Number(end) > Number(start), () =>
      broken('Encounter.period.end', 'A finished Encounter must end later than it starts.'),
    ),
    ...unless(has(encounter, 'diagnosis'), () =>
      tolerated('Encounter.diagnosis', 'SatuSehat reportedly asks for a diagnosis in a finished Encounter.'),
    ),
    ...unless(
      textsAt(encounter, 'statusHistory.status').some((status) => status !== 'finished'),
      () => unusual('Encounter.statusHistory', 'a status before finished'),
    ),
    ...spans,
  ];
}

function observationFaults(observation: Resource): Finding[] {
  const isPanel =
    has(observation, 'component') &&
    textsAt(observation, 'code.coding.code').some((code) => BLOOD_PRESSURE_PANELS.includes(code));
  const isNameless = has(observation, 'performer') && !has(observation, 'performer.reference');
  return [
    ...unless(!has(observation, 'valueCodeableConcept') || has(observation, 'valueCodeableConcept.coding'), () =>
      unusual('Observation.valueCodeableConcept.coding'),
    ),
    ...unless(!isNameless, () => broken('Observation.performer', 'One performer must refer to a Practitioner.')),
    ...unless(!isPanel, () =>
      broken('Observation.component', 'SatuSehat takes a blood pressure as two Observations, not as a panel.'),
    ),
  ];
}

/** What is required of a vaccine that the sender's own health worker gave. */
const OF_A_GIVEN_VACCINE = ['location', 'lotNumber', 'protocolApplied.doseNumberPositiveInt'];

function immunizationFaults(immunization: Resource): Finding[] {
  const { status, primarySource, expirationDate, occurrenceDateTime } = immunization;
  const isGivenHere = status === 'completed' && primarySource === true && !has(immunization, 'reportOrigin');
  const isExpired =
    typeof expirationDate === 'string' &&
    typeof occurrenceDateTime === 'string' &&
    expirationDate <= occurrenceDateTime.slice(0, expirationDate.length);
  return [
    ...missingElements(immunization, isGivenHere ? OF_A_GIVEN_VACCINE : [], ' of a vaccine that the sender gave'),
    ...unless(!isGivenHere || expirationDate !== undefined, () => unusual('Immunization.expirationDate')),
    ...unless(!isExpired, () =>
      broken('Immunization.expirationDate', 'A vaccine must expire after the day on which it is given.'),
    ),
    ...unless(textsAt(immunization, 'vaccineCode.coding.system').includes(KFA), () =>
      unusual('Immunization.vaccineCode.coding[1]', 'a KFA code for the vaccine'),
    ),
  ];
}

const responseFaults: ResourceRule = (response) =>
  unless(
    textsAt(response, 'questionnaire').every((url) => url.startsWith(KEMKES_QUESTIONNAIRES)),
    () =>
      broken(
        'QuestionnaireResponse.questionnaire',
        `SatuSehat takes answers only to its own Questionnaires, in ${KEMKES_QUESTIONNAIRES}.`,
      ),
  );

function episodeFaults(episode: Resource): Finding[] {
  const codes = valuesAt(episode, 'type.coding').filter((coding) => textsAt(coding, 'system')[0] === EPISODE_TYPE);
  return codes
    .flatMap((coding) => textsAt(coding, 'code'))
    .flatMap((code) => {
      const right = Object.values(EPISODE_CODES).find((known) => known.toLowerCase() === code.toLowerCase());
      return unless(right === undefined || right === code, () =>
        broken('EpisodeOfCare.type', `The type ${code} is written ${right}.`),
      );
    });
}

/** A Patient's address matters only when `run` has to create that Patient. */
function regionFaults(resource: Resource): Finding[] {
  const { resourceType } = resource;
  const path = `${resourceType}.address.extension`;
  const regions = valuesAt(resource, 'address.extension').filter((it) => textsAt(it, 'url')[0] === REGION_CODES);
  const lacking = ['province', 'city'].filter((name) =>
    regions.some((it) => !textsAt(it, 'extension.url').includes(name)),
  );
  return lacking.map((name) =>
    resourceType === 'Patient'
      ? unusual(path, `the ${name} among an address's region codes`)
      : broken(path, `SatuSehat requires the ${name} among an address's region codes.`),
  );
}

function addressFaults(patient: Resource): Finding[] {
  const isGiven = ['text', 'line', 'city'].some((part) => has(patient, `address.${part}`));
  const hasRegions = textsAt(patient, 'address.extension.url').includes(REGION_CODES);
  const lacking =
    ['line', 'city'].find((part) => !has(patient, `address.${part}`)) ?? (hasRegions ? undefined : 'extension');
  const message = 'SatuSehat creates a Patient only with a line, a city and region codes in the address.';
  return unless(!isGiven || lacking === undefined, () =>
    warning({ code: 'target-habit', message }, { path: `Patient.address.${lacking}` }),
  );
}

const BY_TYPE: Record<string, ResourceRule> = {
  Bundle: bundleFaults,
  Encounter: encounterFaults,
  EpisodeOfCare: episodeFaults,
  Immunization: immunizationFaults,
  Observation: observationFaults,
  Patient: (patient) => [...misplacedNik(patient), ...addressFaults(patient)],
  QuestionnaireResponse: responseFaults,
};

export const RULES: readonly ResourceRule[] = [
  absenceFaults,
  systemFaults,
  referenceFaults,
  datatypeFaults,
  identifierFaults,
  regionFaults,
  (resource) => BY_TYPE[resource.resourceType]?.(resource) ?? [],
];
