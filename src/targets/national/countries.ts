import { INDONESIA } from './indonesia.js';
import type { Country, IdentifierScheme } from './scheme.js';

export const COUNTRIES: readonly Country[] = [INDONESIA];

export const SCHEMES = COUNTRIES.map(({ identifier }) => identifier);

/** The scheme of a number that a function takes without its system, as getPatientIdWithFuzzyLogic does. */
export const IMPLIED_SCHEME = INDONESIA.identifier;

/** The scheme whose numbers are a person's own in this system. */
export const ownScheme = (system: unknown): IdentifierScheme | undefined =>
  SCHEMES.find((scheme) => scheme.system === system);

/** The scheme whose numbers are the mother's in this system. */
export const motherScheme = (system: unknown): IdentifierScheme | undefined =>
  SCHEMES.find(({ mother }) => mother.system === system);

export const isNationalSystem = (system: unknown): boolean => (ownScheme(system) ?? motherScheme(system)) !== undefined;

/** Sorts a national identifier before any other. */
export const nationalFirst = (a: { system?: string }, b: { system?: string }): number =>
  Number(ownScheme(b.system) !== undefined) - Number(ownScheme(a.system) !== undefined);
