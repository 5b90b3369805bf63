import { EventEmitter, once } from 'node:events';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { ROWS, VISIT_ROWS, weave } from '../support/forms.js';
import { chartOf, ENTERED_IN_ERROR, isLive } from './support/chart.js';
import { baby, clinic, clinicTemplate, nikNumber, visit, visits } from './support/clinic.js';
import { fhirServer } from './support/fhir-server.js';

const template = await clinicTemplate();
const NOTHING = { Patient: 0, EpisodeOfCare: 0, Encounter: 0, Observation: 0, Condition: 0 };
const REJECTED = { _validation_status: 'validation_status_not_approved' };

async function setUp({ kind = 'hapi', form = template, ...options } = {}) {
  const server = await fhirServer({ kind });
  const project = clinic(form, server, options);
  const values = async () => (await chartOf(server).weights()).map(({ valueQuantity }) => valueQuantity?.value).sort();
  return { server, values, loseLog: () => rmSync(project.logFile), ...chartOf(server), ...project };
}

const [yes, no] = [visit(1, { anemia: 'ya' }), visit(1, { anemia: 'tidak' })];

describe.each(['hapi', 'medplum'])('on %s', (kind) => {
  it.each(['the log', 'a lost log', 'a lost reply'])(
    'a diagnosis edited to no is retracted after %s, and is live when it comes back',
    async (after) => {
      const { server, run, loseLog } = await setUp({ kind, delivery: { retries: 0 } });
      if (after === 'a lost reply')
        server.interfere = async (request, proceed) =>
          request.isTransaction ? (await proceed()) && 'drop' : proceed();
      await run([yes]);
      server.behave();
      if (after === 'a lost log') loseLog();
      const [{ id }] = await server.all('Condition');
      expect((await run([no])).resources).toEqual({ created: 0, updated: 0, retracted: 1 });
      expect(await server.all('Condition')).toMatchObject([{ id, verificationStatus: ENTERED_IN_ERROR }]);
      expect((await run([yes])).counts).toEqual({ sent: 1 });
      expect((await server.all('Condition')).map((it) => [it.id, isLive(it)])).toEqual([[id, true]]);
      expect(server.requests.filter(({ method, body }) => method === 'DELETE' || body.includes('"DELETE"'))).toEqual(
        [],
      );
    },
  );

  it.each([false, true])('a void record is retracted whole, and comes back (log lost: %s)', async (losesLog) => {
    const { server, run, amounts, loseLog } = await setUp({ kind });
    await run([yes]);
    const before = await amounts();
    if (losesLog) loseLog();
    expect((await run([{ ...yes, ...REJECTED }])).counts).toEqual({ retracted: 1 });
    expect(await amounts()).toEqual(NOTHING);
    expect((await run([{ ...yes, ...REJECTED }])).counts).toEqual({ skipped: 1 });
    await run([yes]);
    expect([await amounts(), (await server.all('Patient')).length]).toEqual([before, 1]);
  });

  it.each([false, true])(
    "a corrected weight writes that alone, and keeps a clinician's verdict (log lost: %s)",
    async (losesLog) => {
      const { server, run, writes, weights, loseLog } = await setUp({ kind });
      await run([yes]);
      const [[condition], [weight]] = [await server.all('Condition'), await weights()];
      await server.add({ ...condition, verificationStatus: ENTERED_IN_ERROR });
      if (losesLog) loseLog();
      server.requests.length = 0;
      expect((await run([{ ...yes, bb: '60' }])).counts).toEqual({ sent: 1 });
      expect(writes()).toEqual([
        { method: 'PUT', url: `Observation/${weight.id}`, ifMatch: `W/"${weight.meta.versionId}"` },
      ]);
      expect((await server.all('Condition')).map(isLive)).toEqual([false]);
    },
  );

  it.each([false, true])(
    'a corrected NIK leaves no false Patient, and its owner gets her own (log lost: %s)',
    async (losesLog) => {
      const { server, run, live, amounts, loseLog } = await setUp({ kind });
      await run([visit(1, { nik: nikNumber(2) })]);
      if (losesLog) loseLog();
      expect((await run([visit(1)])).counts).toEqual({ sent: 1 });
      expect(await amounts()).toMatchObject({ Patient: 1, EpisodeOfCare: 1, Encounter: 1 });
      const owner = visit(2, { nama: 'Dewi Teladan', lahir: '1988-01-02' });
      expect((await run([visit(1), owner, { ...owner, _uuid: 'r3' }])).counts).toEqual({ unchanged: 1, sent: 2 });
      const people = (await live('Patient')).map(({ name, identifier }) => [
        name.map(({ text }) => text),
        identifier[0].value,
      ]);
      expect(people).toEqual([
        [['Sari Wulandari'], nikNumber(1)],
        [['Dewi Teladan'], nikNumber(2)],
      ]);
      expect(await server.all('Patient')).toHaveLength(3);
    },
  );

  it.each([false, true])(
    'a name and a birth date that we wrote are corrected in place (log lost: %s)',
    async (losesLog) => {
      const { server, run, loseLog } = await setUp({ kind });
      await run([visit(1, { nama: 'Sari Wulandri', lahir: '1995-05-07' })]);
      const [patient] = await server.all('Patient');
      await server.add({ ...patient, name: [...patient.name, { use: 'nickname', text: 'Wulan' }] });
      if (losesLog) loseLog();
      expect((await run([visit(1)])).findings).toEqual([]);
      expect(await server.all('Patient')).toMatchObject([
        { name: [{ text: 'Sari Wulandari' }, { text: 'Wulan' }], birthDate: '1995-07-05' },
      ]);
    },
  );
});

