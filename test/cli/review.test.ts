import { cpSync, existsSync, readdirSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fhirloom } from '../support/command.js';
import { folderWith, jsonAt, ROOT, textAt } from '../support/files.js';
import { codesOf, dictionaryOf, ROWS } from '../support/forms.js';
import { handWritten, RECORD } from '../support/hand-written.js';
import { FORM, GENERATE, SAMPLE, smallProject } from '../support/small-project.js';

const TEMPLATE = 'structure/form.json';
const MEASURED = ['29463-7', '3141-9'];
const CODE_CHANGE = '~ bb: LOINC 29463-7 → 3141-9  [breaking: the meaning changes]';

const replaceIn = (folder, file, from, to) => writeFileSync(join(folder, file), textAt(folder, file).replace(from, to));

const generated = smallProject();

/** The project as git would clone it: without its reports. */
function clone(from = generated) {
  const folder = folderWith();
  cpSync(from, folder, { recursive: true });
  rmSync(join(folder, 'reports'), { recursive: true });
  return folder;
}

const contentsOf = (folder) =>
  readdirSync(folder, { recursive: true }).map((file) => [
    file,
    statSync(join(folder, file)).isFile() && textAt(folder, file),
  ]);

it('one changed code in the postnatal dictionary is one line, and a hand edit survives it in a fresh clone', () => {
  const first = folderWith({
    'pnc.csv': textAt(ROOT, 'dictionaries/postnatal.csv'),
    'samples.json': textAt(ROOT, 'dictionaries/postnatal.samples.json'),
  });
  expect(fhirloom(first, ['generate', 'pnc.csv', 'samples.json', '--yes', '--no-llm']).status).toBe(0);
  replaceIn(first, 'structure/pnc.json', '"status": "final"', '"status": "preliminary"');
  const folder = clone(first);
  replaceIn(folder, 'pnc.csv', /(?<=kf2_berat_badan,.*)29463-7/, '3141-9');
  expect(fhirloom(folder, ['generate', '--all']).status).toBe(0);
  const before = join(first, 'structure/pnc.json');
  expect(fhirloom(folder, ['diff', before, 'pnc']).stdout).toBe(
    '~ kf2_berat_badan: LOINC 29463-7 → 3141-9  [breaking: the meaning changes]\n1 change, 1 breaking.\n',
  );
  expect(textAt(folder, 'structure/pnc.json').replace('3141-9', '29463-7')).toBe(textAt(before));
}, 600_000);

describe('regeneration', () => {
  it('leaves a file that says it all already as it was formatted', () => {
    const folder = clone();
    const text = JSON.stringify(jsonAt(folder, TEMPLATE)).replace('"final"', '"amended"');
    writeFileSync(join(folder, TEMPLATE), text);
    expect([fhirloom(folder, GENERATE).status, textAt(folder, TEMPLATE)]).toEqual([0, text]);
    expect(textAt(folder, 'reports/form/review.html')).toContain('status final → amended');
  });

  it('stops at a conflict, until a side is preferred', () => {
    const folder = clone();
    replaceIn(folder, TEMPLATE, '29463-7', '8335-2');
    replaceIn(folder, 'form.csv', ...MEASURED);
    const kept = [textAt(folder, TEMPLATE), textAt(folder, 'baselines/form.json')];
    const { status, stdout } = fhirloom(folder, GENERATE);
    expect([status, textAt(folder, TEMPLATE), textAt(folder, 'baselines/form.json')]).toEqual([1, ...kept]);
    expect(stdout).toContain('Edited by hand: bb: LOINC 29463-7 → 8335-2. Generated now: bb: LOINC 29463-7 → 3141-9.');
    const { json } = fhirloom(folder, [...GENERATE, '--prefer', 'edited', '--json']);
    expect([json.ok, textAt(folder, TEMPLATE)]).toEqual([true, kept[0]]);
    expect(codesOf(json.findings)).toEqual(expect.arrayContaining(['code-differs', 'conflict-settled']));
    expect(fhirloom(folder, ['generate', '--check']).status).toBe(0);
  });

  it('validates the merged template, and does not write one that fails', () => {
    const folder = clone();
    replaceIn(folder, TEMPLATE, '"final"', '"done"');
    replaceIn(folder, 'form.csv', ...MEASURED);
    const { status, json } = fhirloom(folder, [...GENERATE, '--json']);
    expect([status, json.findings.find(({ severity }) => severity === 'error').path]).toEqual([1, 'status']);
    expect(textAt(folder, TEMPLATE)).not.toContain('3141-9');
  });

  it('leaves a file whose JSON was broken, unless forced', () => {
    const folder = clone();
    writeFileSync(join(folder, TEMPLATE), '<<<<<<< HEAD');
    expect(codesOf(fhirloom(folder, [...GENERATE, '--json']).json.findings)).toEqual(['template-edited']);
    expect([fhirloom(folder, [...GENERATE, '--force']).status, textAt(folder, TEMPLATE)]).toEqual([
      0,
      textAt(generated, TEMPLATE),
    ]);
  });
});

