import { spawnSync } from 'node:child_process';
import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { start } from '../deliver/support/clinic.js';
import { fhirServer } from '../deliver/support/fhir-server.js';
import { BARE_ENV, BIN, fhirloom } from '../support/command.js';
import { folderWith, ROOT, textAt } from '../support/files.js';
import { MRN } from '../support/tables.js';

/** In an order that cannot be sent. */
const TABLES = ['vitals', 'results', 'diagnoses', 'visits', 'staff', 'patients'];
const COUNTS = { Patient: 3, Practitioner: 2, Encounter: 3, Condition: 4, Observation: 9 };
const generated = folderWith();

beforeAll(() => {
  cpSync(join(ROOT, 'dictionaries/hospital'), generated, { recursive: true });
  for (const name of TABLES) {
    const args = [
      'generate',
      `${name}.csv`,
      `export/${name}.csv`,
      '--timezone',
      'Africa/Nairobi',
      '--yes',
      '--no-llm',
      '--json',
    ];
    expect(fhirloom(generated, args).json).toMatchObject({ ok: true, findings: [], repairCycles: 0 });
  }
}, 120_000);

async function hospital(kind) {
  const [server, folder] = [await fhirServer({ kind }), folderWith()];
  cpSync(generated, folder, { recursive: true });
  return {
    server,
    run: async (...args) => (await start(folder, ['run', ...args, '--server', server.base, '--json']).ended).json,
    edit: (name, from, to) =>
      writeFileSync(join(folder, `export/${name}.csv`), textAt(folder, `export/${name}.csv`).replace(from, to)),
    stored: async () => (await Promise.all(Object.keys(COUNTS).map(server.all))).flat(),
  };
}

const countsOf = (stored) =>
  Object.fromEntries(Object.keys(COUNTS).map((type) => [type, stored.filter((it) => it.resourceType === type).length]));
const unresolved = (stored) =>
  [...JSON.stringify(stored).matchAll(/"reference":"(.*?)"/g)]
    .map(([, address]) => address)
    .filter((address) => !stored.some((it) => `${it.resourceType}/${it.id}` === address));

it.each(['hapi', 'medplum'])(
  'on %s every row arrives once, every reference resolves, a corrected row updates in place, and a void one is retracted',
  async (kind) => {
    const { run, edit, stored } = await hospital(kind);
    const first = await run('--all', '--from', 'export');
    expect(first).toMatchObject({ ok: true, records: 25, sent: 21, joined: 2, skipped: 2, held: 0 });
    expect(first.sources.map(({ name }) => name).slice(0, 3)).toEqual(['staff', 'patients', 'visits']);
    const before = await stored();
    expect([countsOf(before), unresolved(before)]).toEqual([COUNTS, []]);
    expect(before.filter(({ subject }) => subject)).toHaveLength(16);
    expect(
      before
        .filter((it) => it.resourceType === 'Patient')
        .map(({ name }) => name[0].family)
        .sort(),
    ).toEqual(['Example', 'Sample', 'Specimen']);

    edit('results', '12.6', '11.6');
    edit('vitals', 'SYS,164', 'SYS,146');
    edit('visits', '14:00,', '14:00,2025-03-06 11:00');
    edit('diagnoses', '2012-05-01,,N', '2012-05-01,,Y');
    expect(await run('--all', '--from', 'export')).toMatchObject({ ok: true, sent: 3, retracted: 1, unchanged: 17 });
    const after = await stored();
    expect(after.map(({ id }) => id).sort()).toEqual(before.map(({ id }) => id).sort());
    const named = (value) => after.find(({ identifier }) => identifier?.[0].value === value);
    expect([named('R9001').valueQuantity.value, named('V2503').status]).toEqual([11.6, 'finished']);
    expect(
      after
        .filter((it) => it.component)
        .map((it) => it.component.map((part) => part.valueQuantity.value))
        .sort(),
    ).toEqual([
      [118, 76],
      [146, 98],
    ]);
    const asthma = async () => (await stored()).find(({ code }) => code?.coding[0].code === '195967001');
    expect([(await asthma()).verificationStatus.coding[0].code, (await asthma()).clinicalStatus]).toEqual([
      'entered-in-error',
      undefined,
    ]);
    expect(await run('diagnoses', '--from', 'export/diagnoses.csv')).toMatchObject({
      sent: 0,
      retracted: 0,
      skipped: 2,
    });

    edit('diagnoses', '2012-05-01,,Y', '2012-05-01,,N');
    await run('diagnoses', '--from', 'export');
    expect((await asthma()).verificationStatus).toBeUndefined();
  },
);

it('a corrected row of the patients table corrects the Patient, and a dry run of all tables holds nothing', async () => {
  const { server, run, edit } = await hospital('hapi');
  await run('staff', '--from', 'export');
  await run('patients', '--from', 'export');
  edit('patients', 'Specimen', 'Speciman');
  const { ok, resources } = await run('--all', '--from', 'export', '--dry-run');
  expect([ok, resources.updated]).toEqual([true, 1]);
  await run('patients', '--from', 'export');
  expect((await server.all('Patient')).flatMap(({ name }) => name.map(({ family }) => family)).sort()).toEqual([
    'Example',
    'Sample',
    'Speciman',
  ]);
});

it('a row is held until its target is there, and then points to the Patient whom the server already had', async () => {
  const { server, run, stored } = await hospital();
  await server.add({
    resourceType: 'Patient',
    id: 'theirs',
    identifier: [{ system: MRN.replace('//', '//hospital.'), value: '100231' }],
  });
  const early = await run('diagnoses', '--from', 'export/diagnoses.csv');
  expect(early).toMatchObject({ ok: false, held: 4, sent: 0 });
  expect(early.findings[0]).toMatchObject({ code: 'target-not-on-server', field: 'visit_no', record: 1 });
  const tables = ['diagnoses', 'visits', 'patients', 'staff'];
  expect(await run(...tables, ...tables.flatMap((name) => ['--from', `export/${name}.csv`]))).toMatchObject({
    ok: true,
    sent: 12,
  });
  const all = await stored();
  expect([
    countsOf(all).Patient,
    unresolved(all),
    all.filter(({ subject }) => subject?.reference === 'Patient/theirs').length,
  ]).toEqual([3, [], 2]);
});

it('100,000 rows of a long table convert in a heap that could not hold their Bundles', () => {
  const rows = Array.from(
    { length: 100_000 },
    (_, at) => `${100000 + (at >> 4)},V${at >> 1},2025-02-03 09:15,${at % 2 ? 'DIA,80' : 'SYS,120'}\n`,
  );
  writeFileSync(join(generated, 'long.csv'), `mrn,visit_no,taken,sign,reading\n${rows.join('')}`);
  const args = ['--max-old-space-size=40', BIN, 'convert', 'vitals', 'long.csv', '--threads', '1'];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: generated, env: BARE_ENV, maxBuffer: 2 ** 28 });
  expect(String(stderr)).toBe('Converted 100000 records: 0 refused, 0 warnings.\n');
  expect(stdout.length).toBeGreaterThan(60e6);
}, 600_000);
