/** SatuSehat's rules that a StructureDefinition cannot state, or that should hold whichever package is loaded. */
import { groupBy } from '../../collections.js';
import type { Resource } from '../../fhir/check/checker.js';
import { visitElements } from '../../fhir/elements.js';
import { valuesAt } from '../../fhir/paths.js';
import { BLOOD_PRESSURE_PANELS } from '../../fhir/terminology/measures.js';
import { ICD_10, SNOMED_CT, UCUM } from '../../fhir/terminology/systems.js';
import { error, type Finding, warning } from '../../finding.js';
import { quote } from '../../wording.js';
import { CLINICAL_TERM, NIK } from '../national/indonesia.js';
import { EPISODE_CODES, EPISODE_TYPE, IDENTIFIER_KINDS, SYS_IDS, VISIT_SERIES } from './systems.js';

const broken = (path: string, message: string, fix?: string): Finding =>
  error({ code: 'target-rule', message, fix }, { path });
const unless = (holds: boolean, path: string, message: string, fix?: string): Finding[] =>
  holds ? [] : [broken(path, message, fix)];
const textsAt = (json: unknown, path: string): string[] => valuesAt(json, path).map(String);
const has = (json: unknown, path: string): boolean => valuesAt(json, path).length > 0;

const UTC_TIME = /^\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d\+00:00$/;

function timeFaults(time: string, path: () => string): Finding[] {
  // A server writes these itself.
  if (UTC_TIME.test(time) ? Date.parse(time) <= Date.now() : path().endsWith('.meta.lastUpdated')) return [];
  if (!UTC_TIME.test(time)) {
    return [
      broken(
        path(),
        `SatuSehat takes only a time in UTC, and this is ${quote(time)}.`,
        'Write YYYY-MM-DDThh:mm:ss+00:00.',
      ),
    ];
  }
  const problem = { code: 'future-time', message: `SatuSehat refuses a time in the future, such as ${time}.` };
  // An expected day of delivery is an observed value that lies ahead by its nature.
  return [
    (path().endsWith('.valueDateTime') && path().startsWith('Observation.') ? warning : error)(problem, {
      path: path(),
    }),
  ];
}

function elementFaults(resource: Resource): Finding[] {
  const findings: Finding[] = [];
  visitElements(resource, (value, typeCode, path) => {
    if (typeCode === 'dateTime' || typeCode === 'instant') findings.push(...timeFaults(String(value), path));
    else if (typeCode === 'uri' && /^https:\/\/(terminology|sys-ids)\.kemkes\.go\.id/.test(String(value))) {
      findings.push(broken(path(), `${value} must start with http://, not https://.`));
    } else if (typeCode === 'Quantity' && resource.resourceType === 'Observation') {
      const isUcum = textsAt(value, 'system')[0] === UCUM && has(value, 'code');
      if (!isUcum) findings.push(broken(path(), 'SatuSehat needs a UCUM unit, as system and code.'));
    }
  });
  return findings;
}

function identifierFaults(resource: Resource): Finding[] {
  const kind = IDENTIFIER_KINDS[resource.resourceType];
  if (kind === undefined) return [];
  return valuesAt(resource, 'identifier').flatMap((identifier, index) => {
    const [system = '', value = ''] = ['system', 'value'].map((key) => textsAt(identifier, key)[0]);
    const path = `${resource.resourceType}.identifier[${index}]`;
    const series = resource.resourceType === 'Encounter' && VISIT_SERIES.find((known) => known.system === system);
    if (series)
      return unless(
        series.values.includes(value),
        path,
        `The visit number ${quote(value)} is reportedly refused.`,
        `Use one of ${series.values.join(', ')}.`,
      );
    const named = system.startsWith(SYS_IDS) && /^([^/]+)\/[^/]+$/.exec(system.slice(SYS_IDS.length))?.[1];
    // Programmes such as sitb have kinds of their own, but one resource type's kind does not fit another.
    const fits = named === kind || (typeof named === 'string' && !Object.values(IDENTIFIER_KINDS).includes(named));
    return unless(fits, path, `The identifier's system must be ${SYS_IDS}${kind}/<organization id>.`);
  });
}

function encounterFaults(encounter: Resource): Finding[] {
  if (encounter.status !== 'finished') return [];
  const [start, end] = ['start', 'end'].map((part) => Date.parse(textsAt(encounter, `period.${part}`)[0] ?? ''));
  const spans = valuesAt(encounter, 'statusHistory').flatMap((step, index) =>
    unless(
      has(step, 'period.start') && has(step, 'period.end'),
      `Encounter.statusHistory[${index}].period`,
      'In a finished Encounter each status reportedly needs a start and an end.',
    ),
  );
  return [
    ...unless(
      Number(end) > Number(start),
      'Encounter.period.end',
      'A finished Encounter must end later than it starts.',
    ),
    ...unless(has(encounter, 'diagnosis'), 'Encounter.diagnosis', 'A finished Encounter reportedly needs a diagnosis.'),
    ...spans,
  ];
}

