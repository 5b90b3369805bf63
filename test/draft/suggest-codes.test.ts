import { expect, it } from 'vitest';
import { evaluateCodes } from '../../scripts/eval/codes.js';
import { draftCells, formatDraft } from '../../src/draft/draft.js';
import { suggestCodes } from '../../src/draft/suggest-codes.js';
import { SNOMED_CT } from '../../src/fhir/terminology/systems.js';
import { openProject } from '../../src/project/project.js';
import { fhirloom } from '../support/command.js';
import { folderWith } from '../support/files.js';
import { expansionOf, projectWithServer } from '../support/terminology-server.js';

async function suggested(rows, { folder = folderWith(), source = 'xlsform' } = {}) {
  const context = { project: await openProject(folder), file: 'form.xlsx', references: [] };
  return (await suggestCodes({ source, rows, findings: [] }, context)).rows;
}

const asked = (description, type, rest) => ({ field: 'q1', description, type, ...rest });
const cellsOf = async (row, ...others) => draftCells((await suggested([row, ...others]))[0]);
const choices = (...labels) => labels.map((display, at) => ({ answer: `${at + 1}`, display }));

it.each([
  [asked('Does the patient have a fever today?', 'boolean'), 'Condition', 'code', 'Fever'],
  [asked('Apakah ada sakit kepala?', 'coded', { options: choices('Ya', 'Tidak') }), 'Condition', 'code', 'Headache'],
  [asked('TB', 'boolean'), 'Condition', 'code', 'Tuberculosis'],
  [asked('TB (cm)', 'numeric'), 'Observation', 'value[x]', 'Body height'],
  [{ field: 'kf1_suhu', type: 'numeric' }, 'Observation', 'value[x]', 'Body temperature'],
  [{ field: 'weight', type: 'numeric', group: 'vaccination' }, 'Observation', 'value[x]', 'Body weight'],
  [asked('Gravida', 'integer', { group: 'obstetric_history' }), 'Observation', 'value[x]', '[#] Pregnancies'],
  [asked('LMP', 'date'), 'Observation', 'valueDateTime', 'Date last menstrual period'],
  [asked('Blood glucose (mmol/L)', 'numeric'), 'Observation', 'value[x]', 'Glucose [Moles/volume] in Blood'],
  [asked('History of hypertension', 'boolean'), 'Observation', 'valueBoolean', 'History of hypertension'],
  [asked('Episiotomy performed', 'boolean'), 'Procedure', 'code', 'Episiotomy'],
  [asked('BCG', 'boolean'), 'Immunization', 'vaccineCode', 'BCG'],
  [asked('Measles vaccine given', 'boolean'), 'Immunization', 'vaccineCode', 'measles'],
  [asked('Measles', 'date', { group: 'immunizations' }), 'Immunization', 'occurrenceDateTime', 'measles'],
  [{ field: 'opv1_date', type: 'date' }, 'Immunization', 'occurrenceDateTime', 'OPV, Unspecified'],
])('%j is a %s', async (row, resource, path, display) => {
  expect(await cellsOf(row)).toMatchObject({ resource, path, display, review: 'suggested', why: expect.any(String) });
});

it.each([
  ['a denial', asked('No fever', 'boolean')],
  ['the past', asked('Have you ever had malaria?', 'boolean')],
  ['the past, in the name', asked('Asthma', 'boolean', { field: 'hx_asthma' })],
  ['the family, in the group', asked('Diabetes', 'boolean', { group: 'family_history' })],
  ["the family's past", asked('History of hypertension', 'boolean', { group: 'family' })],
  ['a relative', asked('Father has diabetes', 'boolean')],
  ['a mother who is not the patient', asked('Mother has diabetes', 'boolean')],
  ['advice', asked('Anaemia', 'boolean', { group: 'counselling' })],
  ['either of two', asked('Nausea or vomiting', 'boolean')],
  ['a sign', asked('HIV-', 'boolean')],
  ['a vaccine or its disease', asked('Measles', 'boolean')],
  ['a typo', asked('Fevr', 'boolean')],
  ['a finding with a number', asked('Cough', 'integer')],
  ['a unit that cannot measure it', asked('Weight (cm)', 'numeric')],
  ['a mass where the code is of moles', asked('Blood glucose (mg/dL)', 'numeric')],
  ['one number for two pressures', asked('Blood pressure', 'numeric')],
  ['an element of the Patient', asked('Date of birth', 'date')],
  ['what she knows', asked('Which danger signs does she know?', 'multi-select', { options: choices('Fever') })],
  ['a detail', asked('Fever', 'date', { cells: { resource: 'Condition', path: 'onsetDateTime' } })],
  [
    'a code in the record',
    asked('Fever', 'text', { cells: { resource: 'Condition', path: 'code', code_system: 'ICD-10' } }),
  ],
  [
    'a row with a code',
    asked('Fever', 'boolean', { cells: { resource: 'Condition', code_system: 'ICD-10', code: 'R50.9' } }),
  ],
  ['an ignored row', asked('Fever', 'boolean', { isIgnored: true })],
])('%s is left as it is', async (_, row) => {
  expect(await suggested([row])).toEqual([row]);
});