describe('generate --check', () => {
  it('passes a current template, and writes nothing', () => {
    const folder = clone();
    const before = contentsOf(folder);
    const { status, json } = fhirloom(folder, [...GENERATE, '--check', '--json']);
    expect([status, json.state, contentsOf(folder)]).toEqual([0, 'current', before]);
  });

  it("fails a stale one with the diff, and annotates the dictionary's line", () => {
    const folder = clone();
    writeFileSync(
      join(folder, 'form.csv'),
      dictionaryOf(FORM)
        .replace(...MEASURED)
        .replace(',Name,', ',"Full\nname",'),
    );
    const before = contentsOf(folder);
    const { status, stdout } = fhirloom(folder, ['generate', '--check', '--all', '--annotations']);
    expect([status, contentsOf(folder)]).toEqual([1, before]);
    expect(stdout).toContain(CODE_CHANGE);
    expect(stdout).toContain('::warning file=form.csv,line=6,title=bb (template-change)::bb: LOINC 29463-7 → 3141-9');
    expect(stdout).toContain('::error file=structure/form.json,title=template-stale::The template is stale');
  });

  it('tells the state of every source, whatever is wrong with the others', () => {
    const folder = clone();
    const { form } = jsonAt(folder, 'fhirloom.json').sources;
    const sources = {
      gone: { ...form, dictionary: 'none.csv', template: undefined },
      missing: { ...form, template: undefined },
      wrong: { ...form, dictionary: 'wrong.csv', template: undefined },
      form,
      byHand: { template: 'by-hand.json' },
    };
    writeFileSync(join(folder, 'fhirloom.json'), JSON.stringify({ sources }));
    writeFileSync(join(folder, 'by-hand.json'), '[{ "resourceType": "Patiant" }]');
    writeFileSync(join(folder, 'wrong.csv'), dictionaryOf([...FORM, ROWS.temperature.replace('8310-5', '8310-6')]));
    replaceIn(folder, TEMPLATE, '"final"', '"done"');
    const { status, json } = fhirloom(folder, ['generate', '--check', '--all', '--json']);
    expect([status, json.sources.map(({ state }) => state)]).toEqual([
      2,
      ['unreadable', 'stale', 'invalid', 'invalid', 'invalid'],
    ]);
    expect(existsSync(join(folder, 'reports'))).toBe(false);
  });

  it.each([
    [['generate', '--all'], 'no-sources'],
    [[...GENERATE, '--all'], 'usage'],
  ])('refuses %s', (args, code) => {
    const { status, json } = fhirloom(folderWith(), [...args, '--json']);
    expect([status, codesOf(json.findings)]).toEqual([2, [code]]);
  });
});

describe('diff', () => {
  const folder = clone();
  writeFileSync(join(folder, 'new.json'), textAt(folder, TEMPLATE).replace(...MEASURED));
  writeFileSync(
    join(folder, 'records.json'),
    JSON.stringify([SAMPLE, { ...SAMPLE, _uuid: 'r2', tanggal: '', bb: '' }]),
  );

  it('exits 1 on a change only with --exit-code', () => {
    const statuses = [['new.json'], ['new.json', '--exit-code'], [TEMPLATE, '--exit-code']].map(
      (args) => fhirloom(folder, ['diff', 'form', ...args]).status,
    );
    expect(statuses).toEqual([0, 1, 0]);
  });

  it('counts how the Bundles of some records change', () => {
    const { json } = fhirloom(folder, ['diff', 'form', 'new.json', '--records', 'records.json', '--json']);
    expect(json).toMatchObject({
      ok: true,
      breaking: true,
      changes: [{ kind: 'code', fields: ['bb'], impact: 'meaning' }],
      bundles: {
        records: { total: 2, changed: 1 },
        resources: { changed: 1, unchanged: 3, withNewId: 0 },
        effects: [{ fields: ['bb'], records: 1, example: { record: 1, before: '29463-7', after: '3141-9' } }],
      },
    });
  });

  it("takes git's copies of a template without a name for one template, and an empty file for none", () => {
    const { resources } = handWritten().template;
    const other = folderWith({ 'a1_anc.json': resources, 'anc.json': { resources }, empty: '', 'r.json': RECORD });
    expect(fhirloom(other, ['diff', 'a1_anc.json', 'anc.json', '--records', 'r.json', '--exit-code']).status).toBe(0);
    expect(fhirloom(other, ['diff', 'empty', 'anc.json']).stdout).toContain(
      '+ berat_badan: now mapped, to Observation LOINC 29463-7\n',
    );
  });

  it('writes Markdown, and a page with the rows of the dictionary', () => {
    const print = (format) =>
      fhirloom(folder, ['diff', 'form', 'new.json', '--records', 'records.json', '--format', format]).stdout;
    expect(print('markdown')).toContain('| `bb` | `LOINC 29463-7 → 3141-9` | **breaking: the meaning changes** |');
    expect(print('html')).toMatch(/^<!doctype html>.*LOINC 29463-7 → 3141-9.*Body weight in kg.*52\.50 kg/s);
  });
});
