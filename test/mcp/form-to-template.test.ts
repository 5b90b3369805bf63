import { execFileSync } from 'node:child_process';
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { extract } from 'tar';
import { expect, it } from 'vitest';
import { csvCell } from '../../src/input/csv-text.js';
import { BARE_ENV } from '../support/command.js';
import { folderWith, jsonAt, ROOT, textAt } from '../support/files.js';
import { NIK, OTHER_NIK } from '../support/forms.js';
import { workbook } from '../support/workbook.js';
import { connect } from './client.js';

const project = () =>
  folderWith({
    'visit.xlsx': workbook({
      survey: [
        ['type', 'name', 'label'],
        ['text', 'nik', 'NIK'],
        ['text', 'nama', 'Name'],
        ['date', 'tanggal', 'Day of the visit'],
        ['decimal', 'bb', 'Body weight in kg'],
        ['select_one yn', 'demam', 'Fever'],
      ],
      choices: [
        ['list_name', 'name', 'label'],
        ['yn', 'yes', 'Yes'],
        ['yn', 'no', 'No'],
      ],
    }),
    'samples.json': [
      { _uuid: 'a', nik: NIK, nama: 'Sari Contoh', tanggal: '2024-03-05', bb: 58.5, demam: 'yes' },
      { _uuid: 'b', nik: OTHER_NIK, nama: 'Dewi Contoh', tanggal: '2024-03-06', bb: 61, demam: 'no' },
    ],
  });

/** Fills in a drafted dictionary, as a model does with its own editor. */
function fillIn(file, cellsByField) {
  const drafted = parse(textAt(file), { bom: true, columns: true });
  const rows = drafted.map(({ field, description, type }) => ({ field, description, type, ...cellsByField[field] }));
  const header = [...new Set(rows.flatMap(Object.keys))];
  const lines = [header, ...rows.map((row) => header.map((column) => csvCell(row[column] ?? '')))];
  writeFileSync(file, lines.map((cells) => `${cells.join(',')}\n`).join(''));
}

async function goFromFormToTemplate(folder, { call, said }) {
  const { dictionary, fields } = await call('draft_dictionary', { form: 'visit.xlsx' });
  expect([dictionary, fields]).toEqual([join('dictionaries', 'visit.csv'), 5]);

  const coded = async (query, system) => {
    const [{ code, display }] = (await call('search_codes', { query, system })).matches;
    return { code_system: system, code, display };
  };
  const { path } = await call('describe_element', { path: 'observation.valuequantity.value' });
  fillIn(join(folder, dictionary), {
    nik: { resource: 'Patient', path: 'identifier.value', code_system: 'NIK' },
    nama: { resource: 'Patient', path: 'name.text' },
    tanggal: { resource: 'Encounter', path: 'period.start' },
    bb: { path, ...(await coded('body weight', 'LOINC')) },
    demam: { resource: 'Condition or Observation', type: 'boolean', ...(await coded('fever', 'SNOMED CT')) },
  });

  const source = { dictionary, samples: 'samples.json' };
  const { questions } = await call('plan', source);
  expect(questions).toMatchObject([{ field: 'demam', candidates: ['Condition', 'Observation'], default: 'Condition' }]);
  await call('answer', { name: 'anc', question: questions[0].id, answer: 'Observation', why: 'It is a sign.' });

  const generated = await call('generate', { ...source, name: 'anc' });
  expect(generated).toMatchObject({ ok: true, proven: true, template: join('structure', 'anc.json'), open: 0 });
  expect(await call('validate', { name: 'anc' })).toMatchObject({ proven: true, records: { converted: 2 } });
  expect((await call('explain', { name: 'anc', field: 'demam' })).basis).toContainEqual({
    fact: 'resource',
    kind: 'answered',
    ground: 'It is a sign.',
  });

  const sent = jsonAt(folder, 'reports/anc/bundle.json').entry.map(({ resource }) => resource);
  const observed = (code) => sent.find((it) => it.resourceType === 'Observation' && it.code.coding[0].code === code);
  expect(observed('29463-7').valueQuantity).toMatchObject({ value: 58.5, code: 'kg' });
  expect(observed('386661006').valueBoolean).toBe(true);
  expect(said.join()).not.toMatch(/Sari|Dewi|990101|2024-03|58\.5/);
}

it('a client goes from a form to a proven template', async () => {
  const folder = project();
  await goFromFormToTemplate(folder, await connect(folder));
});

it('and does so with the packed tarball, started as setup has registered it', async () => {
  const [folder, scratch] = [project(), folderWith()];
  const pack = ['pack', '--ignore-scripts', '--offline', '--silent', '--pack-destination', scratch];
  const env = { ...BARE_ENV, HOME: scratch, npm_config_update_notifier: 'false' };
  const tarball = execFileSync('npm', pack, { cwd: ROOT, env, encoding: 'utf8' }).trim().split('\n').at(-1);
  const installed = join(folder, 'node_modules/fhirloom');
  mkdirSync(installed, { recursive: true });
  await extract({ file: join(scratch, tarball), cwd: installed, strip: 1 });
  // Only the production dependencies are in reach, and nothing is downloaded.
  const { dependencies, bin } = jsonAt(installed, 'package.json');
  for (const name of Object.keys(dependencies)) {
    mkdirSync(dirname(join(folder, 'node_modules', name)), { recursive: true });
    symlinkSync(join(ROOT, 'node_modules', name), join(folder, 'node_modules', name));
  }

  execFileSync(process.execPath, [join(installed, bin.fhirloom), 'setup', 'claude-code'], { cwd: folder, env });
  expect(textAt(folder, '.claude/skills/fhirloom-plan/SKILL.md')).toContain('draft_dictionary');
  expect(textAt(folder, '.mcp.json')).not.toContain(folder);
  const { command, args } = jsonAt(folder, '.mcp.json').mcpServers.fhirloom;
  const expanded = args.map((it) => it.replace(/\$\{CLAUDE_PROJECT_DIR:-\.\}/, folder));
  await goFromFormToTemplate(folder, await connect(folder, { command, args: expanded }));
}, 300_000);
