import { appendFileSync, existsSync, readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { runWorkflow } from '../export/support/openfn.js';
import { fhirloom } from '../support/command.js';
import { folderWith, textAt } from '../support/files.js';
import { codesOf } from '../support/forms.js';

const patient = (optionalFields, more) => ({ resources: [{ resourceType: 'Patient', optionalFields, ...more }] });
const TEMPLATE = patient({ 'name.0.text': '[nama]' });
const EXPORT = ['export', 'openfn', 'form.json', '--out', 'out', '--json'];

it("exports a project's source by its name, and the job gives what convert prints", async () => {
  const record = { _uuid: 'r1', nama: 'Sari Contoh' };
  const folder = folderWith({ 'project/structure/form.json': TEMPLATE, 'record.json': record });
  const { status, stdout } = fhirloom(folder, ['export', 'openfn', 'form', '--out', 'out', '--project', 'project']);
  expect(status).toBe(0);
  expect(stdout).toContain('[no-credential-owner]');
  expect(readdirSync(join(folder, 'out'), { recursive: true }).sort()).toEqual([
    'fhirloom-export.json',
    'jobs',
    'jobs/convert.js',
    'jobs/report-failure.js',
    'jobs/upload.js',
    'project.yaml',
    'workflow.json',
  ]);
  const [state] = await runWorkflow(join(folder, 'out'), [{ state: { data: record } }]);
  expect(`${state.bundleText}\n`).toBe(
    fhirloom(folder, ['convert', 'form', 'record.json', '--project', 'project']).stdout,
  );
});

it('a later export replaces its own files, remembers the credential, and loses no edit without --force', () => {
  const folder = folderWith({ 'form.json': TEMPLATE });
  const [convertJob, uploadJob] = ['convert', 'upload'].map((name) => join(folder, `out/jobs/${name}.js`));
  const useField = (field) =>
    writeFileSync(join(folder, 'form.json'), JSON.stringify(patient({ 'name.0.text': field })));
  fhirloom(folder, [...EXPORT, '--owner', 'admin@example.org', '--credential', 'HAPI FHIR']);

  appendFileSync(uploadJob, '// mine');
  useField('[second]');
  expect(fhirloom(folder, EXPORT).json).toMatchObject({ ok: true, findings: [{ code: 'edited-file-kept' }] });
  expect(textAt(uploadJob)).toContain('// mine');
  expect(textAt(convertJob)).toContain('[second]');
  expect(textAt(folder, 'out/project.yaml')).toContain('credential: admin@example.org-HAPI-FHIR');

  appendFileSync(convertJob, '// mine');
  useField('[third]');
  const refused = fhirloom(folder, EXPORT);
  expect([refused.status, refused.json.files, codesOf(refused.json.findings, 'error')]).toEqual([
    1,
    [],
    ['file-edited'],
  ]);
  expect(textAt(convertJob)).toContain('// mine');

  expect(fhirloom(folder, [...EXPORT, '--force']).json).toMatchObject({ ok: true, findings: [] });
  expect(textAt(convertJob) + textAt(uploadJob)).not.toContain('// mine');
});

it("leaves a folder with someone else's project.yaml as it is", () => {
  const folder = folderWith({ 'form.json': TEMPLATE, 'out/project.yaml': 'name: theirs' });
  expect(codesOf(fhirloom(folder, EXPORT).json.findings)).toEqual(['file-edited']);
  expect(readdirSync(join(folder, 'out'))).toEqual(['project.yaml']);
});

it.each([
  [1, 'merge-not-exported', [...EXPORT, '--strict']],
  [2, 'usage', ['export', 'openfn', 'form.json', '--json']],
  [2, 'unwritable-file', [...EXPORT, '--out', 'form.json']],
])('ends with %i on %s, and writes nothing', (status, code, args) => {
  const folder = folderWith({ 'form.json': patient({ 'name.0.text': '[nama]' }, { mergeWithExistingData: true }) });
  const result = fhirloom(folder, args);
  expect([result.status, codesOf(result.json.findings)]).toEqual([status, [code]]);
  expect(existsSync(join(folder, 'out'))).toBe(false);
});
