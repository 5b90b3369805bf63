import { valuesAt } from '../../fhir/paths.js';
import type { Reading, Value } from '../../input/value.js';
import { textOf } from '../../input/value.js';
import { NIK } from '../national/indonesia.js';
import type { AssigningServer, ServerRequirements, Target } from '../target.js';
import { DEFINITIONS } from './profiles.js';
import { RULES } from './rules.js';
import { EPISODE_CODES, EPISODE_TYPE, IDENTIFIER_KINDS, PROFILE_BASE, SYS_IDS, VISIT_SERIES } from './systems.js';

function visitNumber(visit: string): Reading<{ system: string; value: string }> | undefined {
  const [, name = '', number] = /(?:^|-)([a-z]+)-?(\d+[am]?)$/.exec(visit) ?? [];
  const series = VISIT_SERIES.find(({ names }) => names.includes(name));
  if (!series) return undefined;
  const value = `${series.letters}${number}`.toUpperCase();
  if (series.values.includes(value)) return { value: { system: series.system, value } };
  const message = `SatuSehat reportedly knows only the visit numbers ${series.values.join(', ')}, so ${value} is sent without one.`;
  return { problem: { code: 'unknown-visit-number', message } };
}

const REQUIREMENTS: ServerRequirements = {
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
    Immunization: { 'performer.actor': 'practitioner' },
    QuestionnaireResponse: { author: 'practitioner' },
    Composition: { author: 'practitioner', custodian: 'organization' },
    CarePlan: { author: 'practitioner' },
    ClinicalImpression: { assessor: 'practitioner' },
  },
  identifiers: {
    prefixes: Object.fromEntries(Object.entries(IDENTIFIER_KINDS).map(([type, kind]) => [type, `${SYS_IDS}${kind}/`])),
    knownSystems: /^https?:\/\/[a-z-]+\.kemkes\.go\.id\//,
  },
  visitTimes: { Observation: ['issued'] },
  codedTypes: ['Condition'],
  episodeTypes: { system: EPISODE_TYPE, codes: EPISODE_CODES },
  visitNumber,
};

const SERVER: AssigningServer = {
  title: 'SatuSehat',
  mediaType: 'application/json',
  token: {
    url: (base) => `${base.replace(/\/fhir-r4\/v1$/, '')}/oauth2/v1/accesstoken?grant_type=client_credentials`,
    throttledPause: 60_000,
  },
  scheme: NIK,
  neededForPatient: ['name.text', 'birthDate', 'gender', 'address', 'multipleBirthInteger'],
  // The reply is a Patient, or `{ success, message, data }` with status 200 whether or not it succeeded.
  createdId(reply) {
    const [success, ...ids] = ['success', 'data.patient_id', 'data.id', 'id'].map(
      (path) => valuesAt(reply, path)[0] as Value,
    );
    return textOf(success) === 'false' ? undefined : (ids.map(textOf).find(Boolean) ?? '');
  },
  registeredTypes: ['Practitioner', 'Organization', 'Location'],
  ownSystemPrefix: SYS_IDS,
};

export const SATUSEHAT: Target = {
  name: 'satusehat',
  timezone: 'Asia/Jakarta',
  profileBase: PROFILE_BASE,
  definitions: DEFINITIONS,
  rules: RULES,
  decisions: { 'blood-pressure': 'separate', 'visit-end': 'same-as-start' },
  requirements: REQUIREMENTS,
  server: SERVER,
};
