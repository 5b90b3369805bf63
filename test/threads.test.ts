import { availableParallelism } from 'node:os';
import { pathToFileURL } from 'node:url';
import { expect, it, onTestFinished, vi } from 'vitest';
import { Threads } from '../src/threads.js';
import { fileWith } from './support/files.js';

const SQUARES = 'export default (task) => task?.items.map((item) => item * item);';

function threadsOf(source, amount, inputBytes = 0) {
  const setup = vi.fn();
  const threads = new Threads({ module: pathToFileURL(fileWith('thread.mjs', source)), setup, amount, inputBytes });
  onTestFinished(() => threads.close());
  return { setup, ahead: (items) => threads.ahead(items, (batch, run) => run({ items: batch })) };
}

async function* upTo(last, fault?) {
  for (let item = 1; item <= last; item++) yield item;
  if (fault) throw fault;
}

async function taken(pairs, into = []) {
  for await (const pair of pairs) into.push(pair);
  return into;
}

const counted = (last) => Array.from({ length: last }, (_, at) => at + 1);

it('gives every item in order, each with its own result or none', async () => {
  const pairs = await taken(threadsOf(SQUARES, 3).ahead(upTo(20_000)));
  expect(pairs.map(([item]) => item)).toEqual(counted(20_000));
  const done = pairs.filter(([, result]) => result !== undefined);
  expect(done.length).toBeGreaterThan(0);
  expect(done.filter(([item, result]) => result !== item * item)).toEqual([]);
});

it('starts no thread for short work', async () => {
  const { ahead, setup } = threadsOf(SQUARES, undefined);
  expect(await taken(ahead(upTo(3)))).toEqual([1, 2, 3].map((item) => [item, undefined]));
  expect(setup).not.toHaveBeenCalled();
});

it.skipIf(availableParallelism() < 2)('starts threads unasked for a large input', async () => {
  for await (const [item, result] of threadsOf(SQUARES, undefined, 2 ** 30).ahead(upTo(Infinity))) {
    if (result === undefined) continue;
    expect(result).toBe(item * item);
    break;
  }
});

it.each([
  ['does not load', 'throw new Error("broken");'],
  ['throws', 'export default (task) => { if (task) throw new Error("broken"); };'],
  ['crashes', 'export default (task) => task && new Promise(() => setTimeout(() => { throw new Error("broken"); }));'],
])('leaves the items to the caller when a thread %s', async (_, source) => {
  const pairs = await taken(threadsOf(source, 2).ahead(upTo(5000)));
  expect(pairs).toEqual(counted(5000).map((item) => [item, undefined]));
});

it('closes quietly when a thread has failed and its error is still on its way', async () => {
  const failed = new Int32Array(new SharedArrayBuffer(4));
  const source = `import { workerData } from 'node:worker_threads';
    process.on('exit', () => { workerData[1][0] = 1; Atomics.notify(workerData[1], 0); });
    await new Promise(() => setTimeout(() => { throw new Error('broken'); }));`;
  const module = pathToFileURL(fileWith('thread.mjs', source));
  const threads = new Threads({ module, setup: () => failed, inputBytes: 2 ** 30, amount: 2 });
  await threads.startEarly();
  // Blocks this thread, so that it hears of the error only while it closes.
  Atomics.wait(failed, 0, 0, 5000);
  expect(failed[0]).toBe(1);
  // Node posts the error just after that event.
  Atomics.wait(failed, 0, 1, 300);
  await expect(threads.close()).resolves.toBeUndefined();
});

it('gives all that was read before a fault of the input', async () => {
  const pairs = [];
  await expect(taken(threadsOf(SQUARES, 2).ahead(upTo(5000, new Error('cut off'))), pairs)).rejects.toThrow('cut off');
  expect(pairs.map(([item]) => item)).toEqual(counted(5000));
});
