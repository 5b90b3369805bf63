import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { startWorker } from '../../src/deliver/queue/worker.js';
import { formatJson } from '../../src/input/json.js';
import { ROOT, textAt } from '../support/files.js';
import { ROWS, VISIT_ROWS, weave } from '../support/forms.js';
import { clinic, nikNumber } from './support/clinic.js';
import { fhirServer } from './support/fhir-server.js';
import { hasRedis, startRedis } from './support/redis.js';

const FORM = [
  ...VISIT_ROWS,
  'lahir,Date of birth,Patient,birthDate,,,,date',
  'kelamin,Sex,Patient,gender,,,,coded,,L=male; P=female',
  'wafat,Date of death,Patient,deceasedDateTime,,,,date',
  'jalan,Street,Patient,address.line,,,,text',
  'kota,City,Patient,address.city,,,,text',
  ROWS.weight,
];
const DEATH = '2024-03-20';

/** One of Sari's visits. */
const visit = (number, changes = {}) => ({
  _uuid: `r${number}`,
  nik: nikNumber(1),
  nama: 'Sari Wulandari',
  lahir: '1995-07-05',
  kelamin: 'P',
  wafat: '',
  jalan: '',
  kota: '',
  tanggal: `2024-03-0${number}`,
  bb: '52',
  ...changes,
});
const dead = (number, changes) => visit(number, { wafat: DEATH, ...changes });

const { template } = await weave(FORM, [dead(1, { jalan: 'Jl. Contoh 1', kota: 'Jakarta' })], { name: 'anc' });

async function setUp({ kind = 'hapi', ...options } = {}) {
  const server = await fhirServer({ kind });
  const project = clinic(template, server, options);
  const sari = async () => (await server.all('Patient'))[0];
  const death = async () => (await sari()).deceasedDateTime;
  return { server, sari, death, loseLog: () => rmSync(project.logFile), ...project };
}

describe.each(['hapi', 'medplum'])('on %s', (kind) => {
  it('a death that its record takes back goes, and can come again', async () => {
    const { run, death, sari } = await setUp({ kind });
    await run([dead(1)]);
    const changes = { created: 0, updated: 1, retracted: 0 };
    const forecast = await run([visit(1)], { dryRun: true });
    expect([forecast.counts, forecast.resources, await death()]).toEqual([{ ready: 1 }, changes, DEATH]);
    const { counts, resources, findings } = await run([visit(1)]);
    expect([counts, resources, findings]).toEqual([{ sent: 1 }, changes, []]);
    expect([await death(), (await sari()).birthDate]).toEqual([undefined, '1995-07-05']);
    expect((await run([visit(1)])).counts).toEqual({ unchanged: 1 });
    await run([dead(1)]);
    expect(await death()).toBe(DEATH);
  });

  it('a birth date stays while a record of an earlier export gives it, and goes with the last', async () => {
    const { run, sari } = await setUp({ kind });
    await run([visit(1), visit(2)]);
    expect((await run([visit(1, { lahir: '' })])).findings).toEqual([]);
    expect((await sari()).birthDate).toBe('1995-07-05');
    await run([visit(2, { lahir: '' })]);
    expect((await sari()).birthDate).toBeUndefined();
  });
});

it.each([
  ['a blank in another record', [dead(1)], [visit(2)], DEATH],
  ['a new record that gives it, before', [dead(1)], [dead(2), visit(1)], DEATH],
  ['a new record that gives it, after', [dead(1)], [visit(1), dead(2)], DEATH],
  ['a record that only stood below it in the export', [dead(1), visit(2)], [visit(1)], undefined],
  ['two records that both take it back', [dead(1), dead(2)], [visit(1), visit(2)], undefined],
  ['a record without a NIK that gives it', [dead(1), dead(2, { nik: '' })], [visit(1)], DEATH],
])('after %s', async (_, before, after, expected) => {
  const form = await weave(FORM, [dead(1)], {
    name: 'anc',
    reference: 'tracker.json',
    files: { 'tracker.json': textAt(ROOT, 'reference-templates/pregnancy-tracker.json') },
  });
  const server = await fhirServer({ kind: 'hapi' });
  const { run } = clinic(form.template, server);
  expect((await run(before)).counts).toEqual({ sent: before.length });
  expect((await run(after)).counts).toEqual({ sent: after.length });
  expect((await server.all('Patient')).map((it) => it.deceasedDateTime)).toEqual([expected]);
});

it('a later version in the same export takes it back', async () => {
  const { run, death } = await setUp();
  await run([dead(1)]);
  await run([dead(1, { Edits: 0 }), visit(1, { Edits: 1 })]);
  expect(await death()).toBeUndefined();
});

it('a death whose write was never confirmed goes too', async () => {
  const { server, run, death } = await setUp({ delivery: { retries: 0 } });
  await run([visit(1)]);
  server.interfere = async (request, proceed) => (request.isTransaction ? (await proceed()) && 'drop' : proceed());
  expect([(await run([dead(1)])).counts, await death()]).toEqual([{ failed: 1 }, DEATH]);
  server.behave();
  await run([visit(1)]);
  expect(await death()).toBeUndefined();
});