it('the owner of a NIK is sent in the run that corrects it', async () => {
  const { run } = await setUp();
  await run([visit(1, { nik: nikNumber(2) })]);
  const owner = visit(2, { nama: 'Dewi Teladan', lahir: '1988-01-02' });
  expect((await run([visit(1), owner], { batch: 1 })).counts).toEqual({ sent: 2 });
});

it.each([
  ['another record gives her', (_, run) => run([visit(2, { nik: nikNumber(1) })])],
  ['somebody has added to her', (server, _, patient) => server.add({ ...patient, telecom: [{ value: '0800' }] })],
  [
    'another system refers to her',
    (server, _, { id }) =>
      server.add({ resourceType: 'Procedure', id: 'x', status: 'completed', subject: { reference: `Patient/${id}` } }),
  ],
])('the Patient of a void record stays when %s', async (_, act) => {
  const { server, run, live } = await setUp();
  await run([visit(1)]);
  await act(server, run, (await server.all('Patient'))[0]);
  expect((await run([visit(1, REJECTED)])).counts).toEqual({ retracted: 1 });
  expect(await live('Patient')).toHaveLength(1);
});

it('the birth date of a patient without a NIK is corrected, unless other records have her too', async () => {
  const { server, run } = await setUp();
  await run([visit(1, { nik: '', lahir: '1995-05-07' })]);
  expect((await run([visit(1, { nik: '' }), visit(2, { nik: '' })])).counts).toEqual({ sent: 2 });
  expect(await server.all('Patient')).toMatchObject([{ birthDate: '1995-07-05' }]);
  expect((await run([visit(1, { nik: '', nama: 'Sara Wulandari' })])).counts).toEqual({ held: 1 });
});

it('an item that leaves a repeat is retracted', async () => {
  const rows = [...VISIT_ROWS, 'dx/name,Diagnosis,Condition,code,,,,text'];
  const record = (...names) => ({ ...visit(1), dx: names.map((name) => ({ 'dx/name': name })) });
  const { template: form } = await weave(rows, [record('Asthma', 'Gout')], { name: 'anc' });
  const { run, live, loseLog } = await setUp({ form });
  await run([record('Asthma', 'Gout', 'Malaria')]);
  await run([record('Gout', 'Malaria')]);
  loseLog();
  await run([record('Malaria')]);
  expect((await live('Condition')).map(({ code }) => code.text)).toEqual(['Malaria']);
});

