import { valuesAt } from '../../fhir/paths.js';
import type { Value } from '../../input/value.js';
import { textOf } from '../../input/value.js';
import { NIK } from '../national/indonesia.js';
import type { AssigningServer, Target } from '../target.js';
import { DEFINITIONS } from './profiles.js';
import { REQUIREMENTS } from './requirements.js';
import { RULES } from './rules/rules.js';
import { PROFILE_BASE, SYS_IDS } from './systems.js';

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
