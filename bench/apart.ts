import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Example } from './example.js';
import { race, type Timing } from './race.js';

export interface Contender {
  name: string;
  /** How many things one run does. */
  amount: number;
  /** Compiles and loads what it needs, and gives the run to be timed. */
  prepare(example: Example): (() => unknown) | Promise<() => unknown>;
  /** Runs before each run, and is not timed. */
  reset?(example: Example): void;
}

const HOST = fileURLToPath(new URL('./processes/contender.ts', import.meta.url));

/**
 * Races the `CONTENDERS` of a module, each in a process of its own, so that none pays for collecting another's heap.
 * Only one of them runs at a time.
 */
export async function raceApart(rounds: number, module: string, example: Example): Promise<Timing[]> {
  const { CONTENDERS }: { CONTENDERS: Contender[] } = await import(module);
  const hosted = CONTENDERS.map(({ name, amount, reset }, position) => {
    const host = fork(HOST, [module, String(position), example.folder], { stdio: ['ignore', 'ignore', 'pipe', 'ipc'] });
    let stderr = '';
    host.stderr?.on('data', (chunk) => {
      stderr += chunk;
    });
    const ended = new Promise((resolve) => host.once('close', resolve));
    const run = async (): Promise<void> => {
      host.send('run');
      const isDone = await Promise.race([
        new Promise((resolve) => host.once('message', resolve)),
        ended.then(() => false),
      ]);
      if (!isDone) throw new Error(`${name} failed:\n${stderr}`);
    };
    return { name, amount, run, reset: () => reset?.(example), host };
  });
  try {
    return await race(rounds, hosted);
  } finally {
    for (const { host } of hosted) host.kill();
  }
}
