import { expect, it } from 'vitest';
import { openCodeSearch } from '../../src/codes/search.js';
import { ICD_10, LOINC, SNOMED_CT } from '../../src/fhir/terminology/systems.js';
import { openProject } from '../../src/project/project.js';
import { expansionOf, projectWithServer } from '../support/terminology-server.js';

const LOCHIA = { system: SNOMED_CT, code: '278072004', display: 'Lochia rubra' };

async function searchWith(answer) {
  const { folder, ...server } = await projectWithServer(answer);
  return { ...server, ...(await openCodeSearch(await openProject(folder))) };
}

it('asks for words in SNOMED CT and LOINC, once, and ranks the answers with the shipped names', async () => {
  const { search, requests, base } = await searchWith(() =>
    expansionOf({ ...LOCHIA, designation: [{ value: 'Lochia rubra (finding)' }] }),
  );
  expect((await search('lochia rubra'))[0]).toEqual({ ...LOCHIA, source: base, kind: 'finding', isExact: true });
  await search('lochia rubra');
  expect(requests.map(({ path, query }) => [path, query.url, query.filter]).sort()).toEqual([
    ['/fhir/ValueSet/$expand', `${LOINC}/vs`, 'lochia rubra'],
    ['/fhir/ValueSet/$expand', `${SNOMED_CT}?fhir_vs`, 'lochia rubra'],
  ]);
});

it('asks in English, and for another system with a value set of all its codes', async () => {
  const { search, requests } = await searchWith(() =>
    expansionOf({ system: ICD_10, code: 'R51', display: 'Headache' }),
  );
  expect(await search('sakit kepala', { system: 'ICD-10' })).toMatchObject([{ code: 'R51' }]);
  const [valueSet, filter] = requests[0].body.parameter;
  expect([valueSet.resource.compose, filter.valueString]).toEqual([{ include: [{ system: ICD_10 }] }, 'headache']);
});

it('asks about a code only when it is not held, and about nothing that is private', async () => {
  const parameter = [
    { name: 'result', valueBoolean: true },
    { name: 'display', valueString: LOCHIA.display },
  ];
  const { search, requests } = await searchWith(() => ({ resourceType: 'Parameters', parameter }));
  await search('8310-5');
  await search('lochia', { isPrivate: true });
  expect(await search(LOCHIA.code)).toMatchObject([LOCHIA]);
  expect(requests.map(({ query }) => query)).toEqual([{ url: SNOMED_CT, code: LOCHIA.code }]);
});

it.each([
  ['fails', [500, {}], ['terminology-server-failed']],
  ['answers something else', { resourceType: 'Bundle' }, ['terminology-server-failed']],
  ['lacks the system', [404, { resourceType: 'OperationOutcome', issue: [] }], ['terminology-server-lacks-system']],
])('a server that %s is asked once, and the shipped names still serve', async (_, reply, codes) => {
  const { search, findings, requests } = await searchWith(() => reply);
  const firstOf = async (query) => (await search(query, { system: 'SNOMED' }))[0].display;
  expect([await firstOf('fever'), await firstOf('cough')]).toEqual(['Fever', 'Cough']);
  expect([findings.map(({ code }) => code), requests.length]).toEqual([codes, 1]);
});