function observationFaults(observation: Resource): Finding[] {
  const performers = textsAt(observation, 'performer.reference');
  // What a urn:uuid points to is judged with its Bundle.
  const byPractitioner =
    !has(observation, 'performer') || performers.some((to) => /(^|\/)Practitioner\/|^urn:uuid:/.test(to));
  const isPanel =
    has(observation, 'component') &&
    textsAt(observation, 'code.coding.code').some((code) => BLOOD_PRESSURE_PANELS.includes(code));
  const usual = ['effectiveDateTime', 'issued'].filter((key) => observation[key] === undefined);
  return [
    ...unless(byPractitioner, 'Observation.performer', 'One performer must be a Practitioner.'),
    ...unless(
      !isPanel,
      'Observation.component',
      'SatuSehat takes a blood pressure as two Observations, not as a panel.',
    ),
    ...usual.map((key) =>
      warning(
        { code: 'target-habit', message: `Every example that SatuSehat accepts has ${key}.` },
        { path: `Observation.${key}` },
      ),
    ),
  ];
}

function conditionFaults(condition: Resource): Finding[] {
  const isCoded = valuesAt(condition, 'code.coding').some(
    (coding) => has(coding, 'code') && [ICD_10, SNOMED_CT, CLINICAL_TERM].includes(textsAt(coding, 'system')[0] ?? ''),
  );
  return unless(
    isCoded || !has(condition, 'code'),
    'Condition.code',
    "The code must be from ICD-10, SNOMED CT or Kemkes's clinical-term.",
  );
}

/** A patient without a NIK can still be found by name, but not one whose NIK stands in another system. */
function patientFaults(patient: Resource): Finding[] {
  const identifiers = valuesAt(patient, 'identifier').map((identifier) =>
    ['system', 'value'].map((key) => textsAt(identifier, key)[0] ?? ''),
  );
  if (identifiers.some(([system]) => system === NIK.system || system === NIK.mother.system)) return [];
  const isMisplaced = identifiers.some(
    ([system = '', value = '']) => /\bnik\b/i.test(system) || (NIK.isWhole(value) && !/\bkk\b/i.test(system)),
  );
  return unless(
    !isMisplaced,
    'Patient.identifier',
    `A NIK belongs in ${NIK.system}, and a newborn's mother's in ${NIK.mother.system}. A family card's number needs a system that says "kk".`,
  );
}

function episodeFaults(episode: Resource): Finding[] {
  const codes = valuesAt(episode, 'type.coding').filter((coding) => textsAt(coding, 'system')[0] === EPISODE_TYPE);
  return codes
    .flatMap((coding) => textsAt(coding, 'code'))
    .flatMap((code) => {
      const right = Object.values(EPISODE_CODES).find((known) => known.toLowerCase() === code.toLowerCase());
      return unless(
        right === undefined || right === code,
        'EpisodeOfCare.type',
        `The type ${code} is written ${right}.`,
      );
    });
}

function bundleFaults(bundle: Resource): Finding[] {
  const entries = valuesAt(bundle, 'entry').map((entry, index) => ({
    url: textsAt(entry, 'fullUrl')[0],
    type: textsAt(entry, 'resource.resourceType')[0],
    resource: valuesAt(entry, 'resource')[0],
    path: `Bundle.entry[${index}].resource`,
  }));
  const active = entries.filter(
    ({ type, resource }) => type === 'EpisodeOfCare' && textsAt(resource, 'status')[0] === 'active',
  );
  const alike = groupBy(
    active,
    ({ resource }) => `${textsAt(resource, 'patient.reference')} ${textsAt(resource, 'type.coding.code')}`,
  );
  const seconds = [...alike.values()].flatMap((episodes) => episodes.slice(1));
  const typeAt = new Map(entries.map(({ url, type }) => [url, type]));
  const byOthers = entries.filter(({ type, resource }) => {
    const performers = type === 'Observation' ? textsAt(resource, 'performer.reference') : [];
    return (
      performers.length > 0 &&
      performers.every((to) => to.startsWith('urn:') && (typeAt.get(to) ?? 'Practitioner') !== 'Practitioner')
    );
  });
  return [
    ...seconds.map(({ path }) =>
      broken(path, 'A second active EpisodeOfCare of one type for a patient is reportedly refused.'),
    ),
    ...byOthers.map(({ path }) => broken(`${path}.performer`, 'One performer must be a Practitioner.')),
  ];
}

const BY_TYPE: Record<string, (resource: Resource) => Finding[]> = {
  Bundle: bundleFaults,
  Condition: conditionFaults,
  Encounter: encounterFaults,
  EpisodeOfCare: episodeFaults,
  Observation: observationFaults,
  Patient: patientFaults,
};

export const RULES = [
  elementFaults,
  identifierFaults,
  (resource: Resource): Finding[] => BY_TYPE[resource.resourceType]?.(resource) ?? [],
];
