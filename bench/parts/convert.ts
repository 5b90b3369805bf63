import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { runCommandLine } from '../../dist/cli/program.js';
import { bundleText, compileConverter, compileConverterTo } from '../../dist/convert/converter.js';
import { PiecedEntry } from '../../dist/convert/entry.js';
import { bundleLine } from '../../dist/convert/ndjson.js';
import { toRecord } from '../../dist/input/record.js';
import { type Contender, raceApart } from '../apart.js';
import type { Example } from '../example.js';
import type { Timing } from '../race.js';
import { recordsFor, writeRecords } from '../records.js';
import { atMost, row, type Table } from '../table.js';

const RECORDS = 2000;
const ROUNDS = 3;

const outputOf = ({ folder }: Example, name: string): string => join(folder, `${name.replace(/\W/g, '')}.ndjson`);

function writing(
  name: string,
  prepare: (example: Example, file: string) => ReturnType<Contender['prepare']>,
): Contender {
  return {
    name,
    amount: RECORDS,
    prepare: (example) => prepare(example, outputOf(example, name)),
    reset: (example) => rmSync(outputOf(example, name), { force: true }),
  };
}

function writeEach<T>(items: Iterable<T>, lineOf: (item: T) => string | Buffer, file: string): Promise<void> {
  function* lines(): Generator<string | Buffer> {
    for (const item of items) yield lineOf(item);
  }
  return pipeline(lines, createWriteStream(file));
}

export const CONTENDERS = [
  writing('`JSON.stringify` of built Bundles', ({ program, options }, file) => {
    const convert = compileConverter(program, options);
    const built = Array.from(recordsFor(program, RECORDS), (record) =>
      JSON.parse(bundleText(convert(toRecord(record)).entries ?? [])),
    );
    return () => writeEach(built, (bundle) => `${JSON.stringify(bundle)}\n`, file);
  }),
  writing('The converter, on records in memory', ({ program, options }, file) => {
    const convert = compileConverterTo(PiecedEntry, program, options);
    const records = Array.from(recordsFor(program, RECORDS), toRecord);
    return () => writeEach(records, (record) => bundleLine(convert(record).entries ?? []), file);
  }),
  writing('The `convert` command, from template and NDJSON files', async ({ folder, templateFile, program }, file) => {
    const records = join(folder, 'records.ndjson');
    await writeRecords(records, program, RECORDS);
    return () => runCommandLine(['convert', templateFile, records, '--project', folder, '--out', file]);
  }),
];

async function digestOf(file: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(file), hash);
  return hash.digest('hex');
}

/** Conversion, against the least that any engine which builds objects must still do. */
export async function measure(example: Example): Promise<Table> {
  const [floor, converter, command] = (await raceApart(ROUNDS, import.meta.url, example)) as [Timing, Timing, Timing];
  const files = CONTENDERS.map(({ name }) => outputOf(example, name));
  if (new Set(await Promise.all(files.map(digestOf))).size > 1) throw new Error('The outputs differ.');
  for (const file of files) rmSync(file);
  return {
    header: ['Writing Bundles to a file', 'ms a record', 'Ratio', 'Target'],
    rows: [
      row(floor, 1),
      row(converter, converter.median / floor.median, (ratio) => atMost(ratio, 1.5)),
      row(command, command.median / floor.median),
    ],
  };
}
