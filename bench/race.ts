export interface Runner {
  name: string;
  /** How many things one run does. */
  amount: number;
  run(): unknown;
  /** Runs before each run, and is not timed. */
  reset?(): unknown;
  /** Runs after each run, and is not timed. */
  inspect?(): unknown;
}

/** Milliseconds of the clock for one thing: in the median round, the fastest and the slowest. */
export interface Timing {
  name: string;
  median: number;
  least: number;
  most: number;
}

/** Times runners in turn, round after round, so that a busy spell of the machine hits them all. */
export async function race<const Runners extends readonly Runner[]>(
  rounds: number,
  runners: Runners,
  warmUps = 1,
): Promise<{ [Position in keyof Runners]: Timing }> {
  const times = runners.map((): number[] => []);
  for (let round = -warmUps; round < rounds; round++) {
    for (const [position, { amount, run, reset, inspect }] of runners.entries()) {
      await reset?.();
      const start = performance.now();
      await run();
      if (round >= 0) times[position]?.push((performance.now() - start) / amount);
      await inspect?.();
    }
  }
  return runners.map(({ name }, position) => {
    const sorted = (times[position] ?? []).sort((a, b) => a - b);
    return { name, median: sorted[sorted.length >> 1], least: sorted[0], most: sorted.at(-1) };
  }) as { [Position in keyof Runners]: Timing };
}
