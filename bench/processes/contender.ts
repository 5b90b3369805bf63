// Holds one contender of `raceApart`. It prepares in the first round, which is not counted.
import { lazy } from '../../dist/collections.js';
import type { Contender } from '../apart.js';
import { openExample } from '../example.js';

const [module = '', position, folder = ''] = process.argv.slice(2);

const prepared = lazy(async () => {
  const { CONTENDERS }: { CONTENDERS: Contender[] } = await import(module);
  return (CONTENDERS[Number(position)] as Contender).prepare(await openExample(folder));
});

process.on('message', async () => {
  await (await prepared())();
  process.send?.(true);
});
