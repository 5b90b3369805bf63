import { expect, it } from 'vitest';
import { requiredConcepts } from '../../src/fhir/definitions.js';
import { resolvePath } from '../../src/fhir/paths.js';
import { RESOURCE_TRAITS, retractionOf } from '../../src/fhir/resource-types.js';

it.each(Object.entries(RESOURCE_TRAITS))('the traits of %s agree with R4', (type, traits) => {
  const leaf = (path, of = type) => resolvePath(of, path).value.at(-1);
  const { date, visitTime, status, negation, inEncounter } = traits;
  expect(leaf('id').key).toBe('id');
  for (const path of [date, visitTime].filter(Boolean)) expect(leaf(path).type.code).toBe('dateTime');
  for (const code of [status, negation?.path === 'status' && negation.no].filter(Boolean)) {
    expect(requiredConcepts(leaf('status').element).map((concept) => concept.code)).toContain(code);
  }
  if (inEncounter) expect(leaf(inEncounter, 'Encounter').type.targets).toContain(type);
});

it.each([
  ['Observation', { key: 'status', value: 'entered-in-error' }],
  ['Condition', { key: 'verificationStatus', value: 'entered-in-error' }],
  ['Goal', { key: 'lifecycleStatus', value: 'entered-in-error' }],
  ['Patient', { key: 'active', value: false }],
  ['Basic', undefined],
])('a %s is retracted by %o', (type, retraction) => {
  expect(retractionOf(type)).toEqual(retraction);
});
