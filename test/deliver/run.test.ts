import { spawnSync } from 'node:child_process';
import { appendFileSync, existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { textAt } from '../support/files.js';
import { clinic, clinicTemplate, start, visit, visits } from './support/clinic.js';
import { fhirServer } from './support/fhir-server.js';
import { CLIENT, makeFlaky, outcome, SECRET } from './support/loopback.js';

const template = await clinicTemplate();

async function setUp(options) {
  const server = await fhirServer(options);
  const variables = options?.isGuarded ? { ...CLIENT, FHIRLOOM_TOKEN_URL: `${server.origin}/token` } : {};
  return { server, ...clinic(template, server, { variables, ...options }) };
}

const entryOf = ({ body }, text) => JSON.parse(body).entry.findIndex((entry) => JSON.stringify(entry).includes(text));

describe('a run', () => {
  it('sends each record once, and later only what is new or changed', async () => {
    const { server, run, log } = await setUp();
    expect((await run(visits(5))).counts).toEqual({ sent: 5 });
    expect(server.transactions()[0].body).toContain('"value":36.50');
    const [encounter] = await server.all('Encounter');
    expect(log().flatMap(({ ids }) => Object.values(ids))).toContain(`Encounter/${encounter.id}`);

    server.requests.length = 0;
    expect((await run(visits(5))).counts).toEqual({ unchanged: 5 });
    expect(server.requests).toEqual([]);
    expect((await run([...visits(4), visit(5, { bb: '61' }), visit(6)])).counts).toEqual({ unchanged: 4, sent: 2 });
    expect(await server.all('Encounter')).toHaveLength(6);
    expect((await server.all('Observation')).filter((it) => it.valueQuantity?.value === 61)).toHaveLength(1);
  });

  it('sends the Bundle that convert gives with literal references, and a date settled by a later record', async () => {
    const { server, run, folder } = await setUp({ delivery: { stamp: false } });
    await run([visit(1, { hpht: '03/04/2023' }), visit(2, { hpht: '25/04/2023' })]);
    const { stdout } = await start(folder, ['convert', 'anc', 'records.ndjson']).ended;
    expect(stdout).toContain('2023-04-03');
    const literal = (line) =>
      line.replace(/"reference":"urn:uuid:(.*?)"/g, (_, id) => `"reference":"${new RegExp(`\\w+/${id}`).exec(line)}"`);
    expect(server.transactions().map(({ body }) => body)).toEqual(stdout.trim().split('\n').map(literal));
  });

  it('sends only the last version of a record that the source repeats', async () => {
    const { server, run } = await setUp();
    const versions = [visit(1, { bb: '50' }), visit(1, { bb: '51' })];
    const first = await run(versions);
    expect(first.counts).toEqual({ replaced: 1, sent: 1 });
    expect(first.finding('repeated-record-key')).toMatchObject({ record: 2 });
    expect((await run(versions)).counts).toEqual({ replaced: 1, unchanged: 1 });
    expect(server.transactions().map(({ body }) => body.includes('"value":51,'))).toEqual([true]);
  });

  it('keeps a rejected record with the field behind the message, goes on, and tries it again', async () => {
    const { server, run, log } = await setUp();
    server.interfere = (request, proceed) => {
      if (!request.body.includes('"value":41.5')) return proceed();
      const expression = [`Bundle.entry[${entryOf(request, '8310-5')}].resource.value.ofType(Quantity).value`];
      return outcome(422, 'Too hot', { expression });
    };
    const records = [visit(1), visit(2, { suhu: '41.5' }), visit(3)];
    expect((await run(records)).counts).toEqual({ sent: 2, rejected: 1 });
    const line = log().find(({ status }) => status === 'rejected');
    expect(JSON.parse(line.record)).toEqual(records[1]);
    expect(line.findings.at(-1)).toMatchObject({
      field: 'suhu',
      record: 2,
      message: expect.stringContaining('Too hot'),
    });
    server.behave();
    expect((await run(records)).counts).toEqual({ sent: 1, unchanged: 2 });
  });

  it('sees a refused entry inside a reply of 200', async () => {
    const { server, run } = await setUp();
    server.interfere = async (request, proceed) => {
      const reply = await proceed();
      const response = { status: '400 Bad Request', outcome: outcome(400, 'No').json };
      if (request.isTransaction) reply.json.entry[entryOf(request, '29463-7')] = { response };
      return reply;
    };
    const { counts, finding } = await run([visit(1)]);
    expect([counts, finding('server-rejected').field]).toEqual([{ rejected: 1 }, 'bb']);
  });

  it('sends neither a record that does not convert nor a Bundle that fails the check', async () => {
    const server = await fhirServer();
    const broken = structuredClone(template);
    delete broken.resources.find(({ resourceType }) => resourceType === 'Condition').requiredFields['meta.source'];
    const { run, log } = clinic(broken, server);
    const records = [visit(1, { nik: '9.90101E+15' }), visit(2, { anemia: 'ya' }), visit(3)];
    const { counts, finding } = await run(records);
    expect(counts).toEqual({ refused: 2, sent: 1 });
    expect([finding('damaged-identifier').record, finding('missing-source').record]).toEqual([1, 2]);
    expect(server.transactions()).toHaveLength(1);
    await run(records);
    expect(log().filter(({ status }) => status === 'refused')).toHaveLength(2);
  });

  it('refuses to send while a setting is a placeholder', async () => {
    const server = await fhirServer();
    const waiting = structuredClone(template);
    waiting.resources[0].optionalFields['managingOrganization.display'] = '[settings/clinic]';
    const { finding } = await clinic(waiting, server, { settings: { clinic: 'PLACEHOLDER-clinic' } }).run([visit(1)]);
    expect(finding('unsettled-setting').severity).toBe('error');
    expect(server.requests).toEqual([]);
  });

  it('outlasts 429s, 503s, dropped connections and expired tokens', async () => {
    const { server, run, logFile } = await setUp({ isGuarded: true });
    makeFlaky(server);
    expect((await run(visits(10))).counts).toEqual({ sent: 10 });
    expect([(await server.all('Patient')).length, (await server.all('Encounter')).length]).toEqual([10, 10]);
    expect(server.tokens.issued).toBeGreaterThan(1);
    expect(textAt(logFile)).not.toMatch(/t0ken|s3cr3t/);
  });

  it('stops when ten records in a row fail, and is not barred by them the next time', async () => {
    const { server, run } = await setUp({ delivery: { retries: 0 } });
    const chokes = ({ body }) => /"value":"99010145079500(0\d|10)"/.test(body);
    server.interfere = (request, proceed) => (chokes(request) ? { status: 500, text: 'Oops' } : proceed());
    const first = await run(visits(14), { workers: 1 });
    expect([first.counts, first.hasServiceFailed]).toEqual([{ failed: 10, untried: 4 }, true]);
    expect((await run(visits(14), { workers: 1 })).counts).toEqual({ failed: 10, sent: 4 });
  });

  it("never takes a web page for the server's consent", async () => {
    const { server, run } = await setUp();
    server.interfere = (request, proceed) => (request.isTransaction ? { text: '<html>Log in</html>' } : proceed());
    const { counts, finding } = await run(visits(2));
    expect([counts, finding('unexpected-reply').severity]).toEqual([{ failed: 1, untried: 1 }, 'error']);
  });
});

describe('the log', () => {
  it('is private, and git does not see it', async () => {
    const { run, folder, logFile } = await setUp();
    await run([visit(1)]);
    spawnSync('git', ['init'], { cwd: folder });
    const { stdout } = spawnSync('git', ['status', '--porcelain', '-uall'], { cwd: folder, encoding: 'utf8' });
    expect(stdout).toContain('fhirloom.json');
    expect(stdout).not.toContain('runs');
    expect(statSync(logFile).mode & 0o077).toBe(0);
  });

  it('survives a torn line and a damaged one, and refuses a later format', async () => {
    const { run, logFile, log } = await setUp();
    await run([visit(1, { _uuid: 'ñ', suhu: '李' }), visit(3)]);
    appendFileSync(logFile, '{"formatVersion":1,"key":"r');
    expect((await run([visit(3, { bb: '60' }), visit(2)])).counts).toEqual({ sent: 2 });
    expect(log()).toHaveLength(8);
    appendFileSync(logFile, 'rubbish\n');
    expect((await run([visit(2)])).finding('damaged-log')).toMatchObject({ row: 9 });
    appendFileSync(logFile, '{"formatVersion":3}\n');
    await expect(run([visit(2)])).rejects.toThrow('format version 3');
  });

  it('keeps servers apart', async () => {
    const [{ run }, other] = [await setUp(), await fhirServer()];
    await run([visit(1)]);
    expect((await run([visit(1)], { server: other.base })).counts).toEqual({ sent: 1 });
  });
});

describe('the command', () => {
  it('asks no server and writes nothing in a first dry run without credentials', async () => {
    const { server, write, command, folder } = await setUp();
    write(visits(3));
    const { status, stdout } = await command('--dry-run').ended;
    expect(stdout).toMatch(/ready +3 +would be sent/);
    expect([status, server.requests, existsSync(join(folder, 'runs'))]).toEqual([0, [], false]);
  });

  it('exits with 3 when the server is down', async () => {
    const { server, write, command } = await setUp();
    write(visits(3));
    await server.close();
    const { status, json } = await command('--json').ended;
    expect([status, json.ok, json.failed, json.untried]).toEqual([3, false, 1, 2]);
  });

  it('exits with 2 for a password in the address, and does not repeat it', async () => {
    const { server, command } = await setUp();
    const { status, stderr } = await command(
      '--server',
      server.base.replace('//', `//me:${encodeURIComponent(SECRET)}@`),
    ).ended;
    expect([status, stderr.includes('invalid-address'), stderr.includes('s3cr3t')]).toEqual([2, true, false]);
  });

  it('completes after kill -9, with nothing lost or stored twice', async () => {
    const { server, write, command } = await setUp();
    write(visits(30).map((record, at) => ({ ...record, nik: '', lahir: `1990-01-${String((at % 15) + 10)}` })));
    const killed = command('--workers', '3', '--batch', '4');
    server.interfere = async (_, proceed) => {
      const reply = await proceed();
      if (server.transactions().length === 11) killed.child.kill('SIGKILL');
      return reply;
    };
    expect((await killed.ended).status).toBeNull();
    const { status, json } = await command('--json').ended;
    expect([status, json.sent + json.unchanged]).toEqual([0, 30]);
    expect(json.sent).toBeGreaterThanOrEqual(20);
    expect([(await server.all('Patient')).length, (await server.all('Encounter')).length]).toEqual([15, 30]);
  });
});
