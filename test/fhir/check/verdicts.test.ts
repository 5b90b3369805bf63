import { afterEach, describe, expect, it, vi } from 'vitest';
import { createChecker } from '../../../src/fhir/check/checker.js';
import { LOINC, SNOMED_CT, UCUM } from '../../../src/fhir/terminology/systems.js';
import { faultsOf, profile } from '../../support/profiles.js';

const patient = (fields) => ({ resourceType: 'Patient', ...fields });

describe('a period', () => {
  it.each([
    ['2024-03-01', '2024-03-01', []],
    ['2024-03-01', '2024-03-02T08:00:00Z', []],
    ['2024-03-01', '2024-03-01T08:00:00Z', ['invariant Patient.name[0].period']],
    ['2024-03-01', '2024-03', ['invariant Patient.name[0].period']],
  ])('from %s to %s', (start, end, faults) => {
    expect(faultsOf(patient({ name: [{ period: { start, end } }] }))).toEqual(faults);
  });
});

describe('a bound', () => {
  afterEach(() => vi.useRealTimers());

  it.each([
    ['2019-02-27', ['out-of-range Patient.birthDate']],
    ['2019-03-03', []],
    ['2024-03-08', []],
    ['2024-03-09', ['out-of-range Patient.birthDate']],
  ])('that is a duration holds the date %s to the clock', (birthDate, faults) => {
    vi.useFakeTimers({ now: Date.parse('2024-03-01T12:00:00Z'), toFake: ['Date'] });
    const rules = {
      minValueQuantity: { value: 5, system: UCUM, code: 'a' },
      maxValueQuantity: { value: 1, system: UCUM, code: 'wk' },
    };
    expect(faultsOf(patient({ birthDate }), profile('young', 'Patient', { birthDate: rules }))).toEqual(faults);
  });

  it('is not compared with a quantity whose unit is other text', () => {
    const light = profile('light', 'Observation', { 'value[x]': { maxValueQuantity: { value: 5, unit: 'kg' } } });
    const weight = { resourceType: 'Observation', status: 'final', code: { text: 'Weight' } };
    const faultsAt = (unit) => faultsOf({ ...weight, valueQuantity: { value: 3000, unit } }, light);
    expect(faultsAt('g')).toEqual(['rule-unchecked Observation.valueQuantity']);
    expect(faultsAt('kg')).toEqual(['out-of-range Observation.valueQuantity']);
  });
});

describe('a reference in a Bundle', () => {
  const ID = '0c3151bd-1cbf-4d64-b04d-cd9187a4c6e0';

  it.each([
    [{ reference: `Organization/${ID}`, type: 'Organization' }, undefined],
    [{ reference: `Practitioner/${ID}` }, 'wrong-reference-type'],
    [{ reference: `urn:uuid:${ID}`, type: 'organization' }, 'wrong-reference-type'],
    [{ reference: ID }, 'invalid-value'],
  ])('%j', (reference, code) => {
    const entry = [
      { fullUrl: `urn:uuid:${ID.replace('0', '1')}`, resource: patient({ generalPractitioner: [reference] }) },
      { fullUrl: `urn:uuid:${ID}`, resource: { resourceType: 'Organization', name: 'Clinic' } },
    ];
    expect(faultsOf({ resourceType: 'Bundle', type: 'collection', entry })).toEqual(
      code ? [`${code} Bundle.entry[0].resource.generalPractitioner[0]`] : [],
    );
  });
});

describe('a vital sign', () => {
  const OWN = { system: LOINC, code: '8310-5' };
  const CORE_TEMPERATURE = { system: SNOMED_CT, code: '276885007' };

  function severitiesOf(coding, more = {}) {
    const { findings, unchecked } = createChecker({ knowsRelatedVitalSigns: true }).check({
      resourceType: 'Observation',
      status: 'final',
      category: [
        { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/observation-category', code: 'vital-signs' }] },
      ],
      code: { coding },
      subject: { reference: 'Patient/1' },
      effectiveDateTime: '2024-03-01',
      valueQuantity: { value: 37, unit: 'C', system: UCUM, code: 'Cel' },
      ...more,
    });
    return [...findings, ...unchecked].map(({ severity, code }) => `${severity} ${code}`);
  }

  it('in SNOMED CT needs its LOINC code too', () => {
    expect(severitiesOf([CORE_TEMPERATURE])).toContain('error missing-slice');
    expect(severitiesOf([CORE_TEMPERATURE, OWN])).toEqual([]);
  });

  it('under a narrower LOINC code alone is unchecked', () => {
    expect(severitiesOf([{ system: LOINC, code: '8331-1' }])).toEqual(['warning profile-unchecked']);
  });

  it('may have a coded component', () => {
    const valueCodeableConcept = { coding: [{ system: 'https://codes.test', code: 'asleep' }] };
    const component = [{ code: { text: 'State' }, valueCodeableConcept }];
    expect(severitiesOf([OWN], { component })).toEqual(['warning code-outside-value-set']);
  });
});