it('the mother is the patient of a form that identifies her', async () => {
  const cells = await cellsOf({ field: 'demam_ibu', type: 'boolean' }, { field: 'nama_ibu', type: 'text' });
  expect(cells.display).toBe('Fever');
});

it('gives a unit only where it is sure', async () => {
  const unitOf = async (label) => (await cellsOf(asked(label, 'numeric'))).unit;
  expect([await unitOf('Weight in lbs'), await unitOf('Pulse'), await unitOf('Weight')]).toEqual([
    '[lb_av]',
    '/min',
    undefined,
  ]);
});

it('keeps the resource that a row names, and that it is needed', async () => {
  const cells = { resource: 'Observation', path: 'valueBoolean', review: 'needed', why: 'Its unit is unknown.' };
  expect(await cellsOf(asked('Fever', 'boolean', { cells }))).toMatchObject({
    ...cells,
    code: '386661006',
    why: expect.stringMatching(/^Its unit is unknown\. .*386661006/),
  });
});

it('codes those options of a list of complaints that are names, and keeps their labels', async () => {
  const options = choices('Demam', 'Cough', 'Feels odd');
  expect(await cellsOf(asked('Symptoms', 'multi-select', { options }))).toMatchObject({
    resource: 'Condition',
    path: 'code',
    options: '1=SNOMED CT|386661006|Demam; 2=SNOMED CT|49727002|Cough; 3=Feels odd',
  });
});

it("asks a server about a form's labels, and about nothing from records", async () => {
  const lochia = { system: SNOMED_CT, code: '278072004', designation: [{ value: 'Lochia rubra (finding)' }] };
  const { folder, requests } = await projectWithServer(() => expansionOf(lochia));
  const row = asked('Lochia rubra', 'boolean', { values: ['Sari Dewi'] });
  await suggested([row, asked('Symptoms', 'coded', { options: choices('Sari Dewi') })], { folder, source: 'samples' });
  expect(requests).toEqual([]);
  expect((await suggested([row], { folder }))[0].cells).toMatchObject({ resource: 'Condition', code: '278072004' });
  expect(JSON.stringify(requests)).not.toContain('Sari');
});

it('what it suggests generates and converts, once accepted', async () => {
  const stated = (field, type, resource, path) => ({ field, type, cells: { resource, path } });
  const rows = await suggested([
    stated('name', 'text', 'Patient', 'name.text'),
    stated('visit', 'date', 'Encounter', 'period.start'),
    { field: 'weight_kg', type: 'numeric' },
    { field: 'bp', type: 'text' },
    { field: 'lmp', type: 'date' },
    { field: 'headache', type: 'coded', options: choices('Yes', 'No') },
    { field: 'anaemia', type: 'coded', options: choices('Yes', 'No') },
    { field: 'symptoms', type: 'multi-select', options: choices('Fever', 'Cough', 'None') },
    { field: 'episiotomy', type: 'boolean' },
    { field: 'bcg', type: 'boolean' },
    { field: 'bcg_date', type: 'date' },
  ]);
  const sample = {
    _uuid: 'a3c1f0de-5b7e-4c52-9d41-0f6e2b8a7c13',
    name: 'Ann',
    visit: '2024-05-02',
    weight_kg: 61,
    bp: '120/80',
    lmp: '2024-01-09',
    headache: '1',
    anaemia: '2',
  };
  const folder = folderWith({
    'form.csv': formatDraft(rows.map((row) => ({ ...row, cells: { ...row.cells, review: '' } }))),
    'samples.json': [{ ...sample, symptoms: '2', episiotomy: 'yes', bcg: 'yes', bcg_date: '2024-04-01' }],
  });
  const { stdout } = fhirloom(folder, ['generate', 'form.csv', 'samples.json', '--yes', '--no-llm', '--json']);
  expect(JSON.parse(stdout).findings.filter(({ severity }) => severity !== 'info')).toEqual([]);
  const { entry } = JSON.parse(fhirloom(folder, ['convert', 'form', 'samples.json']).stdout);
  const said = entry.flatMap(({ resource: { resourceType, code, vaccineCode } }) =>
    code || vaccineCode ? `${resourceType} ${(code ?? vaccineCode).coding[0].display}` : [],
  );
  expect(said.filter((it) => !/pressure/.test(it)).sort()).toEqual([
    'Condition Cough',
    'Condition Headache',
    'Immunization BCG',
    'Observation Body weight',
    'Observation Date last menstrual period',
    'Procedure Episiotomy',
  ]);
});

it("the evaluation scores the shipped dictionaries, and says that WHO's rows were not given", async () => {
  const lines = await evaluateCodes();
  expect(lines[0]).toContain('not scored');
  const [, codes, same] = lines.at(-1).match(/\d+/g).map(Number);
  expect(same / codes).toBeGreaterThan(0.9);
});
