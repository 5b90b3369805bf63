import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { bundleText, compileConverter } from '../../dist/convert/converter.js';
import { toRecord } from '../../dist/input/record.js';
import { type Contender, raceApart } from '../apart.js';
import { COMMAND, type Example } from '../example.js';
import { runNode } from '../process.js';
import type { Timing } from '../race.js';
import { type Numbers, recordsFor, writeRecords } from '../records.js';
import { atMost, row, type Table } from '../table.js';

const RECORDS = 20_000;
/** Built Bundles take half a megabyte each, so the yardstick writes only the first of them. */
const BUILT = 2000;
const ROUNDS = 3;

const KINDS: { numbers: Numbers; title: string; limit: number }[] = [
  { numbers: 'realistic', title: 'Answers that repeat', limit: 0.8 },
  { numbers: 'unique', title: 'Numbers that never repeat', limit: 1.5 },
];

const outputOf = ({ folder }: Example, name: string): string => join(folder, `${name.replace(/\W/g, '')}.ndjson`);

function yardstick(name: string, numbers: Numbers): Contender {
  const prepare: Contender['prepare'] = (example) => {
    const file = outputOf(example, name);
    const convert = compileConverter(example.program, example.options);
    const built = Array.from(recordsFor(example.program, BUILT, numbers), (record) =>
      JSON.parse(bundleText(convert(toRecord(record)).entries ?? [])),
    );
    function* lines(): Generator<string> {
      for (const bundle of built) yield `${JSON.stringify(bundle)}\n`;
    }
    return async () => {
      rmSync(file, { force: true });
      return () => pipeline(lines, createWriteStream(file, { highWaterMark: 2 ** 20 }));
    };
  };
  return { name, amount: BUILT, takesRecords: false, prepare };
}

function command(name: string, numbers: Numbers, flags: string[]): Contender {
  const prepare: Contender['prepare'] = (example) => async () => {
    const [input, file] = [outputOf(example, numbers), outputOf(example, name)];
    if (!existsSync(input)) await writeRecords(input, recordsFor(example.program, RECORDS, numbers));
    rmSync(file, { force: true });
    const args = [COMMAND, 'convert', example.templateFile, input, '--project', example.folder, '--out', file];
    return () => runNode([...args, '--strict', ...flags]);
  };
  return { name, amount: RECORDS, takesRecords: false, prepare };
}

export const CONTENDERS = KINDS.flatMap(({ numbers, title }) => [
  yardstick(`${title}: \`JSON.stringify\``, numbers),
  command(`${title}: \`convert --threads 1\``, numbers, ['--threads', '1']),
  command(`${title}: \`convert\``, numbers, []),
]);

async function digestOf(file: string, bytes = Infinity): Promise<string> {
  const hash = createHash('sha1');
  await pipeline(createReadStream(file, { end: bytes - 1, highWaterMark: 2 ** 20 }), hash);
  return hash.digest('hex');
}

/** The whole command, against the least that any engine which builds objects must still do. */
export async function measure(example: Example): Promise<Table> {
  const timings = await raceApart(ROUNDS, import.meta.url, example, 0);
  const rows: Table['rows'] = [];
  for (const { numbers, limit } of KINDS) {
    const [floor, one, all] = timings.splice(0, 3) as [Timing, Timing, Timing];
    const [ofFloor = '', ofOne = '', ofAll = ''] = [floor, one, all].map(({ name }) => outputOf(example, name));
    const startsAlike = (await digestOf(ofFloor)) === (await digestOf(ofAll, statSync(ofFloor).size));
    if (!startsAlike || (await digestOf(ofOne)) !== (await digestOf(ofAll))) throw new Error('The outputs differ.');
    for (const file of [ofFloor, ofOne, ofAll, outputOf(example, numbers)]) rmSync(file);
    rows.push(
      row(floor, 1),
      row(one, one.median / floor.median),
      row(all, all.median / floor.median, (ratio) => atMost(ratio, limit)),
    );
  }
  return { header: ['Writing Bundles to a file', 'ms a record', 'Ratio', 'Target'], rows };
}
