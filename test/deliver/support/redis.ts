import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { onTestFinished } from 'vitest';
import { folderWith } from '../../support/files.js';
import { serve } from './loopback.js';

export const hasRedis = spawnSync('redis-server', ['--version']).status === 0;
export const PASSWORD = 'qu3ue-pass';

async function freePort() {
  const { origin, close } = await serve(() => ({}));
  await close();
  return new URL(origin).port;
}

export async function startRedis() {
  const port = await freePort();
  const args = ['--port', port, '--bind', '127.0.0.1', '--save', '', '--requirepass', PASSWORD];
  const redis = spawn('redis-server', args, { cwd: folderWith() });
  onTestFinished(() => void redis.kill('SIGKILL'));
  for (let said = ''; !said.includes('Ready to accept'); ) said += await once(redis.stdout, 'data');
  return { redis, port, queue: `redis://:${PASSWORD}@127.0.0.1:${port}` };
}
