import { join } from 'node:path';
import { expect, it } from 'vitest';
import { generateTemplate } from '../../src/generate/generate.js';
import { planMapping } from '../../src/plan/plan.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { folderWith } from '../support/files.js';
import { converterOf, dictionaryOf, VISIT, VISIT_ROWS } from '../support/forms.js';

const RECORD = { ...VISIT, score: 3.5 };

async function convertUnder(requirements) {
  const folder = folderWith({
    'form.csv': dictionaryOf([...VISIT_ROWS, 'score,Score,Observation,valueQuantity,,,,numeric']),
    'samples.json': [RECORD],
  });
  const files = {
    dictionary: join(folder, 'form.csv'),
    samples: join(folder, 'samples.json'),
    timezone: 'Africa/Nairobi',
  };
  const { dictionary, samples, conventions } = await readSource(await openProject(folder), files);
  const standards = { ...conventions.standards, target: { name: 'r4', requirements } };
  const { all } = converterOf(generateTemplate(planMapping(dictionary, samples, { ...conventions, standards })))(
    RECORD,
  );
  const [[{ period, identifier }], [{ valueQuantity }]] = [all('Encounter'), all('Observation')];
  return { start: period.start, number: identifier?.[0].value, unit: valueQuantity.code };
}

it.each([
  [{}, {}],
  [{ utc: { defaultTime: '12:00' } }, { start: '2024-03-05T09:00:00+00:00' }],
  [{ needsUnits: true }, { unit: '1' }],
  [{ visitNumber: (visit) => ({ value: { system: 'urn:x:visit', value: visit } }) }, { number: 'main' }],
])('a target gets the requirement that it names, and no other: %o', async (requirements, changes) => {
  expect(await convertUnder(requirements)).toEqual({ start: '2024-03-05', ...changes });
});
