import { existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect, it } from 'vitest';
import { homeVisit } from '../support/claude.js';
import { textAt } from '../support/files.js';
import { connect } from './client.js';

const FORM = { dictionary: 'form.csv', samples: 'samples.csv', name: 'form' };
const REFUSED = { isError: true, findings: [{ code: 'outside-project' }] };
const OPTIONS = 'answer,display\nrubra,Red\n';

/** A project, and a folder beside it that has the same files. */
async function twoFolders(filesWith = () => ({})) {
  const outside = homeVisit({ 'options.csv': OPTIONS, 'own.mjs': "throw new Error('It was run.');" });
  const up = `../${basename(outside)}`;
  const folder = homeVisit(filesWith(up));
  const before = readdirSync(outside);
  const link = (target, name) => symlinkSync(join(outside, target), join(folder, name));
  return {
    folder,
    outside,
    up,
    link,
    isUntouched: () => readdirSync(outside).join() === before.join(),
    ...(await connect(folder)),
  };
}

it('refuses every argument that leads out, by dots, by an absolute path or by a link', async () => {
  const { call, up, outside, link, isUntouched } = await twoFolders();
  link('.', 'door');
  for (const way of [up, outside, 'door']) {
    const file = `${way}/form.csv`;
    const calls = [
      ...['dictionary', 'samples', 'defaults', 'fieldMap'].map((key) => ['plan', { ...FORM, [key]: file }]),
      ...['references', 'ig'].map((key) => ['generate', { ...FORM, [key]: [way] }]),
      ['draft_dictionary', { form: file }],
      ['draft_dictionary', { form: 'samples.csv', out: `${way}/new/draft.csv` }],
      ['draft_dictionary', { form: 'samples.csv', references: [way] }],
      ['validate', { name: file }],
      ['explain', { name: file, field: 'demam' }],
      ['diff', { old: file, new: 'form.csv' }],
      ['diff', { old: 'form.csv', new: 'form.csv', records: file }],
    ];
    for (const [tool, input] of calls) expect(await call(tool, input), JSON.stringify(input)).toMatchObject(REFUSED);
  }
  expect((await call('generate', { ...FORM, name: `${up}/x` })).findings[0].code).toBe('invalid-name');
  expect(isUntouched()).toBe(true);
});

it('takes an absolute path and a link that stay inside', async () => {
  const { call, folder } = await twoFolders();
  symlinkSync('samples.csv', join(folder, 'alias.csv'));
  const generated = await call('generate', { ...FORM, dictionary: join(folder, 'form.csv'), samples: 'alias.csv' });
  expect(generated.proven).toBe(true);
});

it.each([
  ['structure', '.'],
  ['reports', '.'],
  ['decisions/form.json', 'yet-to-be.json'],
  ['fhirloom.json', 'yet-to-be.json'],
  ['defaults.md', 'form.csv'],
  ['team/deep.csv', 'form.csv'],
])('refuses to go through the link %s', async (name, target) => {
  const { call, folder, link, isUntouched } = await twoFolders();
  for (const made of ['decisions', 'team']) mkdirSync(join(folder, made));
  link(target, name);
  expect(await call('generate', { ...FORM, references: ['team'] })).toMatchObject(REFUSED);
  expect(isUntouched()).toBe(true);
});

it("refuses a dictionary's file of options that is outside, and reads one that is inside", async () => {
  const { call, folder, up, link } = await twoFolders(() => ({ 'options.csv': OPTIONS }));
  link('options.csv', 'linked.csv');
  const form = textAt(folder, 'form.csv');
  const plan = (file) => {
    writeFileSync(join(folder, 'form.csv'), form.replace(/rubra=.*/, `@${file}`));
    return call('plan', FORM);
  };
  for (const file of [`${up}/options.csv`, 'linked.csv'])
    expect((await plan(file)).findings).toMatchObject([{ code: 'outside-project', file: 'form.csv', row: 13 }]);
  expect((await plan('options.csv')).ok).toBe(true);
});

it('refuses one in a dictionary of another layout too', async () => {
  const header = 'Name of the variable in the form,FHIR resource type,FHIR element path,List of response options';
  const { call } = await twoFolders((up) => ({
    'team.csv': `${header}\nlokia,Observation,value[x],@${up}/options.csv\n`,
  }));
  expect(await call('draft_dictionary', { form: 'team.csv' })).toMatchObject(REFUSED);
});

it.each([
  ['functions', (up) => ({ functions: `${up}/own.mjs` })],
  ['terminology', (up) => ({ terminology: { files: [{ path: `${up}/options.csv` }] } })],
])('refuses a project whose %s are outside', async (_, configWith) => {
  const { call } = await twoFolders((up) => ({ 'fhirloom.json': configWith(up) }));
  expect(await call('search_codes', { query: 'fever' })).toMatchObject(REFUSED);
});

it('refuses a source that is registered with a file outside, and keeps it while working on another', async () => {
  const { call, folder, up } = await twoFolders((up) => ({
    'fhirloom.json': { sources: { far: { dictionary: `${up}/form.csv`, samples: 'samples.csv' } } },
  }));
  expect(await call('validate', { name: 'far' })).toMatchObject(REFUSED);
  expect(await call('answer', { name: 'far', question: 'demam', answer: 'Condition' })).toMatchObject(REFUSED);
  expect((await call('generate', FORM)).proven).toBe(true);
  expect(textAt(folder, 'fhirloom.json')).toContain(`${up}/form.csv`);
});

it('drafts into no file that exists, and into none but a CSV', async () => {
  const { call, folder } = await twoFolders();
  const form = textAt(folder, 'form.csv');
  expect((await call('draft_dictionary', { form: 'samples.csv', out: 'form.csv' })).findings[0].code).toBe(
    'file-exists',
  );
  expect((await call('draft_dictionary', { form: 'samples.csv', out: '.mcp.json' })).isError).toBe(true);
  expect([textAt(folder, 'form.csv'), existsSync(join(folder, '.mcp.json'))]).toEqual([form, false]);
});
