import { generateKeyPairSync, verify } from 'node:crypto';
import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith } from '../support/files.js';
import { VISIT_ROWS, weave } from '../support/forms.js';
import { chartOf } from './support/chart.js';
import { clinic, clinicTemplate, nikNumber, visit, visits } from './support/clinic.js';
import { fhirServer, SERVERS } from './support/fhir-server.js';
import { outcome } from './support/loopback.js';

const template = await clinicTemplate();

async function setUp({ form = template, delivery, variables, ...rules } = {}) {
  const server = await fhirServer(rules);
  return { server, ...chartOf(server), ...clinic(form, server, { delivery, variables: variables?.(server) }) };
}

describe('a large record', async () => {
  const rows = [...VISIT_ROWS, 'dx/name,Diagnosis,Condition,code,,,,text'];
  const record = { ...visit(1), dx: Array.from({ length: 70 }, (_, at) => ({ 'dx/name': `Illness ${at + 1}` })) };
  const { template: form } = await weave(
    [...rows, 'main,Main diagnosis,Condition,code,,,,text'],
    [{ ...record, main: 'Gout' }],
    { name: 'anc' },
  );
  // The visit and its diagnosis refer to each other.
  const main = form.resources.find(({ fullUrl }) => fullUrl.includes('main')).fullUrl;
  form.resources.find(({ resourceType }) => resourceType === 'Encounter').references['diagnosis.0.condition'] = {
    reference: main,
  };
  const records = [{ ...record, main: 'Gout' }];

  async function expectWhole({ amounts, live }) {
    expect(await amounts()).toMatchObject({ Patient: 1, Encounter: 1, Condition: 71 });
    const [[encounter], conditions] = [await live('Encounter'), await live('Condition')];
    expect(new Set(conditions.map((it) => it.encounter.reference))).toEqual(new Set([`Encounter/${encounter.id}`]));
    expect(encounter.diagnosis[0].condition.reference).toBe(
      `Condition/${conditions.find(({ code }) => code.text === 'Gout').id}`,
    );
  }

  it.each(Object.keys(SERVERS))('arrives whole on %s', async (kind) => {
    const project = await setUp({ kind, form });
    expect((await project.run(records)).resources).toEqual({ created: 74, updated: 0, retracted: 0 });
    await expectWhole(project);
  });

  it.each([
    ['medplum', 4],
    ['medplum-admin', 2],
  ])('that was split on %s is completed after it broke off', async (kind, last) => {
    const project = await setUp({ kind, form, delivery: { retries: 0 } });
    const { server, run } = project;
    server.interfere = async (_, proceed) => {
      const reply = await proceed();
      return server.transactions().length < last ? reply : 'drop';
    };
    expect((await run(records)).counts).toEqual({ failed: 1 });
    server.behave();
    expect((await run(records)).counts).toEqual({ sent: 1 });
    await expectWhole(project);
  });

  it('is split when Azure says that it has too many entries', async () => {
    const project = await setUp({ kind: 'azure', mostEntries: 60, form });
    await project.run(records);
    await expectWhole(project);
  });

  it('goes in pieces of delivery.maxEntries', async () => {
    const project = await setUp({ kind: 'hapi', form, delivery: { maxEntries: 30 } });
    await project.run(records);
    expect(project.server.transactions().map(({ body }) => JSON.parse(body).entry.length)).toEqual([30, 30, 15]);
    await expectWhole(project);
  });
});

describe("the server's CapabilityStatement", () => {
  const rest = (changes) => ({ ...SERVERS.hapi.metadata, rest: [{ ...SERVERS.hapi.metadata.rest[0], ...changes }] });

  it.each([
    ['another version of FHIR', { ...SERVERS.hapi.metadata, fhirVersion: '3.0.2' }],
    ['no transactions', rest({ interaction: [{ code: 'batch' }] })],
    ['Observations that are only read', rest({ resource: [{ type: 'Observation', interaction: [{ code: 'read' }] }] })],
  ])('stops the run with %s, and names the setting', async (_, metadata) => {
    const { server, run } = await setUp({ metadata });
    const { finding } = await run(visits(3));
    expect([finding('server-not-capable').fix, server.transactions()]).toEqual([
      expect.stringContaining('delivery.readCapabilities'),
      [],
    ]);
    expect((await (await setUp({ metadata, delivery: { readCapabilities: false } })).run([visit(1)])).counts).toEqual({
      sent: 1,
    });
  });

  it.each([403, 500])('is done without when it gives %s', async (status) => {
    const { server, run } = await setUp();
    server.interfere = ({ path }, proceed) => (path.endsWith('metadata') ? outcome(status, 'No') : proceed());
    expect((await run([visit(1)])).counts).toEqual({ sent: 1 });
  });

  it.each(['medplum', 'google'])('that is missing on %s leads to the setting', async (kind) => {
    const { run } = await setUp({ kind, metadata: undefined });
    expect((await run([visit(1)])).findings[0].fix).toContain('delivery.ids');
  });

  it('yields to delivery.ids', async () => {
    const { run, writes } = await setUp({ kind: 'medplum', metadata: undefined, delivery: { ids: 'server' } });
    expect((await run([visit(1)])).counts).toEqual({ sent: 1 });
    expect(writes().map(({ method, ifNoneExist }) => `${method} ${ifNoneExist.split('|')[0]}`)).toEqual(
      Array(6).fill('POST identifier=urn:fhirloom:id'),
    );
  });
});

