import { execFile } from 'node:child_process';
import { existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { BARE_ENV, BIN, fhirloom } from '../support/command.js';
import { jsonAt, textAt } from '../support/files.js';
import { codesOf, dictionaryOf, ROWS } from '../support/forms.js';
import { FORM, GENERATE, SAMPLE, smallForm, smallProject } from '../support/small-project.js';

describe('generate', () => {
  it("creates the project's files, and registers the source", () => {
    const folder = smallForm();
    const { status, stdout, stderr } = fhirloom(folder, [...GENERATE, '--project', 'out', '--name', 'anc']);
    expect([status, stdout.split('\n')[0]]).toEqual([
      0,
      `Wrote ${join('out/structure/anc.json')}: 0 errors, 0 warnings.`,
    ]);
    expect(stderr).toContain('Validating');
    expect(jsonAt(folder, 'out/fhirloom.json')).toMatchObject({
      formatVersion: 1,
      sources: { anc: { dictionary: '../form.csv', samples: '../samples.json', template: 'structure/anc.json' } },
    });
    expect(jsonAt(folder, 'out/structure/anc.json')).toMatchObject({ formatVersion: 1, name: 'anc', target: 'r4' });
    expect(jsonAt(folder, 'out/decisions/anc.json')).toEqual({ formatVersion: 1, decisions: [] });
    expect(jsonAt(folder, 'out/reports/anc/enriched_mapping.json').fields.at(-1)).toMatchObject({
      field: 'bb',
      unit: 'kg',
    });
    expect(jsonAt(folder, 'out/reports/anc/validation_report.json')).toMatchObject({
      ok: true,
      findings: [],
      layers: Array(8).fill({ ran: true, errors: 0 }),
      coverage: { mapped: 4, unmapped: [] },
    });
    expect(textAt(folder, 'out/reports/anc/bundle.json')).toContain('"value": 52.50');
    expect(textAt(folder, 'out/reports/.gitignore').split('\n')).toContain('*');
  });

  it('gives the same bytes in any time zone and locale', () => {
    const [first, second] = [
      { TZ: 'Pacific/Kiritimati', LC_ALL: 'tr_TR.UTF-8' },
      { TZ: 'America/St_Johns', LC_ALL: 'C' },
    ].map((env) => {
      const folder = smallForm({ 'samples.json': { ...SAMPLE, tanggal: '2024-03-05 23:30' } });
      fhirloom(folder, GENERATE, env);
      return ['structure/form.json', 'reports/form/bundle.json', 'fhirloom.json'].map((file) => textAt(folder, file));
    });
    expect(first).toEqual(second);
  });

  it('keeps a good template when a later run fails, and says where and why', () => {
    const folder = smallProject();
    const good = textAt(folder, 'structure/form.json');
    writeFileSync(join(folder, 'form.csv'), dictionaryOf([...FORM, ROWS.temperature.replace('8310-5', '8310-6')]));
    const { status, stdout } = fhirloom(folder, GENERATE);
    expect(status).toBe(1);
    expect(stdout).toContain('error  form.csv row 6 (suhu): LOINC code 8310-6 has a wrong check digit.');
    expect(stdout).toContain('\n       Did you mean 8310-5 "Body temperature"?');
    expect(textAt(folder, 'structure/form.json')).toBe(good);
    expect(jsonAt(folder, 'reports/form/validation_report.json').ok).toBe(false);
  });

  it('replaces a template that it did not generate only with --force', () => {
    const folder = smallForm({ 'structure/form.json': '[{ "resourceType": "Patient" }]' });
    const { status, json } = fhirloom(folder, [...GENERATE, '--json']);
    expect([status, codesOf(json.findings)]).toEqual([1, ['template-edited']]);
    expect(json.changes).toContainEqual(expect.objectContaining({ kind: 'added', fields: ['bb'] }));
    expect(jsonAt(folder, 'structure/form.json')).toEqual([{ resourceType: 'Patient' }]);
    expect(fhirloom(folder, [...GENERATE, '--force']).status).toBe(0);
    expect(jsonAt(folder, 'structure/form.json').resources).toHaveLength(3);
  });

  it('does not take other line ends for an edit', () => {
    const folder = smallProject();
    writeFileSync(join(folder, 'structure/form.json'), textAt(folder, 'structure/form.json').replaceAll('\n', '\r\n'));
    expect(fhirloom(folder, [...GENERATE, '--timezone', 'Asia/Jakarta']).status).toBe(0);
  });

  it("remembers a source's options, and keeps what else fhirloom.json holds", () => {
    const folder = smallForm({ 'fhirloom.json': { settings: { clinic: '7' }, _note: 'ours' } });
    fhirloom(folder, [...GENERATE, '--timezone', 'Asia/Makassar']);
    fhirloom(folder, GENERATE);
    expect(jsonAt(folder, 'structure/form.json').timezone).toBe('Asia/Makassar');
    expect(jsonAt(folder, 'fhirloom.json')).toMatchObject({ settings: { clinic: '7' }, _note: 'ours' });
  });

  it('registers every source when several are generated at once', async () => {
    const folder = smallForm();
    const names = ['a', 'b', 'c', 'd'];
    const run = (name) =>
      promisify(execFile)(process.execPath, [BIN, ...GENERATE, '--name', name], { cwd: folder, env: BARE_ENV });
    await Promise.all(names.map(run));
    expect(Object.keys(jsonAt(folder, 'fhirloom.json').sources).sort()).toEqual(names);
  });

  it('fails on a warning only with --strict', () => {
    const folder = smallForm({ 'samples.json': { ...SAMPLE, extra: 1 } });
    expect([fhirloom(folder, [...GENERATE, '--strict']).status, fhirloom(folder, GENERATE).status]).toEqual([1, 0]);
  });

  it("shows control characters in a user's text by their escapes", () => {
    const { stdout } = fhirloom(smallForm({ 'samples.json': { ...SAMPLE, 'a\u001b[2Jb': 1 } }), GENERATE);
    expect(stdout).toContain('a\\u001b[2Jb');
    expect(stdout).not.toContain('\u001b');
  });

  it.each([
    ['a missing file', ['generate', 'none.csv', 'samples.json'], {}, 'unreadable-file'],
    ['broken samples', GENERATE, { 'samples.json': '{"nik":' }, 'invalid-json'],
    ['samples of another form', GENERATE, { 'samples.json': { other: 1 } }, 'samples-do-not-match'],
    ['a name that is a path', [...GENERATE, '--name', '../x'], {}, 'invalid-name'],
    ['an unknown zone', [...GENERATE, '--timezone', 'Asia/Atlantis'], {}, 'unknown-timezone'],
    ['an unknown target', [...GENERATE, '--target', 'r9'], {}, 'unknown-target'],
    ['an unknown flag', [...GENERATE, '--fast'], {}, 'usage'],
    ['a wrong default', GENERATE, { 'defaults.md': 'visit-end: never' }, 'invalid-default'],
    ['a later format', GENERATE, { 'fhirloom.json': { formatVersion: 99 } }, 'newer-format'],
    ['functions that do not load', GENERATE, { 'fhirloom.json': { functions: 'none.mjs' } }, 'invalid-function'],
  ])('exits 2 and writes no template on %s', (_, args, files, code) => {
    const folder = smallForm(files);
    const { status, json, stderr } = fhirloom(folder, [...args, '--json']);
    expect([status, json.ok, codesOf(json.findings)]).toEqual([2, false, [code]]);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(existsSync(join(folder, 'structure'))).toBe(false);
  });
});
