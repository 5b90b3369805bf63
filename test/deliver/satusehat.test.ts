import { rmSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { textAt } from '../support/files.js';
import { baby, clinic, clinicTemplate, NIK_SYSTEM, nikNumber, settingsFor, visit, visits } from './support/clinic.js';
import { CLIENT, makeFlaky, outcome } from './support/loopback.js';
import { CREATION_SHAPES, PATIENT_SHAPES, satuSehatServer } from './support/satusehat.js';

const template = await clinicTemplate('satusehat');

async function setUp(variables = CLIENT, shapes = {}) {
  const server = await satuSehatServer(shapes);
  const amounts = (...types) => types.map((type) => server.all(type).length);
  return { server, amounts, ...clinic(template, server, { variables, settings: settingsFor(template) }) };
}

const SARI = {
  resourceType: 'Patient',
  id: 'P900',
  identifier: [{ system: NIK_SYSTEM, value: nikNumber(1) }],
  name: [{ text: 'Sari Wulandari' }],
  birthDate: '1995-07-05',
  gender: 'female',
};
const again = (number, changes) => visit(number, { nik: nikNumber(1), ...changes });

it('refers to the Patient that exists, posts the rest, and logs the ids that the server gives', async () => {
  const { server, run, log } = await setUp();
  server.add(SARI);
  expect((await run([visit(1, { alamat: '', urutan: '' })])).counts).toEqual({ sent: 1 });
  const [{ body }] = server.transactions();
  expect(body).toContain('"value":36.50');
  expect(JSON.parse(body).entry.filter(({ request, resource }) => request.method !== 'POST' || resource.id)).toEqual(
    [],
  );
  const [encounter] = server.all('Encounter');
  expect([server.all('Patient'), encounter.subject.reference]).toMatchObject([[SARI], 'Patient/P900']);
  expect(Object.values(log().at(-1).ids)).toContain(`Encounter/${encounter.id}`);
});

it('creates one Patient and one active episode for the records of one new woman', async () => {
  const { server, run, amounts } = await setUp();
  const records = [again(1), again(2), again(3, { hpht: '2023-06-03' })];
  expect((await run(records, { batch: 1 })).counts).toEqual({ sent: 3 });
  expect(amounts('Patient', 'EpisodeOfCare', 'Encounter')).toEqual([1, 1, 3]);
  const episodes = server.all('Encounter').map(({ episodeOfCare }) => episodeOfCare[0].reference);
  expect(episodes).toEqual(Array(3).fill(`EpisodeOfCare/${server.all('EpisodeOfCare')[0].id}`));
  expect(server.tokens.issued).toBe(1);
});

it('a dry run counts a new Patient once, however many records she has', async () => {
  const { run } = await setUp();
  // One Patient and one episode, and for each visit an Encounter and three Observations.
  expect((await run([again(1), again(2)], { dryRun: true })).resources.created).toBe(10);
});

describe.each(Object.keys(PATIENT_SHAPES))('where a search by NIK shows a Patient %s', (shows) => {
  it.each([
    ['a stranger', { name: [{ text: 'Dewi Teladan' }], birthDate: '1988-01-02' }],
    ['someone whose name starts alike', { name: [{ text: 'Salma Wuryani' }] }],
    ['a stranger with a title, born on the same day', { name: [{ text: 'Ny. Dewi Wulandari' }] }],
    ['a namesake born on another day', { birthDate: '1975-07-05' }],
  ])('the NIK of %s is held', async (_, details) => {
    const { server, run } = await setUp(CLIENT, { shows });
    server.add({ ...SARI, ...details });
    expect([(await run([visit(1)])).counts, server.transactions()]).toEqual([{ held: 1 }, []]);
  });

  it.each([
    ['Ny. Sari Wulandari', 'Sari Wulandari'],
    ['Sari Wulandari', 'Ny. Sari Wulandari'],
    ['Ibu Sari Wulandari', 'NY.Sari Wulandari'],
  ])('%s is confirmed by a record of %s', async (text, nama) => {
    const { server, run, amounts } = await setUp(CLIENT, { shows });
    server.add({ ...SARI, name: [{ text }] });
    expect([(await run([visit(1, { nama })])).counts, amounts('Patient')]).toEqual([{ sent: 1 }, [1]]);
  });

  it('its owner is confirmed, and a record without a name is not', async () => {
    const { server, run } = await setUp(CLIENT, { shows });
    server.add(SARI);
    const fates = [];
    for (const record of [visit(1), again(2, { lahir: '' }), again(3, { nama: '', lahir: '' })])
      fates.push((await run([record])).counts);
    expect(fates).toEqual([{ sent: 1 }, { sent: 1 }, { held: 1 }]);
  });
});

it.each(Object.keys(CREATION_SHAPES))(
  'reads the id of an unnamed newborn from a reply with %s, in few requests',
  async (creates) => {
    const { server, run, amounts, log } = await setUp(CLIENT, { creates });
    server.add(SARI);
    expect((await run([visit(1, baby('By. Ny. Sari', { urutan_bayi: 0 }))])).counts).toEqual({ sent: 1 });
    expect([amounts('Patient'), Object.values(log().at(-1).ids)]).toEqual([
      [2],
      expect.arrayContaining(['Patient/P00000000002']),
    ]);
    expect(server.requests.length).toBeLessThan(12);
  },
);

it('takes the Patient that a refusal names, when no search finds her yet', async () => {
  const { server, run, amounts } = await setUp();
  server.add(SARI);
  const nobody = { json: { resourceType: 'Bundle', type: 'searchset', total: 0 } };
  server.interfere = ({ path, url }, proceed) =>
    path.endsWith('Patient') && url.search && !/name.*identifier/.test(url.search) ? nobody : proceed();
  expect([(await run([visit(1)])).counts, amounts('Patient')]).toEqual([{ sent: 1 }, [1]]);
});

describe('an episode', () => {
  const pregnancy = (number, hpht, day) => again(number, { hpht, tanggal: `${day}T09:00:00+07:00` });
  const [first, second] = [pregnancy(1, '2021-01-10', '2021-04-01'), pregnancy(2, '2023-06-01', '2023-09-05')];
  const story = (server) =>
    server
      .all('Encounter')
      .map(({ period, episodeOfCare: [{ reference }] }) => {
        const episode = server.all('EpisodeOfCare').find(({ id }) => reference.endsWith(id));
        return [period.start, episode.period.start, episode.status, episode.period.end].map((it) => it?.slice(0, 10));
      })
      .sort();

  it.each([
    ['in order', [first, second]],
    ['the later first', [second, first]],
  ])('is never that of another pregnancy, sent %s', async (_, records) => {
    const { server, run } = await setUp();
    for (const record of records) expect((await run([record])).counts).toEqual({ sent: 1 });
    expect(story(server)).toEqual([
      ['2021-04-01', '2021-01-10', 'finished', '2021-04-01'],
      ['2023-09-05', '2023-06-01', 'active', undefined],
    ]);
  });

  it('is closed by a JSON Patch when the next pregnancy follows a miscarriage', async () => {
    const { server, run } = await setUp();
    await run([first, pregnancy(2, '2021-05-20', '2021-08-01')]);
    expect(story(server).map(([, , status]) => status)).toEqual(['finished', 'active']);
    const patches = server.requests
      .filter(({ method }) => method === 'PATCH')
      .map(({ body }) => JSON.parse(body).map(({ path }) => path));
    expect(patches).toEqual([['/status', '/statusHistory', '/period']]);
  });

  it('that has no dates is told by its visits, and holds the record when it has none', async () => {
    const { server, run } = await setUp();
    await run([first]);
    const { period: _, statusHistory: __, ...undated } = server.all('EpisodeOfCare')[0];
    server.add(undated);
    server.add({ ...server.all('Encounter')[0], episodeOfCare: undefined });
    expect((await run([second])).finding('uncertain-episode').severity).toBe('error');
    server.add({ ...server.all('Encounter')[0], episodeOfCare: [{ reference: `EpisodeOfCare/${undated.id}` }] });
    await run([second]);
    expect(story(server).map(([, start, status]) => [start, status])).toEqual([
      ['2021-04-01', 'finished'],
      ['2023-06-01', 'active'],
    ]);
  });
});

it.each([
  ['with its log', false, true],
  ['without its log', true, true],
  ['without its log or meta.source', true, false],
])('corrects and retracts with a PUT of one resource each, %s', async (_, losesLog, keepsSource) => {
  const { server, run, logFile } = await setUp(CLIENT, { keepsSource });
  await run([visit(1, { anemia: 'ya' })]);
  if (losesLog) rmSync(logFile);
  server.requests.length = 0;
  expect((await run([visit(1, { anemia: 'tidak', bb: '60' })])).counts).toEqual({ sent: 1 });
  const changes = server.requests.filter(({ method }) => method === 'PUT').map(({ body }) => JSON.parse(body));
  expect(changes).toMatchObject([
    { resourceType: 'Encounter' },
    { valueQuantity: { value: 60 } },
    { verificationStatus: { coding: [{ code: 'entered-in-error' }] } },
  ]);
});

it('creates twins as two newborns, and finds each of them again', async () => {
  const { run, amounts } = await setUp();
  const records = [1, 2, 1, 2].map((order, at) => again(at + 1, baby('By. Ny. Sari', { urutan_bayi: order })));
  expect((await run(records)).counts).toEqual({ sent: 4 });
  expect(amounts('Patient')).toEqual([3]);
});

it('holds an unnamed newborn who may be a twin, and creates one Patient when told that she is new', async () => {
  const { run, amounts } = await setUp();
  const records = [1, 2].map((number) => again(number, baby('By. Ny. Sari', { urutan_bayi: 0 })));
  const { counts, heldCase } = await run(records);
  expect(counts).toEqual({ sent: 1, held: 1 });
  await run(records, { settle: { [heldCase]: 'new' } });
  const edited = records.map((record) => ({ ...record, bb: '60' }));
  expect((await run(edited, { settle: { [heldCase]: 'new' } })).counts).toEqual({ sent: 2 });
  expect(amounts('Patient')).toEqual([3]);
});

it('finds a woman without a NIK by her details, and creates nobody without a NIK or an address', async () => {
  const { server, run, amounts } = await setUp();
  server.add(SARI);
  const { counts, finding } = await run([
    visit(1, { nik: '' }),
    visit(2, { nik: '', nama: 'Dewi' }),
    visit(3, { jalan: '' }),
  ]);
  expect([counts, amounts('Patient')]).toEqual([{ sent: 1, held: 2 }, [1]]);
  expect(finding('incomplete-patient')).toMatchObject({ field: 'jalan', record: 3 });
});

it('finds a woman without a NIK whose record puts a title before her name', async () => {
  const { server, run } = await setUp();
  server.add(SARI);
  expect((await run([visit(1, { nik: '', nama: 'Ny. Sari Wulandari' })])).counts).toEqual({ sent: 1 });
});

it('does not take "success": false for a new Patient', async () => {
  const { server, run } = await setUp();
  const refusal = { json: { success: false, message: 'NIK tidak valid', data: { id: 'x' } } };
  server.interfere = ({ method, path }, proceed) =>
    method === 'POST' && path.endsWith('Patient') ? refusal : proceed();
  const { counts, finding } = await run([visit(1)]);
  expect([counts, server.transactions()]).toEqual([{ rejected: 1 }, []]);
  expect(finding('server-rejected').message).toContain('NIK tidak valid');
});

it('creates no second mother or baby when the reply to their creation is lost', async () => {
  const { server, run, amounts } = await setUp();
  server.interfere = async ({ method, path }, proceed) => {
    const reply = await proceed();
    return method === 'POST' && path.endsWith('Patient') ? 'drop' : reply;
  };
  expect((await run([visit(1, baby('By. Ny. Sari', { urutan_bayi: 0 }))])).counts).toEqual({ sent: 1 });
  expect(amounts('Patient')).toEqual([2]);
});

it('stores nothing twice through 429s, 503s, lost requests, lost replies and expired tokens', async () => {
  const { server, run, amounts, log, logFile } = await setUp();
  makeFlaky(server);
  expect((await run(visits(10))).counts).toEqual({ sent: 10 });
  expect(amounts('Patient', 'EpisodeOfCare', 'Encounter', 'Observation')).toEqual([10, 10, 10, 30]);
  const logged = log().flatMap(({ ids }) => Object.values(ids));
  expect(logged).toEqual(expect.arrayContaining(server.all('Observation').map(({ id }) => `Observation/${id}`)));
  expect(textAt(logFile)).not.toMatch(/t0ken|s3cr3t/);
});

it.each([
  ['by the ids in the log', false],
  ['after "duplicate", when the log is gone', true],
])('updates an edited record %s', async (_, losesLog) => {
  const { server, run, amounts, logFile } = await setUp();
  await run([visit(1)]);
  if (losesLog) rmSync(logFile);
  expect((await run([visit(1, { bb: '60', anemia: 'ya' })])).counts).toEqual({ sent: 1 });
  expect(amounts('Encounter', 'Observation', 'Condition')).toEqual([1, 3, 1]);
  expect(server.all('Observation').map(({ valueQuantity }) => valueQuantity?.value)).toContain(60);
});

it("never overwrites another record's Encounter that has the same identifier", async () => {
  const { server, run, logFile } = await setUp();
  await run([visit(1)]);
  rmSync(logFile);
  const [encounter] = server.all('Encounter');
  const theirs = { ...encounter, meta: { source: 'urn:other' }, subject: { reference: 'Patient/P900' } };
  const kept = server.add(theirs);
  expect((await run([visit(1)])).counts).toEqual({ rejected: 1 });
  expect(server.all('Encounter')).toEqual([kept]);
});

it('traces a message that names only a type and a path to the field whose value it quotes', async () => {
  const { server, run } = await setUp();
  const refusal = outcome(400, "Code not found: '8310-5' in system: http://loinc.org", {
    expression: ['Observation.code'],
  });
  server.interfere = ({ isTransaction }, proceed) => (isTransaction ? refusal : proceed());
  expect((await run([visit(1)])).finding('server-rejected')).toMatchObject({ field: 'suhu', path: 'code' });
});

it('asks for a token only once with a wrong secret, and never repeats the secret', async () => {
  const { server, run, logFile } = await setUp({ ...CLIENT, FHIRLOOM_CLIENT_SECRET: 'wr0ng/secret' });
  const { finding, findings, hasServiceFailed } = await run(visits(8));
  expect([server.requests.length, hasServiceFailed, finding('not-authorised').severity]).toEqual([1, true, 'error']);
  expect(JSON.stringify(findings) + textAt(logFile)).not.toContain('wr0ng');
});

it('completes after kill -9 between a Bundle and its reply', async () => {
  const { server, write, command, amounts, ageLock } = await setUp();
  write(visits(20));
  const killed = command('--workers', '3', '--batch', '4');
  server.interfere = async ({ isTransaction }, proceed) => {
    const reply = await proceed();
    if (isTransaction && server.transactions().length >= 7) killed.child.kill('SIGKILL');
    return reply;
  };
  expect((await killed.ended).status).toBeNull();
  ageLock();
  expect((await command().ended).status).toBe(0);
  expect(amounts('Patient', 'Encounter', 'Observation')).toEqual([20, 20, 60]);
});