it('with retract off, what is stale stays, and every run says so', async () => {
  const { server, run, live } = await setUp({ delivery: { retract: false } });
  await run([yes]);
  const [{ id }] = await server.all('Condition');
  for (const counts of [{ sent: 1 }, { unchanged: 1 }]) {
    const result = await run([no]);
    expect([result.counts, result.finding('left-on-server').message]).toEqual([counts, expect.stringContaining(id)]);
  }
  expect(await live('Condition')).toHaveLength(1);
});

describe('a conflict', () => {
  async function inConflict() {
    const project = await setUp();
    await project.run([visit(1)]);
    const [weight] = await project.weights();
    await project.server.add({ ...weight, valueQuantity: { ...weight.valueQuantity, value: 55 } });
    return { ...project, edited: [visit(1, { bb: '60', suhu: '37.2' })] };
  }

  it.each([
    ['server', 55],
    ['source', 60],
  ])("keeps the server's value and is reported until a person says %s", async (side, value) => {
    const { run, values, live, edited, write, command } = await inConflict();
    expect((await run(edited)).finding('changed-on-server')).toMatchObject({ field: 'bb', severity: 'error' });
    const { counts, caseOf } = await run(edited);
    expect([counts, await values()]).toEqual([{ held: 1 }, [55]]);
    expect((await live('Observation')).map(({ valueQuantity }) => valueQuantity?.value)).toContain(37.2);
    write(edited);
    expect((await command('--settle', `${caseOf('changed-on-server')}=${side}`, '--json').ended).json).toMatchObject({
      ok: true,
      findings: [],
    });
    expect((await run([{ ...edited[0], suhu: '37.3' }])).counts).toEqual({ sent: 1 });
    expect(await values()).toEqual([value]);
  });

  it('ends when the source agrees', async () => {
    const { run, edited } = await inConflict();
    await run(edited);
    expect((await run([visit(1, { bb: '55' })])).findings).toEqual([]);
  });

  it('is seen when the change comes between the lookup and the write', async () => {
    const { server, run, weights, values } = await setUp();
    await run([visit(1)]);
    const [weight] = await weights();
    server.interfere = async (request, proceed) => {
      if (request.isTransaction) await server.add({ ...weight, note: [{ text: 'Checked' }] });
      return proceed();
    };
    expect([(await run([visit(1, { bb: '60' })])).counts, await values()]).toEqual([{ held: 1 }, [52.5]]);
  });

  it('keeps a diagnosis that a clinician has confirmed, and one that somebody deleted stays deleted', async () => {
    const { server, run, live, weights } = await setUp();
    await run([yes]);
    await server.add({ ...(await server.all('Condition'))[0], note: [{ text: 'Confirmed' }] });
    await server.remove((await weights())[0]);
    const { findings } = await run([{ ...no, bb: '60' }]);
    expect(findings.map(({ code, resource }) => [code, resource])).toEqual([
      ['changed-on-server', 'urn:uuid:observation-bb'],
      ['changed-on-server', 'urn:uuid:condition-anemia'],
    ]);
    expect([(await live('Condition')).length, await weights()]).toEqual([1, []]);
  });

  it("over a birth date keeps the clerk's, and an edit of the weight does not undo it", async () => {
    const { server, run } = await setUp();
    await run([visit(1)]);
    await server.add({
      ...(await server.all('Patient'))[0],
      birthDate: '1995-07-06',
      name: [{ text: 'Sari Wulandary' }],
    });
    expect((await run([visit(1, { bb: '60' })])).findings).toEqual([]);
    const corrected = [visit(1, { lahir: '1995-07-15' })];
    const { caseOf } = await run(corrected);
    expect(await server.all('Patient')).toMatchObject([
      { birthDate: '1995-07-06', name: [{ text: 'Sari Wulandary' }] },
    ]);
    await run(corrected, { settle: { [caseOf('changed-on-server')]: 'source' } });
    expect(await server.all('Patient')).toMatchObject([{ birthDate: '1995-07-15' }]);
  });
});

