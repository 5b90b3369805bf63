import { CORE } from '../profiles/canonical.js';
import { LOINC } from '../terminology/systems.js';
import type { Item } from './item.js';

/** R4 holds every Observation with one of these LOINC codes to the profile, whether it claims it or not. */
export const VITAL_SIGN_PROFILES: ReadonlyMap<string, string> = new Map(
  Object.entries({
    '85353-1': 'vitalspanel',
    '9279-1': 'resprate',
    '8867-4': 'heartrate',
    '2708-6': 'oxygensat',
    '8310-5': 'bodytemp',
    '8302-2': 'bodyheight',
    '9843-4': 'headcircum',
    '29463-7': 'bodyweight',
    '39156-5': 'bmi',
    '85354-9': 'bp',
  }).map(([code, name]) => [code, CORE + name]),
);

export function vitalSignProfile(observation: Item): string | undefined {
  for (const coding of observation.one('code')?.get('coding') ?? []) {
    const url = coding.text('system') === LOINC ? VITAL_SIGN_PROFILES.get(coding.text('code') ?? '') : undefined;
    if (url) return url;
  }
  return undefined;
}
