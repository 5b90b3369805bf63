import { existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { homeVisit, loopbackClaude } from '../support/claude.js';
import { fhirloom } from '../support/command.js';
import { folderWith, jsonAt, ROOT, textAt } from '../support/files.js';
import { codesOf, dictionaryOf, VISIT, VISIT_ROWS } from '../support/forms.js';
import { connect } from './client.js';

const FORM = { dictionary: 'form.csv', samples: 'samples.csv', name: 'form' };

it('offers the ten tools, with their required arguments', async () => {
  const { tools } = await (await connect(folderWith())).client.listTools();
  expect(Object.fromEntries(tools.map(({ name, inputSchema }) => [name, inputSchema.required ?? []]))).toEqual({
    draft_dictionary: ['form'],
    search_codes: ['query'],
    describe_element: ['path'],
    plan: ['dictionary', 'samples'],
    answer: ['name', 'question', 'answer'],
    generate: ['dictionary', 'samples', 'name'],
    validate: ['name'],
    explain: ['name', 'field'],
    diff: ['old', 'new'],
    functions: [],
  });
});

it('refuses a project that is not there', () => {
  expect(fhirloom(folderWith(), ['mcp', '--project', 'gone'])).toMatchObject({ status: 2, stdout: '' });
});

it('generates what the command does, plans without writing, and asks no model though it has a key', async () => {
  const [folder, other, claude] = [homeVisit(), homeVisit(), await loopbackClaude(() => '{}')];
  const { call } = await connect(folder, { env: claude.env });
  const { mapping } = await call('plan', { ...FORM, show: 'berat_ibu' });
  expect(mapping).toMatchObject([{ row: 7, to: 'Observation.valueQuantity', code: 'LOINC 29463-7' }]);
  expect(readdirSync(folder)).toEqual(['form.csv', 'samples.csv']);
  await call('generate', { ...FORM, timezone: 'Asia/Makassar' });
  await call('draft_dictionary', { form: 'samples.csv' });
  fhirloom(other, ['generate', 'form.csv', 'samples.csv', '--yes', '--timezone', 'Asia/Makassar']);
  for (const file of ['structure/form.json', 'decisions/form.json', 'fhirloom.json'])
    expect(textAt(folder, file)).toBe(textAt(other, file));
  expect(claude.requests).toEqual([]);
});

it('keeps answers that come side by side, for the command too, and lets none overrule a person', async () => {
  const folder = homeVisit();
  const { call } = await connect(folder);
  const answer = (question, said, rest) => call('answer', { name: 'form', question, answer: said, ...rest });
  expect(codesOf((await answer('demam', 'Observation')).findings)).toEqual(['unknown-source']);
  const { open } = await call('plan', FORM);
  await Promise.all([answer('demam', 'observation'), answer('sakit_kepala', 'Observation', { byUser: true })]);
  expect(await call('plan', FORM)).toMatchObject({ answered: 2, open: open - 2 });

  const refused = [answer('demam', 'Procedure'), answer('nothing', 'Condition'), answer('sakit_kepala', 'Condition')];
  expect((await Promise.all(refused)).map(({ isError, findings }) => [isError, findings[0].code])).toEqual([
    [true, 'not-a-candidate'],
    [true, 'unknown-question'],
    [true, 'person-has-answered'],
  ]);
  const { decisions } = fhirloom(folder, ['generate', 'form.csv', 'samples.csv', '--json']).json;
  expect(decisions.filter(({ by }) => by !== 'default')).toMatchObject([
    { field: 'demam', answer: 'Observation', by: 'claude' },
    { field: 'sakit_kepala', answer: 'Observation', by: 'person' },
  ]);
  // A new server knows the source from fhirloom.json.
  const later = await (await connect(folder)).call('answer', { name: 'form', question: 'demam', answer: 'Condition' });
  expect(later).toMatchObject({ ok: true, answer: 'Condition' });
});

it("gives a dictionary's fault with its row and its fix, and writes no template", async () => {
  const folder = homeVisit();
  writeFileSync(join(folder, 'form.csv'), textAt(folder, 'form.csv').replace('Patient,birthDate', 'Patient,birthDat'));
  const { ok, isError, template, findings } = await (await connect(folder)).call('generate', FORM);
  expect([ok, isError, template]).toEqual([false, false, null]);
  expect(findings[0]).toMatchObject({ code: 'unknown-path', file: 'form.csv', row: 5, fix: 'Did you mean birthDate?' });
  expect(existsSync(join(folder, 'structure'))).toBe(false);
});

it('finds a fault that was edited in, shows it as a change, and repairs it only when told to', async () => {
  const folder = homeVisit();
  const { call } = await connect(folder);
  await call('generate', FORM);
  const good = textAt(folder, 'structure/form.json');
  writeFileSync(join(folder, 'old.json'), good);
  writeFileSync(join(folder, 'structure/form.json'), good.replace('"http://loinc.org"', '"http://loinc.org/"'));
  const changed = await call('diff', { old: 'old.json', new: 'form', records: 'samples.csv' });
  expect(changed).toMatchObject({ changed: true, bundles: { records: { total: 3, changed: 3 } } });
  expect(changed.changes[0]).toContain('http://loinc.org/');
  const failed = await call('validate', { name: 'form' });
  expect([failed.proven, failed.findings[0].fix]).toEqual([false, 'Write http://loinc.org.']);
  expect(await call('validate', { name: 'structure/form.json', fix: true })).toMatchObject({
    proven: true,
    repairs: 1,
  });
  expect(jsonAt(folder, 'structure/form.json')).toEqual(JSON.parse(good));
});

it('describes elements, and finds nothing for nonsense', async () => {
  const { call } = await connect(folderWith());
  const describe = (path) => call('describe_element', { path });
  expect((await describe('Patient.gender')).binding.codes).toEqual(['male', 'female', 'other', 'unknown']);
  expect((await describe('Observation.value[x]')).types).toContain('boolean');
  expect((await describe('Observation.valueQuantity')).children).toContain('unit 0..1 string');
  expect((await describe('Condition')).children).toContain('subject 1..1 Reference(Patient|Group)');
  expect(await describe('Condition.coding')).toMatchObject({ isError: true, findings: [{ code: 'unknown-path' }] });
  expect((await describe('Obsrvaton.code')).findings[0].fix).toBe('Did you mean Observation?');
  expect(await call('search_codes', { query: 'qzxv wkjq' })).toMatchObject({ ok: true, matches: [] });
});

it("lists a project's own functions, whose logging does not disturb the protocol", async () => {
  const definition = "{ description: 'The id of a village.', inputs: ['name'], outputs: ['id'], run: (name) => name }";
  const files = {
    'fhirloom.json': { functions: 'own.mjs' },
    'own.mjs': `console.log('hello'); export default { villageId: ${definition} };`,
  };
  const { call, faults } = await connect(folderWith(files));
  expect((await call('functions', { query: 'village' })).functions).toMatchObject([
    { description: 'The id of a village.' },
  ]);
  expect((await call('functions')).functions.join()).toContain('generateUUID');
  expect(faults).toEqual([]);
});

it('keeps every reply short, and says what it has left out', async () => {
  const fields = Array.from({ length: 200 }, (_, at) => `sign_${at}`);
  const rows = fields.map(
    (field) => `${field},${'A sign. '.repeat(40)},Condition or Observation,,SNOMED CT,386661006,,boolean`,
  );
  const folder = folderWith({
    'form.csv': dictionaryOf([...VISIT_ROWS, ...rows]),
    's.json': {
      ...VISIT,
      ...Object.fromEntries(
        fields.flatMap((field) => [
          [field, 'Ya'],
          [`spare_${field}`, 1],
        ]),
      ),
    },
    'pnc.csv': textAt(ROOT, 'dictionaries/postnatal.csv'),
    'pnc.json': textAt(ROOT, 'dictionaries/postnatal.samples.json'),
  });
  const { call, said } = await connect(folder);
  const planned = await call('plan', { dictionary: 'form.csv', samples: 's.json', show: '' });
  expect(planned).toMatchObject({ open: 200, moreFindings: { 'warning unmapped-field': 196 } });
  expect(planned.mapping.length + planned.leftOut.mapping).toBe(203);
  const last = await call('plan', { dictionary: 'form.csv', samples: 's.json', skip: 199 });
  expect(last.questions).toMatchObject([{ field: 'sign_199' }]);
  expect(await call('generate', { dictionary: 'pnc.csv', samples: 'pnc.json', name: 'pnc' })).toMatchObject({
    proven: true,
  });
  await call('explain', { name: 'pnc', field: 'nik_ibu' });
  await call('functions');
  expect(Math.max(...said.map(({ length }) => length))).toBeLessThanOrEqual(12_000);
});

it('follows a reference, a target and a locale as the command does', async () => {
  const files = { 'anc.json': textAt(ROOT, 'reference-templates/antenatal.json') };
  const [folder, other] = [homeVisit(files), homeVisit(files)];
  const { call } = await connect(folder);
  await call('generate', { ...FORM, references: ['anc.json'], target: 'satusehat', locale: 'id' });
  const flags = ['--reference', 'anc.json', '--target', 'satusehat', '--locale', 'id'];
  fhirloom(other, ['generate', 'form.csv', 'samples.csv', '--yes', ...flags]);
  expect(textAt(folder, 'structure/form.json')).toContain('getPatientIdWithFuzzyLogic');
  expect(textAt(folder, 'structure/form.json')).toBe(textAt(other, 'structure/form.json'));
});

it('uses suggested rows only with acceptSuggestions', async () => {
  const rows = ['nik,Patient,identifier.value,NIK,', 'nama,Patient,name.text,,suggested'];
  const folder = folderWith({
    'form.csv': ['field,resource,path,code_system,review', ...rows].join('\n'),
    'samples.csv': `nik,nama\n${VISIT.nik},Sari Contoh\n`,
  });
  const { call } = await connect(folder);
  const template = () => textAt(join(folder, 'structure/form.json'));
  expect(await call('generate', FORM)).toMatchObject({ ok: true });
  expect(template()).not.toContain('name.0.text');
  expect(await call('generate', { ...FORM, acceptSuggestions: true })).toMatchObject({ ok: true });
  expect(template()).toContain('name.0.text');
});

it('learns a draft from each of several references, files and folders alike', async () => {
  const folder = folderWith({
    'one.csv': dictionaryOf(['qa,First,Patient,name.text,,,,text']),
    'team/two.csv': dictionaryOf(['qb,Second,Patient,address.text,,,,text']),
    'new.csv': 'field,description,resource,path\nqa,First,,\nqb,Second,,\n',
  });
  await (await connect(folder)).call('draft_dictionary', { form: 'new.csv', references: ['one.csv', 'team'] });
  expect(textAt(join(folder, 'dictionaries/new.csv')).split('\n').slice(1, 3)).toEqual([
    expect.stringMatching(/^qa,.*name\.text.*one\.csv/),
    expect.stringMatching(/^qb,.*address\.text.*two\.csv/),
  ]);
});
