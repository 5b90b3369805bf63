import type { Manners, Target } from '../target.js';
import { DEFINITIONS } from './profiles.js';
import { RULES } from './rules.js';
import { EPISODE_TYPE, IDENTIFIER_KINDS, PROFILE_BASE, SYS_IDS, VISIT_SERIES } from './systems.js';

function visitIdentifier(visit: string): ReturnType<Manners['visitIdentifier']> {
  const [, name = '', number] = /(?:^|-)([a-z]+)-?(\d+[am]?)$/.exec(visit) ?? [];
  const series = VISIT_SERIES.find(({ names }) => names.includes(name));
  if (!series) return undefined;
  const value = `${series.letters}${number}`.toUpperCase();
  if (series.values.includes(value)) return { value: { system: series.system, value } };
  const message = `SatuSehat reportedly knows only the visit numbers ${series.values.join(', ')}, so ${value} is sent without one.`;
  return { problem: { code: 'unknown-visit-number', message } };
}

const MANNERS: Manners = {
  // In each of Indonesia's three zones, this falls on the same day in UTC.
  defaultTime: '09:00',
  visitMinutes: 15,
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
  identifierSystems: Object.fromEntries(
    Object.entries(IDENTIFIER_KINDS).map(([type, kind]) => [type, `${SYS_IDS}${kind}/`]),
  ),
  knownSystems: /^https?:\/\/[a-z-]+\.kemkes\.go\.id\//,
  visitTimes: { Observation: ['issued'] },
  alwaysCoded: ['Condition'],
  episodeTypeSystem: EPISODE_TYPE,
  visitIdentifier,
};

export const SATUSEHAT: Target = {
  name: 'satusehat',
  timezone: 'Asia/Jakarta',
  profileBase: PROFILE_BASE,
  definitions: DEFINITIONS,
  rules: RULES,
  decisions: { 'blood-pressure': 'separate', 'visit-end': 'same-as-start' },
  manners: MANNERS,
};
