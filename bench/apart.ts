import { fork } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import type { Example } from './example.js';
import { race, type Timing } from './race.js';
import type { PlainRecord } from './records.js';

export interface Contender {
  name: string;
  /** The records of one round. */
  amount: number;

  /** Compiles and loads what it needs, once. */
  prepare(example: Example): Stage;
}

/** Takes records that the contender has never seen, and gives the run over them. Only the run is timed. */
type Stage = (records: PlainRecord[]) => Promise<() => unknown>;

const HOST = fileURLToPath(new URL('./processes/contender.ts', import.meta.url));

/**
 * Races the `CONTENDERS` of a module, each in a process of its own, so that none pays for collecting another's heap.
 * Only one of them runs at a time.
 */
export async function raceApart(rounds: number, module: string, example: Example, warmUps = 1): Promise<Timing[]> {
  const { CONTENDERS }: { CONTENDERS: Contender[] } = await import(module);
  const hosted = CONTENDERS.map(({ name, amount }, position) => {
    const host = fork(HOST, [module, String(position), example.folder], {
      execArgv: [...process.execArgv, '--expose-gc'],
      stdio: ['ignore', 'ignore', 'pipe', 'ipc'],
    });
    let stderr = '';
    host.stderr?.on('data', (chunk) => {
      stderr += chunk;
    });
    const ended = new Promise((resolve) => host.once('close', resolve));
    const ask = async (task: 'stage' | 'run'): Promise<void> => {
      host.send(task);
      const isDone = await Promise.race([
        new Promise((resolve) => host.once('message', resolve)),
        ended.then(() => false),
      ]);
      if (!isDone) throw new Error(`${name} failed:\n${stderr}`);
    };
    return { name, amount, run: () => ask('run'), reset: () => ask('stage'), host };
  });
  try {
    return await race(rounds, hosted, warmUps);
  } finally {
    for (const { host } of hosted) host.kill();
  }
}