it.skipIf(!hasRedis)('a death goes through the queue', async ({ onTestFinished }) => {
  const { queue } = await startRedis();
  const worker = await startWorker({ queue, workers: 2, limits: {}, variables: {}, say() {} });
  onTestFinished(() => worker.stop());
  const { run, death } = await setUp();
  await run([dead(1), dead(2)], { queue });
  const { counts } = await run([visit(1), visit(2)], { queue });
  expect([counts, await death()]).toEqual([{ sent: 2 }, undefined]);
});

it('a date that somebody else has changed stays', async () => {
  const { server, run, sari, death } = await setUp();
  await run([dead(1)]);
  await server.add({ ...(await sari()), deceasedDateTime: '2024-03-21' });
  expect([(await run([visit(1)])).findings, await death()]).toEqual([[], '2024-03-21']);
});

it.each([
  ['turns void', [dead(1, { _validation_status: 'validation_status_not_approved' })]],
  ['leaves the source', []],
  ['turns out to be of another woman', [dead(1, { nik: nikNumber(2), nama: 'Dewi Teladan' })]],
])('a death goes when its record %s, and the Patient stays who she is', async (_, after) => {
  const { run, sari } = await setUp();
  await run([dead(1), visit(2, { lahir: '' })]);
  const { findings } = await run([visit(2, { lahir: '' }), ...after], { complete: true });
  const { deceasedDateTime, birthDate, active, name } = await sari();
  expect([deceasedDateTime, birthDate, active !== false, name[0].text]).toEqual([
    undefined,
    '1995-07-05',
    true,
    'Sari Wulandari',
  ]);
  expect(findings.filter(({ code }) => code !== 'void-record')).toEqual([]);
});

it.each([
  ['source', undefined],
  ['server', DEATH],
])('without the log, every run asks until a person says %s', async (side, expected) => {
  const { run, death, loseLog } = await setUp();
  await run([dead(1)]);
  loseLog();
  expect((await run([visit(1)])).finding('value-taken-back')).toMatchObject({ severity: 'warning', field: 'wafat' });
  const { caseOf } = await run([visit(1)]);
  expect(await death()).toBe(DEATH);
  await run([visit(1)], { settle: { [caseOf('value-taken-back')]: side } });
  expect([(await run([visit(1, { bb: '53' })])).findings, await death()]).toEqual([[], expected]);
});

it('without the log, a whole source shows that nobody else gives it', async () => {
  const { run, death, loseLog } = await setUp();
  await run([dead(1)]);
  loseLog();
  expect([(await run([visit(1)], { complete: true })).findings, await death()]).toEqual([[], undefined]);
});

it('an address of which another record gives a part is asked about, and goes when neither gives any', async () => {
  const { run, sari } = await setUp();
  await run([visit(1, { kota: 'Jakarta' }), visit(2, { jalan: 'Jl. Contoh 1', kota: 'Jakarta' })]);
  expect((await run([visit(2)])).finding('value-taken-back').message).toContain('gives a part of it');
  expect((await sari()).address).toHaveLength(1);
  await run([visit(1), visit(2)], { complete: true });
  expect((await sari()).address).toBeUndefined();
});

it('an export without the column keeps it and says so, and a blank in a later one takes it back', async () => {
  const { run, death, folder } = await setUp();
  await run([dead(1)]);
  const { wafat: _, ...rest } = visit(1);
  const from = join(folder, 'export.csv');
  writeFileSync(from, `${Object.keys(rest)}\n${Object.values(rest)}\n`);
  expect([(await run([], { from })).finding('server-value-kept').field, await death()]).toEqual(['wafat', DEATH]);
  await run([visit(1)]);
  expect(await death()).toBeUndefined();
});

it("stays while a record of the project's other template gives it", async () => {
  const { server, run, death, folder } = await setUp();
  const other = { ...template, name: 'pnc' };
  writeFileSync(join(folder, 'structure/pnc.json'), formatJson(other));
  const sources = Object.fromEntries(
    ['anc', 'pnc'].map((name) => [
      name,
      { dictionary: 'none.csv', samples: 'none.csv', template: `structure/${name}.json` },
    ]),
  );
  writeFileSync(join(folder, 'fhirloom.json'), JSON.stringify({ sources }));
  const asOther = { stored: { file: 'pnc.json', json: other, template: other } };
  await run([dead(1)]);
  await run([dead(2)], asOther);
  await run([visit(1)]);
  expect([(await server.all('Patient')).length, await death()]).toEqual([1, DEATH]);
  await run([visit(2)], asOther);
  expect(await death()).toBeUndefined();
});

it('is asked about when a template from outside the project has written to the Patient', async () => {
  const { server, run, death } = await setUp();
  await run([dead(1)]);
  const other = { ...template, name: 'pnc' };
  await clinic(other, server).run([dead(2, { kota: 'Jakarta' })]);
  expect([(await run([visit(1)])).finding('value-taken-back').field, await death()]).toEqual(['wafat', DEATH]);
});