describe('the lookups of a batch', () => {
  const people = (amount) => visits(amount).map((record, at) => ({ ...record, lahir: `19${50 + at}-07-05` }));

  it.each(['hapi', 'google'])(
    'take at most 1.3 requests a record on %s, for new patients and for known ones',
    async (kind) => {
      const { server, run } = await setUp({ kind });
      for (const records of [people(50), people(50).map((record) => ({ ...record, _uuid: `${record._uuid}b` }))]) {
        server.requests.length = 0;
        expect((await run(records, { workers: 2, batch: 25 })).counts).toEqual({ sent: 50 });
        expect(server.requests.length).toBeLessThanOrEqual(65);
      }
    },
  );

  it('find a woman who had no NIK before, on a server that takes no list of dates', async () => {
    const { run, amounts } = await setUp();
    await run([{ ...people(3)[1], _uuid: 'early', nik: '' }]);
    await run(people(3), { batch: 3 });
    expect(await amounts()).toMatchObject({ Patient: 3, Encounter: 4 });
  });

  it('are made one by one where the server takes no list, and no _source', async () => {
    const { server, run, amounts, logFile, live } = await setUp();
    server.interfere = ({ url }, proceed) =>
      /,|_source/.test(url.search) ? outcome(400, 'Unknown search') : proceed();
    await run(
      people(4).map((record) => ({ ...record, anemia: 'ya' })),
      { batch: 4 },
    );
    rmSync(logFile);
    expect(
      (
        await run(
          people(4).map((record) => ({ ...record, anemia: 'tidak' })),
          { batch: 4 },
        )
      ).counts,
    ).toEqual({ sent: 4 });
    expect([(await amounts()).Patient, await live('Condition')]).toEqual([4, []]);
  });
});

describe('a run tells the truth', () => {
  it('in a dry run, which writes nothing', async () => {
    const { server, run, write, command, logFile } = await setUp();
    await run([visit(1, { anemia: 'ya' }), visit(2), visit(3)]);
    const log = readFileSync(logFile, 'utf8');
    write([
      visit(1, { anemia: 'tidak', bb: '60' }),
      visit(2),
      visit(4),
      visit(5, { nik: nikNumber(3), nama: 'Dewi Teladan' }),
    ]);
    server.requests.length = 0;
    const { json } = await command('--dry-run', '--json').ended;
    expect(json).toMatchObject({
      ready: 2,
      unchanged: 1,
      held: 1,
      resources: { created: 6, updated: 1, retracted: 1 },
    });
    expect([server.transactions(), readFileSync(logFile, 'utf8')]).toEqual([[], log]);

    await server.close();
    const { status, stdout } = await command('--dry-run', '--complete').ended;
    expect([status, stdout]).toEqual([
      0,
      expect.stringMatching(/12 created, 1 updated, 5 retracted.*from the log alone/s),
    ]);
  });

  it('after a 504, when something may have been stored', async () => {
    const { server, write, command } = await setUp({ delivery: { retries: 0 } });
    server.interfere = async (request, proceed) =>
      request.isTransaction ? (await proceed()) && { status: 504 } : proceed();
    write([visit(1)]);
    const { status, stdout } = await command().ended;
    expect([status, stdout.includes('Nothing was sent'), stdout.includes('may have reached the server')]).toEqual([
      3,
      false,
      true,
    ]);
  });

  it.each([
    ['a search', false],
    ['a transaction', true],
  ])('about a 403 to %s, which stops it', async (_, isTransaction) => {
    const { server, run } = await setUp();
    server.interfere = (request, proceed) =>
      request.isTransaction === isTransaction ? outcome(403, 'No scope') : proceed();
    const { counts, finding } = await run(visits(8), { workers: 1 });
    expect([counts, finding('not-authorised').message]).toEqual([
      { failed: 1, untried: 7 },
      expect.stringContaining('No scope'),
    ]);
  });

  it('about a long wait', async () => {
    const { server, run } = await setUp();
    const notes = [];
    server.interfere = (_, proceed) =>
      server.requests.length === 2 ? { status: 429, headers: { 'retry-after': '3' } } : proceed();
    await run([visit(1)], { say: (note) => notes.push(note) });
    expect(notes).toEqual([expect.stringMatching(/^Waiting \d s, since the server limits/)]);
  });
});

