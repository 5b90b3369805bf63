import { existsSync, readdirSync } from 'node:fs';
import { constants, setPriority } from 'node:os';
import { setFlagsFromString } from 'node:v8';

/** Linux lists a process's threads here, and gives each a priority of its own. */
const THREADS = '/proc/self/task';

/** Tunes V8 for a process that runs much code for a short time, as `generate` does. */
export function tuneForShortRun(): void {
  // V8 would spend more on inlining than that gains.
  setFlagsFromString('--no-turbo-inlining');
  // Most of what survives is needed to the end, so there is little to collect.
  setFlagsFromString('--heap-growing-percent=200');
  // It optimises on four threads however few cores there are, and they would take a tenth of the main thread's time.
  const threads = (existsSync(THREADS) ? readdirSync(THREADS) : []).map(Number);
  // A /proc of another namespace has other numbers.
  if (!threads.includes(process.pid)) return;
  try {
    for (const id of threads) if (id !== process.pid) setPriority(id, constants.priority.PRIORITY_BELOW_NORMAL);
  } catch {
    // The process has a lower priority already.
  }
}
