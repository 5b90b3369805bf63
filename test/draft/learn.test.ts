import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { evaluateLearning } from '../../scripts/eval/learning.js';
import { completeDraft } from '../../src/draft/complete.js';
import { draftCells } from '../../src/draft/draft.js';
import { learnRows } from '../../src/draft/learn/learn.js';
import { openProject } from '../../src/project/project.js';
import { folderWith } from '../support/files.js';

const HEADER = 'field,description,resource,path,code_system,code,type,options,when,review\n';
const WEIGHT = 'weight,Body weight in kg,Observation,valueQuantity.value,LOINC,29463-7,numeric,,,\n';
const SEX = 'sex,Sex,Patient,gender,,,coded,1=male; 2=female,,\n';

async function learnt(rows, files, { references = ['.'], pass = learnRows, source = 'xlsform' } = {}) {
  const folder = folderWith(files);
  const context = {
    project: await openProject(folder),
    file: join(folder, 'form.csv'),
    references: references.map((name) => join(folder, name)),
  };
  const draft = await pass({ source, rows, findings: [] }, context);
  return { cells: draft.rows.map(draftCells), findings: draft.findings };
}

it.each([
  { field: 'WEIGHT' },
  { field: 'vitals/weight' },
  { field: 'v2_weight' },
  { field: 'weight_visit_3' },
  { field: 'q7', description: 'Body weight in KG:' },
])('learns $field, and names the source', async (row) => {
  const { cells, findings } = await learnt([row], { 'anc.csv': HEADER + WEIGHT, 'records.csv': 'a,b\n1,2\n' });
  expect(cells[0]).toMatchObject({ resource: 'Observation', code: '29463-7', unit: 'kg', review: 'suggested' });
  expect(cells[0].why).toContain('anc.csv');
  expect(findings).toEqual([]);
});

it.each([
  [{ field: 'weight', description: 'Weight (g)' }, WEIGHT],
  [{ field: 'weight', type: 'boolean' }, WEIGHT],
  [{ field: 'husband/weight' }, WEIGHT],
  [{ field: 'weight', cells: { code_system: 'LOINC', code: '8302-2' } }, WEIGHT],
  [{ field: 'q1' }, WEIGHT.replace('weight', 'q1')],
  [{ field: 'baby/weight' }, WEIGHT.replace('weight', 'mother/weight')],
  [{ field: 'weight' }, WEIGHT.replace('\n', 'suggested\n')],
])('leaves %j open', async (row, known) => {
  const { cells } = await learnt([row], { 'anc.csv': HEADER + known });
  expect(cells[0].resource).toBe('');
});

it("learns from the project's sources, and never from the drafted file", async () => {
  const sources = { anc: { dictionary: 'anc.csv' }, form: { dictionary: 'form.csv' } };
  const files = { 'fhirloom.json': JSON.stringify({ sources }), 'anc.csv': HEADER + WEIGHT, 'form.csv': HEADER + SEX };
  const { cells } = await learnt([{ field: 'weight' }, { field: 'sex' }], files, { references: [] });
  expect(cells.map(({ resource }) => resource)).toEqual(['Observation', '']);
});

it('says who says what where sources disagree, and no later pass takes a side', async () => {
  const files = { 'a.csv': HEADER + SEX, 'b.csv': HEADER + SEX.replace('1=male; 2=female', '1=female; 2=male') };
  const { cells } = await learnt([{ field: 'sex' }], files, { pass: completeDraft });
  expect(cells[0]).toMatchObject({ review: 'needed', options: '' });
  expect(cells[0].why).toMatch(/1=male.* in a\.csv; .*1=female.* in b\.csv/);
});

it("keeps the form's own meaning of an answer", async () => {
  const options = [
    { answer: '1', display: 'Female' },
    { answer: '2', display: 'Male' },
  ];
  const { cells } = await learnt([{ field: 'sex', type: 'coded', options }], { 'a.csv': HEADER + SEX });
  expect(cells[0].options).toBe('1=female; 2=male');
});

it('copies a condition only with its fields', async () => {
  const when = `\${kind} = 'w'`;
  const files = { 'a.csv': HEADER + WEIGHT.replace(',,\n', `,${when},\n`) };
  expect((await learnt([{ field: 'weight' }], files)).cells[0]).toMatchObject({ when: '', review: 'needed' });
  const { cells } = await learnt([{ field: 'weight' }, { field: 'kind' }], files);
  expect(cells[0]).toMatchObject({ when, review: 'suggested' });
});

it('learns from a template, and passes over other JSON', async () => {
  const files = { 'anc.json': readFileSync('reference-templates/antenatal.json', 'utf8'), 'records.json': '[{"a":1}]' };
  const { cells, findings } = await learnt([{ field: 'v2_Berat_Badan' }], files);
  expect(cells[0]).toMatchObject({ resource: 'Observation', code: '29463-7', unit: 'kg', review: 'suggested' });
  expect(cells[0].why).toContain('anc.json');
  expect(findings).toEqual([]);
});

it('rejects a reference that is not there, and warns of a named one that teaches nothing', async () => {
  await expect(learnt([{ field: 'a' }], {}, { references: ['gone'] })).rejects.toMatchObject({
    findings: [{ code: 'unreadable-file' }],
  });
  const { findings } = await learnt([{ field: 'a' }], { 'r.csv': 'a,b\n1,2\n' }, { references: ['r.csv'] });
  expect(findings).toMatchObject([{ code: 'reference-not-read' }]);
});

it('learns nine in ten of the rows that the shipped dictionaries share', async () => {
  const [, withLabels] = await evaluateLearning();
  expect(Number(/\((\d+)%\)/.exec(withLabels)[1])).toBeGreaterThanOrEqual(90);
}, 60_000);

it("a mother's row agrees with that of a form which has only one patient", async () => {
  const name = (subject) => `field,resource,path,subject\nnama_ibu,Patient,name.text,${subject}\n`;
  const { cells } = await learnt([{ field: 'nama_ibu' }], { 'a.csv': name(''), 'b.csv': name('mother') });
  expect(cells).toMatchObject([{ path: 'name.text', review: 'suggested' }]);
});

it('a form without a baby learns no row for one', async () => {
  const both = 'field,resource,path,subject\ncity,Patient,address.city,\ncity,Patient,address.city,baby\n';
  const { cells } = await learnt([{ field: 'city' }], { 'a.csv': both });
  expect(cells.map(({ path, subject }) => [path, subject])).toEqual([['address.city', undefined]]);
});
