import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { bundleText, compileConverter } from '../../dist/convert/converter.js';
import { toRecord } from '../../dist/input/record.js';
import { COMMAND, type Example } from '../example.js';
import { runNode } from '../process.js';
import { type Runner, race } from '../race.js';
import { type Numbers, recordsFor, writeRecords } from '../records.js';
import { atMost, row, type Table } from '../table.js';

const RECORDS = 20_000;
/** Built Bundles take half a megabyte each, so the yardstick holds only the first, and writes them again and again. */
const BUILT = 2000;
const ROUNDS = 3;

const KINDS: { numbers: Numbers; title: string; limit: number }[] = [
  { numbers: 'realistic', title: 'Answers that repeat', limit: 0.8 },
  { numbers: 'unique', title: 'Numbers that never repeat', limit: 1.5 },
];

async function digestOf(file: string, bytes: number): Promise<string> {
  const hash = createHash('sha1');
  await pipeline(createReadStream(file, { end: bytes - 1, highWaterMark: 2 ** 20 }), hash);
  return hash.digest('hex');
}

async function measureKind(
  example: Example,
  { numbers, title, limit }: (typeof KINDS)[number],
): Promise<Table['rows']> {
  const { folder, program, options, templateFile } = example;
  const [input, output] = [join(folder, 'records.ndjson'), join(folder, 'bundles.ndjson')];
  await writeRecords(input, recordsFor(program, RECORDS, numbers));
  const convert = compileConverter(program, options);
  const built = Array.from(recordsFor(program, BUILT, numbers), (record) =>
    JSON.parse(bundleText(convert(toRecord(record)).entries ?? [])),
  );
  function* lines(): Generator<string> {
    for (let at = 0; at < RECORDS; at++) yield `${JSON.stringify(built[at % BUILT])}\n`;
  }

  // An output is removed at once, or the next contender would wait for the disk to take it.
  const [starts, wholes] = [new Set<string>(), new Set<string>()];
  let builtBytes = 0;
  const yardstick: Runner = {
    name: `${title}: \`JSON.stringify\``,
    amount: RECORDS,
    run: () => pipeline(lines, createWriteStream(output, { highWaterMark: 2 ** 20 })),
    inspect: async () => {
      builtBytes = (statSync(output).size * BUILT) / RECORDS;
      starts.add(await digestOf(output, builtBytes));
      rmSync(output);
    },
  };
  const command = (...flags: string[]): Runner => ({
    name: `${title}: \`${['convert', ...flags].join(' ')}\``,
    amount: RECORDS,
    run: () =>
      runNode([COMMAND, 'convert', templateFile, input, '--project', folder, '--out', output, '--strict', ...flags]),
    inspect: async () => {
      starts.add(await digestOf(output, builtBytes));
      wholes.add(await digestOf(output, Infinity));
      rmSync(output);
    },
  });
  const [floor, one, all] = await race(ROUNDS, [yardstick, command('--threads', '1'), command()], 0);
  if (starts.size > 1 || wholes.size > 1) throw new Error('The outputs differ.');
  return [
    row(floor, 1),
    row(one, one.median / floor.median),
    row(all, all.median / floor.median, (ratio) => atMost(ratio, limit)),
  ];
}

/** The whole command, against the least that any engine which builds objects must still do. */
export async function measure(example: Example): Promise<Table> {
  const rows: Table['rows'] = [];
  for (const kind of KINDS) rows.push(...(await measureKind(example, kind)));
  return { header: ['Writing Bundles to a file', 'ms a record', 'Ratio', 'Target'], rows };
}
