import { describe, expect, it } from 'vitest';
import { checkResource } from '../../../src/fhir/check/resource.js';

const VALID = {
  resourceType: 'Observation',
  status: 'final',
  code: { text: 'Weight' },
  effectiveDateTime: '2024-02-29T08:00:00+07:00',
  valueQuantity: { value: 52, system: 'http://unitsofmeasure.org', code: 'kg' },
};

describe('the R4 checker', () => {
  it('passes a valid resource', () => {
    expect(checkResource(VALID).findings).toEqual([]);
  });

  it.each([
    ['an unknown element', { colour: 'red' }, 'unknown-element', 'Observation.colour'],
    ['a missing element', { status: undefined }, 'missing-element', 'Observation.status'],
    ['a list for a single element', { status: ['final'] }, 'wrong-cardinality', 'Observation.status'],
    ['a single item for a list', { note: { text: 'a' } }, 'wrong-cardinality', 'Observation.note'],
    ['two types of one choice', { valueString: 'a' }, 'two-choices', 'Observation.valueString'],
    ['30 February', { effectiveDateTime: '2024-02-30' }, 'invalid-value', 'Observation.effectiveDateTime'],
    [
      'a time without a zone',
      { effectiveDateTime: '2024-02-01T08:00:00' },
      'invalid-value',
      'Observation.effectiveDateTime',
    ],
    ['a number as a string', { valueQuantity: { value: '52' } }, 'invalid-value', 'Observation.valueQuantity.value'],
    ['a code outside a required binding', { status: 'done' }, 'code-not-allowed', 'Observation.status'],
    ['an empty object', { method: {} }, 'empty-element', 'Observation.method'],
    ['an empty list', { note: [] }, 'empty-element', 'Observation.note'],
    ['a value beside a dataAbsentReason', { dataAbsentReason: { text: 'a' } }, 'invariant', 'Observation'],
    [
      'a unit code without its system',
      { valueQuantity: { value: 1, code: 'kg' } },
      'invariant',
      'Observation.valueQuantity',
    ],
  ])('finds %s', (_, change, code, path) => {
    const broken = JSON.parse(JSON.stringify({ ...VALID, ...change }));
    expect(checkResource(broken).findings).toMatchObject([{ severity: 'error', code, path }]);
  });
});
