import type { Coding } from '../structure.js';
import { LOINC } from './systems.js';

/** LOINC has one code for the mass of a substance in a volume, and another for its moles. */
export type Concentration = 'mass' | 'moles';

const UNITS: Record<Concentration, RegExp> = {
  mass: /^[munp]?g\/[dmu]?[Ll]$/,
  moles: /^[munp]?(mol|eq)\/[dmu]?[Ll]$/,
};
const PROPERTIES: Record<Concentration, string> = { mass: '[Mass/volume]', moles: '[Moles/volume]' };
/** Those of the codes that have limits. A template need not hold their names, and a converter has no table of names. */
const CODES: Record<Concentration, readonly string[]> = {
  mass: ['718-7', '2339-0', '2345-7', '41653-7', '2160-0', '2093-3'],
  moles: ['15074-8', '14749-6', '14682-9', '14647-2', '2951-2', '2823-3'],
};
const KINDS = ['mass', 'moles'] as const;

export function concentrationOf({ system, code, display }: Coding): Concentration | undefined {
  if (system !== LOINC) return undefined;
  return KINDS.find((kind) => CODES[kind].includes(code)) ?? KINDS.find((kind) => display?.includes(PROPERTIES[kind]));
}

/** A sentence, when the code is one of the two and the UCUM unit the other. */
export function describeMisfit(coding: Coding, unit: string): string | undefined {
  const wanted = concentrationOf(coding);
  const given = wanted && KINDS.find((kind) => kind !== wanted && UNITS[kind].test(unit));
  return given && `LOINC ${coding.code} is measured in ${wanted} per volume, and ${unit} is ${given} per volume.`;
}