describe("a visit's number", async () => {
  const rows = [
    ...VISIT_ROWS,
    'lahir,Date of birth,Patient,birthDate,,,,date',
    'no_kunjungan,Visit number,Encounter,identifier,https://clinic.example/visits,,,text',
    ROWS.weight,
  ];
  const numbered = (number, changes) => ({
    nik: nikNumber(number),
    nama: 'Sari Wulandari',
    lahir: '1995-07-05',
    tanggal: '2024-03-05',
    no_kunjungan: 'V1',
    bb: '50',
    ...changes,
  });
  const { template: form } = await weave(rows, [numbered(1), numbered(2, { no_kunjungan: 'V2' })], { name: 'anc' });
  const other = numbered(2, { nama: 'Dewi Teladan', lahir: '1988-01-02', bb: '70' });

  it.each([false, true])('that comes again for another patient is held (log lost: %s)', async (losesLog) => {
    const { run, values, amounts, loseLog } = await setUp({ form });
    await run([numbered(1)]);
    if (losesLog) loseLog();
    const { counts, caseOf } = await run([other]);
    expect([counts, await values(), (await amounts()).Patient]).toEqual([{ held: 1 }, [50], 1]);
    await run([other], { settle: { [caseOf('key-of-another-patient')]: 'source' } });
    expect(await values()).toEqual([70]);
  });

  it('that records share is held for another patient, whatever the form id', async () => {
    const withId = (record, _uuid) => ({ ...record, _uuid });
    const sharing = structuredClone(form);
    const encounter = sharing.resources.find(({ resourceType }) => resourceType === 'Encounter');
    encounter.extraLogics.push({
      type: 'deriveSharedId',
      input: ['[no_kunjungan]', 'https://clinic.example/visits', 'Encounter'],
      output: ['[visit_id]'],
    });
    encounter.requiredFields.id = '[generated/visit_id]';
    const { run } = await setUp({ form: { ...sharing, recordKey: [['[_uuid]']] } });
    await run([withId(numbered(1), 'a')]);
    expect((await run([withId(other, 'b')])).finding('key-of-another-patient')).toBeDefined();
  });

  it('follows a corrected NIK when the name and the birth date show the same person', async () => {
    const { run, live } = await setUp({ form });
    await run([numbered(1)]);
    expect((await run([numbered(2)])).counts).toEqual({ sent: 1 });
    expect((await live('Patient')).map(({ identifier }) => identifier[0].value)).toEqual([nikNumber(2)]);
  });
});

describe('without a form id', () => {
  const UNANSWERED = {
    anemia: '',
    ...baby('', { lahir_bayi: '', kelamin_bayi: '', alamat_bayi: '', urutan_bayi: '' }),
  };
  const entry = (number, changes) =>
    visit(number, {
      _uuid: undefined,
      ...UNANSWERED,
      bb: String(50 + number),
      nama: `Ibu ${'ABCDEFGHIJKL'[number].repeat(5)}`,
      ...changes,
    });
  const entries = (amount) => Array.from({ length: amount }, (_, at) => entry(at + 1));

  it.each([{ nik: nikNumber(9) }, { tanggal: '2024-03-06T09:00:00+07:00' }])(
    'a correction of %j is reported, and --complete retracts the old visit',
    async (correction) => {
      const { run, amounts } = await setUp();
      await run(entries(2));
      const corrected = [entry(1), entry(2, correction)];
      expect((await run(corrected)).finding('corrected-key')).toMatchObject({
        record: 2,
        message: expect.stringContaining(nikNumber(2)),
      });
      expect((await run(corrected, { complete: true })).counts).toEqual({ unchanged: 2, retracted: 1 });
      expect(await amounts()).toMatchObject({ Patient: 2, EpisodeOfCare: 2, Encounter: 2 });
      expect((await run(corrected, { complete: true })).findings).toEqual([]);
    },
  );

  it('a later export of other visits is no correction', async () => {
    const { run } = await setUp();
    await run(entries(2));
    expect((await run([entry(3), entry(1, { tanggal: '2024-04-05T09:00:00+07:00', bb: '58' })])).findings).toEqual([]);
  });

  it('more than five, and more than a fifth, are retracted only when allowed', async () => {
    const { run, amounts, write, command } = await setUp();
    await run(entries(8));
    write(entries(2));
    const { status, json } = await command('--complete', '--json').ended;
    expect([status, json.retracted, json.findings.map(({ code }) => code)]).toEqual([1, 0, ['mass-retraction']]);
    expect((await command('--complete', '--allow-mass-retraction', '--json').ended).json).toMatchObject({
      ok: true,
      gone: 6,
      retracted: 6,
      untried: 0,
    });
    expect((await amounts()).Encounter).toBe(2);
    await run(entries(7), { complete: true });
    expect((await run(entries(2), { complete: true })).counts).toEqual({ unchanged: 2, retracted: 5 });
  });

  it('a record that is refused has not left the source', async () => {
    const { run, amounts } = await setUp();
    await run([entry(1), visit(2)]);
    const damaged = { nik: '9.90101E+15' };
    expect((await run([entry(1), visit(2, damaged)], { complete: true })).counts).toEqual({ unchanged: 1, refused: 1 });
    expect((await run([entry(1, damaged), visit(2)], { complete: true })).finding('incomplete-source')).toBeDefined();
    expect((await amounts()).Encounter).toBe(2);
  });
});

