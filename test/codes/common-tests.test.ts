import { expect, it } from 'vitest';
import { openCodeSearch } from '../../src/codes/search.js';
import { openProject } from '../../src/project/project.js';
import { folderWith } from '../support/files.js';

const search = async (query, options) => (await openCodeSearch(await openProject(folderWith()))).search(query, options);

it.each([
  ['HbA1c', '4548-4'],
  ['potassium', '2823-3'],
  ['sodium', '2951-2'],
  ['platelet count', '26515-7'],
  ['smoking status', '72166-2'],
])('%s finds LOINC %s among the first three', async (query, code) => {
  expect((await search(query, { limit: 3 })).map((match) => match.code)).toContain(code);
});

it('a name without its specimen is no exact match, so init does not propose it', async () => {
  expect(await search('potassium', { system: 'LOINC', mustBeExact: true })).toEqual([]);
});