describe('a quota without Retry-After', () => {
  it('slows the run until it fits', async () => {
    const { server, run } = await setUp({ delivery: { retries: 1 } });
    const windows = new Map();
    server.interfere = (_, proceed) => {
      const window = Math.floor(Date.now() / 500);
      return windows.set(window, (windows.get(window) ?? 0) + 1).get(window) > 15 ? { status: 429 } : proceed();
    };
    expect((await run(visits(60), { workers: 15, batch: 25 })).counts).toEqual({ sent: 60 });
  });

  it('stops the run when it never comes round', async () => {
    const { server, run } = await setUp({ delivery: { quotaWaitSeconds: 0.05 } });
    server.interfere = (request, proceed) => (request.isTransaction ? { status: 429 } : proceed());
    const { counts, finding } = await run(visits(4), { workers: 1 });
    expect([counts, finding('server-unavailable').fix]).toEqual([
      { failed: 1, untried: 3 },
      expect.stringContaining('quotaWaitSeconds'),
    ]);
  });
});

describe('credentials', () => {
  const grant = (server, lifetime = 300) => {
    const token = `t0ken-${++server.tokens.issued}`;
    server.tokens.valid.add(token);
    return { json: { access_token: token, token_type: 'bearer', expires_in: lifetime } };
  };

  it.each([
    ['RS384', generateKeyPairSync('rsa', { modulusLength: 2048 }), { type: 'pkcs8', format: 'pem' }],
    ['ES384', generateKeyPairSync('ec', { namedCurve: 'P-384' }), { format: 'jwk' }],
  ])(
    'of SMART Backend Services sign a new assertion with %s for each token',
    async (alg, { privateKey, publicKey }, as) => {
      const key = privateKey.export(as);
      const file = join(folderWith({ key: typeof key === 'string' ? key : JSON.stringify(key) }), 'key');
      const variables = () => ({ FHIRLOOM_CLIENT_ID: 'clinic', FHIRLOOM_PRIVATE_KEY: file, FHIRLOOM_KEY_ID: 'k1' });
      const { server, run } = await setUp({ isGuarded: true, variables });
      const forms = [];
      server.interfere = ({ path, body, isTransaction }, proceed) => {
        if (path === '/fhir/.well-known/smart-configuration')
          return { json: { token_endpoint: `${server.origin}/token` } };
        if (isTransaction && forms.length === 1) server.tokens.valid.clear();
        return path === '/token'
          ? forms.push(Object.fromEntries(new URLSearchParams(body))) && grant(server)
          : proceed();
      };
      expect((await run([visit(1)])).counts).toEqual({ sent: 1 });
      const claims = forms.map(({ client_assertion: jwt, ...form }) => {
        const [header, payload, signature] = jwt.split('.').map((part) => Buffer.from(part, 'base64url'));
        const signed = Buffer.from(jwt.slice(0, jwt.lastIndexOf('.')));
        expect(verify('sha384', signed, { key: publicKey, dsaEncoding: 'ieee-p1363' }, signature)).toBe(true);
        expect(JSON.parse(header)).toEqual({ alg, kid: 'k1', typ: 'JWT' });
        expect(form).toEqual({
          grant_type: 'client_credentials',
          scope: 'system/*.read system/*.write',
          client_assertion_type: 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer',
        });
        return JSON.parse(payload);
      });
      expect(claims[0]).toMatchObject({ iss: 'clinic', sub: 'clinic', aud: `${server.origin}/token` });
      expect([claims[0].exp <= Date.now() / 1000 + 300, new Set(claims.map(({ jti }) => jti)).size]).toEqual([true, 2]);
    },
  );

  function google(server) {
    const folder = folderWith({ subject: 'dummy-subject-token' });
    const account = {
      type: 'external_account',
      audience: '//iam.googleapis.com/projects/1/locations/global/workloadIdentityPools/p/providers/q',
      subject_token_type: 'urn:ietf:params:oauth:token-type:jwt',
      token_url: `${server.origin}/token`,
      credential_source: { file: join(folder, 'subject') },
    };
    const file = join(folderWith({ 'account.json': account }), 'account.json');
    return { FHIRLOOM_AUTH: 'google', GOOGLE_APPLICATION_CREDENTIALS: file, METADATA_SERVER_DETECTION: 'none' };
  }

  it('of Google come from its library, and are renewed when they are refused', async () => {
    const { server, write, command } = await setUp({ kind: 'google', isGuarded: true, variables: google });
    server.interfere = ({ path, body, isTransaction }, proceed) => {
      if (isTransaction && server.tokens.issued === 1) server.tokens.valid.clear();
      return path === '/token' && body.includes('cloud-healthcare') ? grant(server, 3600) : proceed();
    };
    write([visit(1)]);
    expect([(await command('--json').ended).json.sent, server.tokens.issued]).toEqual([1, 2]);
  });
});