it('a template whose keys have changed is reported', async () => {
  const { run, folder } = await setUp();
  await run(visits(2));
  writeFileSync(
    join(folder, 'structure/anc.json'),
    JSON.stringify({ ...template, recordKey: template.recordKey.slice(-1) }),
  );
  expect((await run(visits(2))).finding('record-keys-changed').message).toContain('2 records');
});

describe('an export', () => {
  const csv = (records) =>
    [Object.keys(records[0]), ...records.map(Object.values)].map((cells) => cells.join()).join('\n');

  it('that lacks columns keeps their values, and still corrects the others', async () => {
    const { run, folder, values, live } = await setUp();
    const from = join(folder, 'export.csv');
    await run([yes]);
    const { bb: _, anemia: __, ...rest } = yes;
    writeFileSync(from, csv([{ ...rest, suhu: '37.2' }]));
    const { findings } = await run([], { from });
    expect(findings.filter(({ code }) => code === 'server-value-kept').map(({ field }) => field)).toEqual([
      'bb',
      'anemia',
    ]);
    expect([await values(), (await live('Condition')).length]).toEqual([[52.5], 1]);
    expect((await live('Observation')).map(({ valueQuantity }) => valueQuantity?.value)).toContain(37.2);
    writeFileSync(from, csv([{ ...rest, suhu: '37.2', bb: '', anemia: '' }]));
    await run([], { from });
    expect([await values(), await live('Condition')]).toEqual([[undefined], []]);
  });

  it("of a form's JSON erases an answer that none of its records has only after an edit", async () => {
    const { run, values } = await setUp();
    const at = (end, changes) => [1, 2].map((number) => visit(number, { end, ...changes }));
    await run(at('2024-03-05T10:00:00Z'));
    await run(at('2024-03-05T10:00:00Z', { bb: undefined }));
    expect(await values()).toEqual([52.5, 52.5]);
    await run(at('2024-03-06T10:00:00Z', { bb: undefined }));
    expect(await values()).toEqual([undefined, undefined]);
  });

  it.each([
    ['end', '2024-03-05T10:00:00+07:00', '2024-03-05T04:00:00Z'],
    ['__system/updatedAt', '', '2024-03-06T10:00:00Z'],
    ['updated_at', '2024-03-05 10:00:00', '2024-03-05 10:00:01'],
    ['Edits', '9', '10'],
  ])('that is older by %s overwrites nothing', async (field, earlier, later) => {
    const { run, values } = await setUp();
    const [old, current] = [visit(1, { [field]: earlier }), visit(1, { [field]: later, bb: '60' })];
    await run([current, old, visit(2)]);
    const { counts, finding } = await run([old], { complete: true });
    expect([counts, await values()]).toEqual([{ replaced: 1 }, [52.5, 60]]);
    expect([finding('older-version').record, finding('incomplete-source').severity]).toEqual([1, 'error']);
  });

  it("whose clock was wrong is sent when Kobo's ids or a person say that it is the later", async () => {
    const { run, values } = await setUp();
    const version = (_uuid, day, bb, more) =>
      visit(1, { 'meta/rootUuid': 'uuid:r1', _uuid, end: `2024-03-${day}T10:00:00Z`, bb, ...more });
    await run([version('a', 20, '50')]);
    await run([version('b', 15, '51', { 'meta/deprecatedID': 'uuid:a' })]);
    const { caseOf } = await run([version('c', 10, '52')]);
    expect(await values()).toEqual([51]);
    await run([version('c', 10, '52')], { settle: { [caseOf('older-version')]: 'source' } });
    expect(await values()).toEqual([52]);
  });

  it('is older than an edit that changed nothing', async () => {
    const { run, values } = await setUp();
    for (const [Edits, bb] of [
      [0, '50'],
      [2, '50'],
      [1, '51'],
    ])
      await run([visit(1, { Edits, bb })]);
    expect(await values()).toEqual([50]);
  });
});

