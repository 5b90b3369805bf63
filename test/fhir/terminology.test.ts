import { describe, expect, it } from 'vitest';
import { codeProblem } from '../../src/fhir/terminology/codes.js';
import { CVX, canonicalSystem, ICD_10, LOINC, SNOMED_CT, UCUM } from '../../src/fhir/terminology/systems.js';
import { unitOf, unitsMentioned } from '../../src/fhir/terminology/units.js';

describe('a code', () => {
  it.each([
    [LOINC, '8310-5'],
    [LOINC, '11881-0'],
    [LOINC, 'LA19710-5'],
    [SNOMED_CT, '70028003'],
    [SNOMED_CT, '1145307003'],
    [ICD_10, 'O90.8'],
    [CVX, '08'],
    [UCUM, 'mm[Hg]'],
  ])('of %s such as %s passes', (system, code) => {
    expect(codeProblem({ system, code })).toBeUndefined();
  });

  it.each([
    [LOINC, '8310-6', 'wrong check digit'],
    [LOINC, '8301-5', 'wrong check digit'],
    [SNOMED_CT, '70028004', 'wrong check digit'],
    [SNOMED_CT, '70082003', 'wrong check digit'],
    [ICD_10, '013', 'does not have the form'],
    [CVX, '8', 'does not have the form'],
    [UCUM, 'mmHg', 'not a valid unit'],
  ])('of %s such as %s fails', (system, code, cause) => {
    expect(codeProblem({ system, code }).message).toContain(cause);
  });

  it('with a wrong check digit comes with the right one', () => {
    expect(codeProblem({ system: LOINC, code: '8310-6' }).fix).toBe('Did you mean 8310-5 "Body temperature"?');
  });
});

it.each([
  ['snomed-ct', SNOMED_CT],
  ['http://loinc.org/', LOINC],
  ['https://loinc.org', LOINC],
  ['ICD 10', ICD_10],
  ['https://example.org/codes', 'https://example.org/codes'],
  ['our codes', undefined],
])('reads the system %s as %s', (text, url) => {
  expect(canonicalSystem(text)).toBe(url);
});

it.each([
  ['mmHg', 'mm[Hg]'],
  ['°C', 'Cel'],
  ['x/menit', '/min'],
  ['[degF]', '[degF]'],
  ['spoonfuls', undefined],
])('reads the unit %s as %s', (text, unit) => {
  expect(unitOf(text)).toBe(unit);
});

it.each([
  ['Body weight in kg', ['kg']],
  ['Suhu (ºC)', ['Cel']],
  ['berat_lahir_gram', ['g']],
  ['Gestational age in weeks', ['wk']],
  ['Weight at 6 weeks', []],
  ['Number of 200 mg tablets', []],
  ['Hb (g/dL)', ['g/dL']],
  ['eGFR (mL/min/1.73m2)', ['mL/min/{1.73_m2}']],
  ['Clearance (mL/s/1.73m2)', []],
  ['Leukosit (ribu/µL)', ['10*3/uL']],
  ['LED (mm/jam)', ['mm/h']],
])('finds in %j the units %j', (text, units) => {
  expect(unitsMentioned(text)).toEqual(units);
});
