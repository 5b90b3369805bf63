import { PROFILE_BASE } from './systems.js';

/**
 * What ID Core requires beyond R4, as far as the server insists on it. Its package has no open licence, so the rules
 * are stated here as our own data.
 */
const REQUIRED: Record<string, string[]> = {
  Patient: ['identifier', 'name', 'name.text', 'gender', 'birthDate', 'address', 'multipleBirth[x]'],
  Encounter: [
    'identifier',
    'statusHistory',
    'subject',
    'participant',
    'participant.individual',
    'period',
    'period.start',
    'location',
    'serviceProvider',
  ],
  EpisodeOfCare: [],
  Observation: ['subject', 'encounter', 'performer'],
  Condition: ['code', 'encounter'],
  Procedure: ['code', 'encounter'],
  Composition: ['subject'],
  ClinicalImpression: ['encounter'],
  Specimen: ['status', 'type', 'subject'],
  Practitioner: [],
  CarePlan: [],
  FamilyMemberHistory: [],
  CoverageEligibilityResponse: [],
};

type ElementConstraint = [id: string, rules: object];

const only = (code: string): object => ({ type: [{ code }] });
const extension = (name: string): object => ({ type: [{ code: 'Extension', profile: [PROFILE_BASE + name] }] });

const FURTHER: Record<string, ElementConstraint[]> = {
  Patient: [['multipleBirth[x]', only('integer')]],
  Specimen: [['extension:transportedTime', { ...extension('TransportedTime'), max: '1' }]],
  Practitioner: [['address.extension:administrativeCode', extension('administrativeCode')]],
};

const region = (name: string): ElementConstraint[] => [
  [`extension:${name}`, { max: '1' }],
  [`extension:${name}.url`, { fixedUri: name }],
  [`extension:${name}.value[x]`, { min: 1, ...only('code') }],
];

const EXTENSIONS: Record<string, ElementConstraint[]> = {
  TransportedTime: [['value[x]', { min: 1, ...only('dateTime') }]],
  administrativeCode: ['province', 'city', 'district', 'village', 'rt', 'rw'].flatMap(region),
  PolicyClass: [],
  EligibilityStatus: [],
};

function definitionOf(name: string, type: string, elements: ElementConstraint[]): object {
  const element = elements.map(([id, rules]) => ({
    id: `${type}.${id}`,
    path: `${type}.${id.replace(/:\w+/g, '')}`,
    sliceName: /:(\w+)$/.exec(id)?.[1],
    ...rules,
  }));
  return {
    resourceType: 'StructureDefinition',
    url: PROFILE_BASE + name,
    name,
    type,
    baseDefinition: `http://hl7.org/fhir/StructureDefinition/${type}`,
    derivation: 'constraint',
    differential: { element: [{ id: type, path: type }, ...element] },
  };
}

export const DEFINITIONS: readonly object[] = [
  ...Object.entries(REQUIRED).map(([type, paths]) =>
    definitionOf(type, type, [...paths.map((path): ElementConstraint => [path, { min: 1 }]), ...(FURTHER[type] ?? [])]),
  ),
  ...Object.entries(EXTENSIONS).map(([name, elements]) =>
    definitionOf(name, 'Extension', [['url', { fixedUri: PROFILE_BASE + name }], ...elements]),
  ),
];
