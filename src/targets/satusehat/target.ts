import { NIK } from '../national/indonesia.js';
import type { AssigningServer, Target } from '../target.js';
import { readCreation } from './creation.js';
import { DEFINITIONS } from './profiles.js';
import { REQUIREMENTS } from './requirements.js';
import { RULES } from './rules/rules.js';
import { EPISODE_CODES, PROFILE_BASE, SYS_IDS } from './systems.js';

const SERVER: AssigningServer = {
  title: 'SatuSehat',
  mediaType: 'application/json',
  token: {
    url: (base) => `${base.replace(/\/fhir-r4\/v1$/, '')}/oauth2/v1/accesstoken?grant_type=client_credentials`,
    throttledPause: 60_000,
  },
  scheme: NIK,
  neededForPatient: [
    'name.text',
    'birthDate',
    'gender',
    'address.line',
    'address.city',
    'address.extension',
    'multipleBirthInteger',
  ],
  readCreation,
  programmes: [
    // A pregnancy has ended by 44 weeks. The puerperium lasts 42 days, and a child is a neonate for 28.
    { code: EPISODE_CODES.anc, days: 308 },
    { code: EPISODE_CODES.pnc, days: 42, lastVisit: 'KF4', follows: EPISODE_CODES.anc },
    { code: EPISODE_CODES.neonatal, days: 28, lastVisit: 'KN3' },
  ],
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
