import { expect, it } from 'vitest';
import { createChecker } from '../../../src/fhir/check/checker.js';
import { checkFiles } from '../../../src/fhir/check/files.js';
import { Registry } from '../../../src/fhir/profiles/registry.js';
import { LOINC } from '../../../src/fhir/terminology/systems.js';
import { builtInTerminology } from '../../../src/fhir/terminology/terminology.js';
import { fileWith } from '../../support/files.js';

const MARITAL = 'http://terminology.hl7.org/CodeSystem/v3-MaritalStatus';

async function findingsFor(coding, registry = new Registry()) {
  const file = fileWith('basic.json', { resourceType: 'Basic', code: { coding: [coding] } });
  const rules = { checker: createChecker({ registry }), registry, terminology: builtInTerminology() };
  return (await checkFiles([file], rules)).findings.map(({ severity, code }) => `${severity} ${code}`);
}

it.each([
  [MARITAL, 'M', 'Peru'],
  [LOINC, '29463-7', 'Shoe colour'],
])('%s %s is not "%s"', async (system, code, display) => {
  expect(await findingsFor({ system, code, display })).toEqual(['warning wrong-display']);
});

it.each([
  [MARITAL, 'M', 'Is married'],
  [MARITAL, 'M', 'M'],
  [LOINC, '29463-7', 'Weighed today'],
  [LOINC, '29463-7', 'Berat badan'],
  [LOINC, '39156-5', 'BMI'],
  ['https://example.org/codes', 'x', 'Anything'],
])('%s %s may be "%s"', async (system, code, display) => {
  expect(await findingsFor({ system, code, display })).toEqual([]);
});

it('a supplement is no system', async () => {
  const system = 'https://example.org/loinc-in-swahili';
  const registry = new Registry().extend([
    { resourceType: 'CodeSystem', url: system, content: 'supplement', supplements: LOINC },
  ]);
  expect(await findingsFor({ system, code: '29463-7' }, registry)).toEqual(['error wrong-system']);
});
