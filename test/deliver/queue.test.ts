import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { Redis } from 'ioredis';
import { describe, expect, it, onTestFinished } from 'vitest';
import { folderWith } from '../support/files.js';
import { clinic, clinicTemplate, nikNumber, start, visits } from './support/clinic.js';
import { fhirServer } from './support/fhir-server.js';
import { CLIENT, serve } from './support/loopback.js';

const hasRedis = spawnSync('redis-server', ['--version']).status === 0;
const PASSWORD = 'qu3ue-pass';

it.runIf(process.env.FHIRLOOM_REQUIRE_REDIS)('redis-server is installed', () => expect(hasRedis).toBe(true));

async function freePort() {
  const { origin, close } = await serve(() => ({}));
  await close();
  return new URL(origin).port;
}

async function startRedis() {
  const port = await freePort();
  const args = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--requirepass', PASSWORD];
  const redis = spawn('redis-server', args, { cwd: folderWith() });
  onTestFinished(() => void redis.kill('SIGKILL'));
  for (let said = ''; !said.includes('Ready to accept'); ) said += await once(redis.stdout, 'data');
  return { redis, port, queue: `redis://:${PASSWORD}@127.0.0.1:${port}` };
}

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
    const client = new Redis({ host: '127.0.0.1', port, password: PASSWORD });
    const batches = await Promise.all((await client.keys('bull:fhirloom:run-*[^k]')).map((key) => client.hgetall(key)));
    expect(JSON.stringify(batches)).toContain('Sari');
    expect(JSON.stringify(batches)).not.toMatch(/t0ken|s3cr3t|qu3ue/);

    const heir = worker();
    expect((await running.ended).json).toMatchObject({ ok: true, sent: 24 });
    expect(await stored()).toEqual([12, 24]);
    expect(await client.keys('bull:fhirloom:run-*')).toEqual([]);
    client.disconnect();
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
