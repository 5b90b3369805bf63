import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { runCommandLine } from '../../dist/cli/program.js';
import { bundleText, compileConverter, compileConverterTo } from '../../dist/convert/converter.js';
import { PiecedEntry } from '../../dist/convert/entry.js';
import { writeLines } from '../../dist/convert/ndjson.js';
import { toRecord } from '../../dist/input/record.js';
import { streamToFile } from '../../dist/project/output.js';
import { type Contender, raceApart, type Stage } from '../apart.js';
import type { Example } from '../example.js';
import type { Timing } from '../race.js';
import { writeRecords } from '../records.js';
import { atMost, row, type Table } from '../table.js';

const RECORDS = 2000;
const ROUNDS = 5;

const outputOf = ({ folder }: Example, name: string): string => join(folder, `${name.replace(/\W/g, '')}.ndjson`);

function writing(name: string, prepare: (example: Example, file: string) => Stage): Contender {
  return {
    name,
    amount: RECORDS,
    prepare: (example) => {
      const file = outputOf(example, name);
      const stage = prepare(example, file);
      return (records) => {
        rmSync(file, { force: true });
        return stage(records);
      };
    },
  };
}

function* each<T, U>(items: Iterable<T>, change: (item: T) => U): Generator<U> {
  for (const item of items) yield change(item);
}

export const CONTENDERS = [
  writing('`JSON.stringify` of built Bundles', ({ program, options }, file) => {
    const convert = compileConverter(program, options);
    return async (records) => {
      const built = records.map((record) => JSON.parse(bundleText(convert(toRecord(record)).entries ?? [])));
      const lines = each(built, (bundle) => `${JSON.stringify(bundle)}\n`);
      return () => pipeline(lines, createWriteStream(file, { highWaterMark: 2 ** 20 }));
    };
  }),
  writing('The converter, on records in memory', ({ program, options }, file) => {
    const convert = compileConverterTo(PiecedEntry, program, options);
    return async (records) => {
      const bundles = each(records, (record) => ({ entries: convert(toRecord(record)).entries ?? [] }));
      return () =>
        streamToFile(
          file,
          (output) => writeLines(bundles, output),
          () => true,
        );
    };
  }),
  writing('The `convert` command, from template and NDJSON files', ({ folder, templateFile }, file) => {
    const input = join(folder, 'records.ndjson');
    return async (records) => {
      await writeRecords(input, records);
      return () => runCommandLine(['convert', templateFile, input, '--project', folder, '--out', file]);
    };
  }),
];

async function digestOf(file: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(file), hash);
  return hash.digest('hex');
}

/** Conversion, against the least that any engine which builds objects must still do. */
export async function measure(example: Example): Promise<Table> {
  const [floor, ...ours] = (await raceApart(ROUNDS, import.meta.url, example)) as [Timing, ...Timing[]];
  const files = CONTENDERS.map(({ name }) => outputOf(example, name));
  if (new Set(await Promise.all(files.map(digestOf))).size > 1) throw new Error('The outputs differ.');
  for (const file of files) rmSync(file);
  return {
    header: ['Writing Bundles to a file', 'ms a record', 'Ratio', 'Target'],
    rows: [
      row(floor, 1),
      ...ours.map((timing) => row(timing, timing.median / floor.median, (ratio) => atMost(ratio, 1.5))),
    ],
  };
}
