import { fold } from '../../input/names.js';
import { COUNTRIES, isNationalSystem } from '../../targets/national/countries.js';
import type { Country } from '../../targets/national/scheme.js';

export const LOINC = 'http://loinc.org';
export const SNOMED_CT = 'http://snomed.info/sct';
export const ICD_10 = 'http://hl7.org/fhir/sid/icd-10';
export const ICD_10_CM = 'http://hl7.org/fhir/sid/icd-10-cm';
export const CVX = 'http://hl7.org/fhir/sid/cvx';
export const UCUM = 'http://unitsofmeasure.org';
export const DATA_ABSENT_REASON = 'http://terminology.hl7.org/CodeSystem/data-absent-reason';
export const DATA_ABSENT_EXTENSION = 'http://hl7.org/fhir/StructureDefinition/data-absent-reason';

export const GEOLOCATION_EXTENSION = 'http://hl7.org/fhir/StructureDefinition/geolocation';

/** Each system with the labels that dictionaries use for it, the usual one first. */
const SYSTEMS: Country['codeSystems'] = [
  [LOINC, 'LOINC', 'LN'],
  [SNOMED_CT, 'SNOMED CT', 'SNOMED', 'SCT'],
  [ICD_10, 'ICD-10', 'ICD-X'],
  [ICD_10_CM, 'ICD-10-CM'],
  ['http://hl7.org/fhir/sid/icd-9-cm', 'ICD-9-CM', 'ICD-9'],
  [CVX, 'CVX'],
  [UCUM, 'UCUM'],
  ['http://www.nlm.nih.gov/research/umls/rxnorm', 'RxNorm'],
  ['http://www.whocc.no/atc', 'ATC'],
  ...COUNTRIES.flatMap(({ codeSystems, identifier: { system, name, mother } }): Country['codeSystems'] => [
    ...codeSystems,
    [system, name],
    [mother.system, mother.label],
  ]),
];

const squash = (label: string): string => fold(label).replace(/[^a-z0-9]/g, '');
const bareUrl = (url: string): string => url.toLowerCase().replace(/^https?:\/\/(www\.)?|\/+$/g, '');

export const systemLabels = (): string[] => SYSTEMS.map(([, label]) => label);

export function labelOfSystem(url: string): string {
  return SYSTEMS.find(([known]) => known === url)?.[1] ?? url;
}

/** The canonical URL for a label, or for a known URL with a typo such as a trailing slash. Other URIs stand. */
export function canonicalSystem(text: string): string | undefined {
  if (/^(https?:\/\/|urn:)\S+$/i.test(text))
    return SYSTEMS.find(([url]) => bareUrl(url) === bareUrl(text))?.[0] ?? text;
  return SYSTEMS.find(([, ...labels]) => labels.some((label) => squash(label) === squash(text)))?.[0];
}

/** Whether the system is a published list of codes, and so neither a project's own nor a register of people. */
export function isPublicCodeSystem(url: string): boolean {
  if (isNationalSystem(url)) return false;
  return (
    SYSTEMS.some(([known]) => known === url) ||
    /^http:\/\/(terminology\.hl7\.org\/CodeSystem|hl7\.org\/fhir(?!\/sid\/))\//.test(url)
  );
}
