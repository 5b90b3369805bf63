import { once } from 'node:events';
import { Redis } from 'ioredis';
import { describe, expect, it } from 'vitest';
import { clinic, clinicTemplate, nikNumber, start, visits } from './support/clinic.js';
import { fhirServer } from './support/fhir-server.js';
import { CLIENT } from './support/loopback.js';
import { hasRedis, PASSWORD, startRedis } from './support/redis.js';

it.runIf(process.env.FHIRLOOM_REQUIRE_REDIS)('redis-server is installed', () => expect(hasRedis).toBe(true));

/** Every value in Redis that a batch may be in, by its key. */
async function contents(port) {
  const client = new Redis({ host: '127.0.0.1', port, password: PASSWORD });
  const read = { string: 'get', hash: 'hgetall' };
  const entries = [];
  for (const key of await client.keys('*')) {
    const command = read[await client.type(key)];
    if (command)
      entries.push({ key, text: JSON.stringify(await client[command](key)), seconds: await client.ttl(key) });
  }
  client.disconnect();
  return entries;
}

const withPatients = async (port) => (await contents(port)).filter(({ text }) => /Sari|99010145/.test(text));

describe.skipIf(!hasRedis)('with a queue', async () => {
  const template = await clinicTemplate();
  const records = visits(24).map((record, at) => ({ ...record, nik: nikNumber((at % 12) + 1) }));

  async function setUp() {
    const [server, redis] = [await fhirServer({ isGuarded: true }), await startRedis()];
    const project = clinic(template, server, { delivery: { retries: 1 } });
    project.write(records);
    const credentials = { ...CLIENT, FHIRLOOM_TOKEN_URL: `${server.origin}/token` };
    return {
      ...redis,
      server,
      ageLock: project.ageLock,
      project,
      run: () => project.command('--queue', redis.queue, '--batch', '3', '--json'),
      worker: (args = ['--server', server.base]) =>
        start(project.folder, ['worker', '--queue', redis.queue, '--json', ...args], credentials),
      stored: async () => [(await server.all('Patient')).length, (await server.all('Encounter')).length],
    };
  }

  it('another worker finishes the batches of a killed one', async () => {
    const { server, run, worker, stored, port } = await setUp();
    const doomed = worker();
    server.interfere = async (_, proceed) => {
      const reply = await proceed();
      if (server.transactions().length >= 5) doomed.child.kill('SIGKILL');
      return reply;
    };
    const running = run();
    await doomed.ended;
    expect(await withPatients(port)).not.toEqual([]);
    expect(JSON.stringify(await contents(port))).not.toMatch(/t0ken|s3cr3t|qu3ue/);

    const heir = worker();
    expect((await running.ended).json).toMatchObject({ ok: true, sent: 24 });
    expect(await stored()).toEqual([12, 24]);
    expect((await contents(port)).filter(({ key }) => key.includes('run-'))).toEqual([]);
    heir.child.kill('SIGTERM');
    const { status, json, stderr } = await heir.ended;
    expect([status, json.ok, stderr.includes(PASSWORD)]).toEqual([0, true, false]);
  });

  it('a new run takes over from a killed one', async () => {
    const { server, run, worker, stored, ageLock } = await setUp();
    worker();
    const killed = run();
    server.interfere = (_, proceed) => {
      if (server.transactions().length >= 5) killed.child.kill('SIGKILL');
      return proceed();
    };
    await killed.ended;
    ageLock();
    const { status, json, stderr } = await run().ended;
    expect([status, json.sent + json.unchanged, await stored()]).toEqual([0, 24, [12, 24]]);
    expect(stderr).toContain('earlier run');
  });

  async function interrupted(signal) {
    const { run, port } = await setUp();
    const waiting = run();
    await expect.poll(() => withPatients(port), { timeout: 20_000 }).not.toEqual([]);
    waiting.child.kill(signal);
    await waiting.ended;
    return withPatients(port);
  }

  it('Ctrl-C leaves no patient data in Redis', async () => {
    expect(await interrupted('SIGINT')).toEqual([]);
  });

  it('what a killed run leaves in Redis lapses within a minute', async () => {
    const left = await interrupted('SIGKILL');
    expect(left.map(({ seconds }) => seconds > 0 && seconds <= 60)).toEqual(left.map(() => true));
    expect(left).not.toEqual([]);
  });

  it('does not say that nothing was sent when Redis goes while a worker sends', async () => {
    const { server, redis, queue, worker, project } = await setUp();
    worker();
    server.interfere = (request, proceed) => {
      if (request.isTransaction) redis.kill('SIGKILL');
      return proceed();
    };
    const { status, stdout } = await project.command('--queue', queue).ended;
    expect([status, stdout.includes('Nothing was sent')]).toEqual([3, false]);
    expect(stdout).toContain('may have reached the server');
  });

  it("a worker's credentials go to its own server only", async () => {
    const { server, run, worker } = await setUp();
    expect((await worker([]).ended).json.findings[0].code).toBe('no-server');
    worker(['--server', (await fhirServer()).base]);
    const { status, json } = await run().ended;
    expect([status, json.findings.at(-1).code, server.requests]).toEqual([3, 'queue-failed', []]);
  });

  it('both commands exit with 3 when Redis is gone', async () => {
    const { redis, run, worker } = await setUp();
    const waiting = run();
    await waiting.says('No worker');
    redis.kill('SIGKILL');
    await once(redis, 'close');
    for (const { status, stdout, json } of await Promise.all([waiting.ended, worker().ended])) {
      expect([status, json.findings.at(-1).code, stdout.includes(PASSWORD)]).toEqual([3, 'queue-failed', false]);
    }
  });
});
