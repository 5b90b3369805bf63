import { CORE } from './profiles/canonical.js';
import type { Coding } from './structure.js';
import { LOINC } from './terminology/systems.js';

/** R4 holds an Observation with one of these codes to its profile, whether or not it claims it. */
const PROFILES = new Map([
  ['85353-1', 'vitalspanel'],
  ['9279-1', 'resprate'],
  ['8867-4', 'heartrate'],
  ['2708-6', 'oxygensat'],
  ['8310-5', 'bodytemp'],
  ['8302-2', 'bodyheight'],
  ['9843-4', 'headcircum'],
  ['29463-7', 'bodyweight'],
  ['39156-5', 'bmi'],
  ['85354-9', 'bp'],
]);

export const VITAL_SIGN_PROFILES = [...PROFILES.values()].map((name) => CORE + name);

export const isVitalSign = ({ system, code }: Coding): boolean => system === LOINC && PROFILES.has(code);

export function vitalSignProfiles(codings: readonly Coding[]): string[] {
  return codings.filter(isVitalSign).map(({ code }) => CORE + PROFILES.get(code));
}
