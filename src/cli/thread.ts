import { setImmediate as yieldToEvents } from 'node:timers/promises';
import { workerData } from 'node:worker_threads';
import { Tinypool } from 'tinypool';
import type { CheckSetup } from './check-threads.js';
import type { ConvertSetup } from './convert-threads.js';

/** The module that each of a command's threads runs. */

export type ThreadSetup = ConvertSetup | CheckSetup;

type TaskHandler = (task: never) => object;

async function setUp(setup: ThreadSetup): Promise<TaskHandler> {
  if (setup.job === 'check') return (await import('./check-threads.js')).setUpCheck(setup);
  return (await import('./convert-threads.js')).setUpConvert(setup);
}

// Tinypool puts its own data first.
const handle = await setUp(workerData[1]);

export default async function runTask(task: object | undefined): Promise<unknown> {
  // Tinypool starts all the tasks at hand before it sends a reply. This lets each reply go when it is ready.
  await yieldToEvents();
  const reply = task && handle(task as never);
  if (!reply || !('memory' in reply)) return reply;
  const movable = { [Tinypool.transferableSymbol]: [reply.memory], [Tinypool.valueSymbol]: reply };
  return Tinypool.move(movable as never);
}
