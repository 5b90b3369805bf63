import { spawnSync } from 'node:child_process';

export interface Usage {
  /** Peak resident memory. */
  megabytes: number;
  stderr: string;
}

const REPORTER = new URL('./processes/report-memory.mjs', import.meta.url).href;

/** Runs a Node process in a bare environment, and throws away its stdout. It must end with one of `statuses`. */
export function runNode(args: string[], statuses = [0]): Usage {
  const { status, stderr, output } = spawnSync(process.execPath, ['--import', REPORTER, ...args], {
    env: {},
    encoding: 'utf8',
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
  });
  if (!statuses.includes(status ?? -1)) throw new Error(`node ${args.join(' ')} ended with ${status}:\n${stderr}`);
  return { megabytes: Number(output[3]) / 1024, stderr };
}
