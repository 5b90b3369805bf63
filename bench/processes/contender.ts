// Holds one contender of `raceApart`.
import type { Contender } from '../apart.js';
import { openExample } from '../example.js';
import { type PlainRecord, recordsFor } from '../records.js';

const [module = '', position, folder = ''] = process.argv.slice(2);

async function prepare(): Promise<() => Promise<() => unknown>> {
  const { CONTENDERS }: { CONTENDERS: Contender[] } = await import(module);
  const contender = CONTENDERS[Number(position)] as Contender;
  const example = await openExample(folder);
  const stage = contender.prepare(example);
  const records = recordsFor(example.program, Infinity);

  return () => stage(Array.from({ length: contender.amount }, (): PlainRecord => records.next().value));
}

const prepared = prepare();
let run: (() => unknown) | undefined;

process.on('message', async (task) => {
  if (task === 'stage') {
    run = await (await prepared)();
    // A full collection would throw away optimised code; two minor ones move the records out of the way.
    for (const _ of [1, 2]) globalThis.gc?.({ type: 'minor' });
  } else await run?.();
  process.send?.(true);
});
