import { expect, it } from 'vitest';
import { DAY, PATIENT, table } from '../support/tables.js';

const stay = (missing = '') =>
  table(
    [
      ...[PATIENT, DAY, { at: 'Encounter.class', value: 'IMP' }],
      { field: 'out', at: 'Encounter.period.end', type: 'date', missing },
      { field: 'last_name', at: 'Patient.name.family', type: 'text' },
      { field: 'first_name', at: 'Patient.name.given', type: 'text' },
    ],
    [{ out: '2025-02-05', last_name: 'Costa', first_name: 'Ana' }],
  );
const fileOf = (cells) => `mrn,day,out,last_name,first_name\nA1,2025-02-03,${cells}\n`;
const ofType = ({ resources }, type) => resources.find(({ resourceType }) => resourceType === type);

it.each(['NULL', '\\N'])('%s in a table is a blank', async (mark) => {
  const form = await stay();
  const [given] = await form.convertFile('a.csv', fileOf(`${mark},Costa,${mark}`));
  const [blank] = await form.convertFile('a.csv', fileOf(',Costa,'));
  expect(given).toEqual(blank);
  expect(ofType(given, 'Encounter').status).toBe('in-progress');
});

it.each([
  ['Null,Ana', { family: 'Null', given: ['Ana'] }],
  ['NULL,ANA', { family: 'NULL', given: ['ANA'] }],
  ['\\N,Ana', { given: ['Ana'] }],
])('the name %s', async (cells, name) => {
  const [outcome] = await (await stay()).convertFile('a.csv', fileOf(`,${cells}`));
  expect(ofType(outcome, 'Patient').name).toEqual([name]);
});

it.each([
  ['NULL', 'in-progress'],
  ['9999-12-31', 'in-progress'],
  ['unknown', 'unknown'],
])('a stay whose end is %s, which "missing" lists, is %s', async (out, status) => {
  const form = await stay('NULL; 9999-12-31; unknown');
  expect(form.one('Encounter', { out, last_name: 'Costa' }).status).toBe(status);
});

it.each([
  ['its content', [], 'no-record-key'],
  ['a key with it', [{ field: 'ward', at: 'ignore', key: 'yes' }], undefined],
])('an id that derives from %s is that of the text NULL', async (_, more, code) => {
  const note = { field: 'note', at: 'Observation.valueString', code_system: 'LOINC', code: '8665-2', type: 'text' };
  const form = await table([{ ...PATIENT, key: code ? '' : 'yes' }, note, ...more], [{ note: 'a', ward: '1' }]);
  const [inTable] = await form.convertFile('a.csv', 'mrn,note,ward\nA1,a,NULL\n');
  const inJson = form.one('Observation', { note: 'a', ward: 'NULL' });
  expect(ofType(inTable, 'Observation').id).toBe(inJson.id);
  expect(inTable.findings.some((finding) => finding.code === 'no-record-key')).toBe(code !== undefined);
});
