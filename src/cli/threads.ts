import { existsSync, statSync } from 'node:fs';
import { type Command, InvalidArgumentError } from 'commander';
import { Threads } from '../threads.js';
import type { ThreadSetup } from './thread.js';

export interface ThreadFlags {
  threads?: number;
}

const MOST_THREADS = 256;

function threadCount(given: string): number {
  if (/^[1-9]\d*$/.test(given) && Number(given) <= MOST_THREADS) return Number(given);
  throw new InvalidArgumentError(`Give a whole number from 1 to ${MOST_THREADS}.`);
}

export function withThreads(command: Command): Command {
  const about = 'work on this many threads (default: one for each core, up to 8, once the input proves large)';
  return command.option('--threads <n>', about, threadCount);
}

/** Runs some work with threads at hand. None outlasts it. */
export async function onThreads<T>(
  setup: () => ThreadSetup,
  { inputs, threads: amount }: ThreadFlags & { inputs: readonly string[] },
  work: (threads: Threads) => Promise<T>,
): Promise<T> {
  const inputBytes = inputs.reduce((sum, file) => sum + (existsSync(file) ? statSync(file).size : 0), 0);
  const threads = new Threads({ module: new URL('./thread.js', import.meta.url), setup, amount, inputBytes });
  try {
    await threads.startEarly();
    return await work(threads);
  } finally {
    await threads.close();
  }
}
