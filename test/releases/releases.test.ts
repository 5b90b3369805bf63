/**
 * Each folder here holds a project as a release wrote it, with the Bundles that it gave and what a server then held.
 * 0.1.0 is commit 9abf47e. Never write these files again with later code: they stand for what users have stored.
 */
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { start } from '../deliver/support/clinic.js';
import { bigQueryServer } from '../deliver/support/bigquery.js';
import { ENTERED_IN_ERROR } from '../deliver/support/chart.js';
import { fhirServer } from '../deliver/support/fhir-server.js';
import { CLIENT } from '../deliver/support/loopback.js';
import { satuSehatServer } from '../deliver/support/satusehat.js';
import { fhirloom } from '../support/command.js';
import { folderWith, jsonAt, textAt } from '../support/files.js';

const NOTE = 'Weighed on the household scale.';
const linesOf = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));
const idsOf = (bundles) => bundles.map(({ entry }) => entry.map(({ resource }) => resource.id));

describe.each(['0.1.0'])('a project of release %s', (release) => {
  const stored = (...path) => textAt(import.meta.dirname, release, ...path);

  function open() {
    const folder = folderWith();
    cpSync(join(import.meta.dirname, release, 'project'), folder, { recursive: true });
    const edit = (file, from, to) => writeFileSync(join(folder, file), textAt(folder, file).replace(from, to));
    const records = (name) => `forms/${name}.records.csv`;
    return {
      folder,
      edit,
      convert: (name) => fhirloom(folder, ['convert', name, records(name)]),
      generate: (name) =>
        fhirloom(folder, ['generate', `forms/${name}.csv`, records(name), '--yes', '--no-llm', '--json']).json,
      // The log names its server, and a test's port is never the same twice.
      moveLog: (name, server) => edit(`runs/${name}/log.ndjson`, /http:\/\/127\.0\.0\.1:\d+/g, server.origin),
      run: async (name, server, variables, ...flags) =>
        (
          await start(folder, ['run', name, '--from', records(name), '--server', server.base, '--json', ...flags], variables)
            .ended
        ).json,
    };
  }

  it.each(['home-visit', 'clinic'])('converts %s to the same Bundles', (name) => {
    expect(open().convert(name).stdout).toBe(stored(`${name}.bundles.ndjson`));
  });

  it('regenerates home-visit to the same Bundles, with its settings and answers as they are', () => {
    const { folder, generate, convert } = open();
    expect(generate('home-visit').ok).toBe(true);
    expect(convert('home-visit').stdout).toBe(stored('home-visit.bundles.ndjson'));
    for (const file of ['fhirloom.json', 'decisions/home-visit.json'])
      expect(textAt(folder, file), file).toBe(stored('project', file));
  });

  it('regenerates clinic to the same ids and values, and adds only what SatuSehat expects', () => {
    const { folder, generate, convert } = open();
    expect(generate('clinic').ok).toBe(true);
    const withoutHistory = (key, value) => (key === 'statusHistory' ? undefined : value);
    const released = JSON.parse(JSON.stringify(linesOf(stored('clinic.bundles.ndjson')), withoutHistory));
    expect(convert('clinic').bundles).toMatchObject(released);
    expect(textAt(folder, 'fhirloom.json')).toBe(stored('project', 'fhirloom.json'));
    expect(jsonAt(folder, 'decisions/clinic.json').decisions).toEqual(
      expect.arrayContaining(JSON.parse(stored('project', 'decisions/clinic.json')).decisions),
    );
  });

  it("keeps the ids, the hand edit and a person's answer when the dictionary changes", () => {
    const { folder, edit, generate, convert } = open();
    edit('forms/home-visit.csv', 'Color of lochia', 'Colour of lochia');
    expect(generate('home-visit').ok).toBe(true);
    const { bundles, stdout } = convert('home-visit');
    expect(stdout).toContain('Colour of lochia');
    expect(idsOf(bundles)).toEqual(idsOf(linesOf(stored('home-visit.bundles.ndjson'))));
    expect(bundles.map(({ entry }) => entry.flatMap(({ resource }) => resource.note?.[0].text ?? []))).toEqual([
      [NOTE],
      [NOTE],
      [NOTE],
    ]);
    expect(jsonAt(folder, 'decisions/home-visit.json').decisions).toContainEqual(
      expect.objectContaining({ field: 'demam', answer: 'Observation', by: 'person' }),
    );
  });

  it('resumes its log without sending again', async () => {
    const [{ moveLog, run }, server] = [open(), await fhirServer()];
    moveLog('home-visit', server);
    expect(await run('home-visit', server)).toMatchObject({ ok: true, unchanged: 3, sent: 0 });
    expect(server.requests).toEqual([]);
  });

  it('resumes its log in BigQuery without sending again, and adds the new columns when it first writes', async () => {
    const server = await fhirServer();
    const rows = linesOf(stored('project/runs/home-visit/log.ndjson')).map(({ key, status, hash, ids, template }) => ({
      ...{ format_version: 1, template, server: server.base, record_key: key, status, content_hash: hash },
      ...{ revision: status === 'sent' ? 2 : 1, ids: JSON.stringify(ids) },
    }));
    const names = 'format_version logged_at template server record_key revision status content_hash ids place findings record';
    const fields = names.split(' ').map((name) => ({ name, type: /^(format_version|revision)$/.test(name) ? 'INTEGER' : 'STRING' }));
    const { tables, variables } = await bigQueryServer({ log: { fields, rows } });
    const { run, edit } = open();
    const again = () => run('home-visit', server, variables, '--log', 'bigquery:clinic.health.log');
    expect(await again()).toMatchObject({ ok: true, unchanged: 3, sent: 0 });
    expect([server.requests, tables.log.fields.length, rows.length]).toEqual([[], 12, 6]);
    edit('forms/home-visit.records.csv', /\n[^\n]+\n?$/g, (line) => line.replace(/\b36\.\d+/, '37.95'));
    expect(await again()).toMatchObject({ ok: true, unchanged: 2, sent: 1 });
    expect(await again()).toMatchObject({ ok: true, unchanged: 3 });
    expect(tables.log.fields).toHaveLength(14);
  });

  it("keeps a clinician's verdict on what it has sent, when another value is corrected", async () => {
    const [{ moveLog, edit, run }, server] = [open(), await satuSehatServer()];
    linesOf(stored('clinic.server.ndjson')).forEach(server.add);
    const overruled = server.add({ ...server.all('Condition')[0], verificationStatus: ENTERED_IN_ERROR });
    moveLog('clinic', server);
    edit('forms/clinic.records.csv', '52.50', '53.50');
    expect(await run('clinic', server, CLIENT)).toMatchObject({ ok: true, sent: 1 });
    expect(server.all('Condition')).toEqual([overruled]);
  });

  it('corrects a record under the ids that its log has from the server', async () => {
    const [{ moveLog, edit, run }, server] = [open(), await satuSehatServer()];
    const held = linesOf(stored('clinic.server.ndjson'));
    held.forEach(server.add);
    moveLog('clinic', server);
    edit('forms/clinic.records.csv', '52.50', '53.50');
    expect(await run('clinic', server, CLIENT)).toMatchObject({ ok: true, unchanged: 1, sent: 1 });
    const before = held.filter(({ resourceType }) => resourceType === 'Observation');
    expect(server.all('Observation').map(({ id, valueQuantity }) => [id, valueQuantity.value])).toEqual(
      before.map(({ id, valueQuantity: { value } }) => [id, value === 52.5 ? 53.5 : value]),
    );
  });
});