it.each(['its lookups', 'its write'])(
  'a run that is suspended during %s leaves no old values behind a newer run',
  async (during) => {
    const { server, run, write, command, values, ageLock, logFile } = await setUp();
    write([visit(1, { bb: '50' })]);
    const suspended = command();
    const events = new EventEmitter();
    server.interfere = async (request, proceed) => {
      if (during === 'its write' ? !request.isTransaction : !request.url.search.includes('birthdate')) return proceed();
      const early = request.isTransaction ? undefined : await proceed();
      suspended.child.kill('SIGSTOP');
      server.behave();
      events.emit('stopped');
      await once(events, 'resumed');
      return early ?? proceed();
    };
    await once(events, 'stopped');
    ageLock();
    const newer = [visit(1, { bb: '60' })];
    expect((await run(newer)).counts).toEqual({ sent: 1 });
    events.emit('resumed');
    suspended.child.kill('SIGCONT');
    const { status, stdout } = await suspended.ended;
    expect([status, stdout.includes('run-in-progress'), await values()]).toEqual([
      3,
      true,
      [during === 'its write' ? 50 : 60],
    ]);
    await run(newer);
    expect([await values(), readdirSync(dirname(logFile)).sort()]).toEqual([[60], ['.gitignore', 'log.ndjson']]);
  },
);

describe('when the rows of a register are renumbered', () => {
  // Without a NIK or a form id, a record's key is its content.
  const row = (No, number, changes) =>
    visit(number, { _uuid: undefined, No, nik: '', nama: `Ibu ${'ABCDEFGHIJKL'[number].repeat(5)}`, ...changes });

  it('those that were held are not gone, however many, and nothing is said to stay on the server', async () => {
    const { server, run, write, command } = await setUp();
    const numbers = [1, 2, 3, 4, 5, 6];
    for (const number of numbers)
      for (const twin of 'ab')
        await server.add({
          resourceType: 'Patient',
          id: `${twin}${number}`,
          name: [{ text: row(0, number).nama }],
          birthDate: '1995-07-05',
        });
    expect((await run(numbers.map((number) => row(number, number)))).counts).toEqual({ held: 6 });
    const renumbered = numbers.map((number) => row(number + 10, number));
    expect((await run(renumbered, { dryRun: true })).finding('corrected-key')).toBeUndefined();
    write(renumbered);
    const { stdout, stderr } = await command('--complete').ended;
    expect(stdout + stderr).toMatch(/^6 records in .*\n {2}held {2}6 .*\nThe log stops waiting for 6 records/m);
    expect(stdout + stderr).not.toMatch(/mass-retraction/);
  });

  it('one that was sent is said to have a new key', async () => {
    const { run, write, command } = await setUp();
    await run([row(1, 1, { nama: 'Dewi Teladan' }), row(2, 2, { nama: 'Sari Contoh' })]);
    write([row(1, 2, { nama: 'Sari Contoh' })]);
    const { stdout, stderr } = await command('--complete', '--dry-run').ended;
    expect(stdout + stderr).toContain('1 record, and 2 gone from the source');
    expect(stdout + stderr).toContain(
      'retracted.\nOf those that are gone, 1 seems to be in the source under a new key.',
    );
  });
});
