import { createHash } from 'node:crypto';
import { createReadStream, createWriteStream, rmSync } from 'node:fs';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { runCommandLine } from '../../dist/cli/program.js';
import { bundleText, compileConverter, compileConverterTo } from '../../dist/convert/converter.js';
import { PiecedEntry } from '../../dist/convert/entry.js';
import { bundleLine } from '../../dist/convert/ndjson.js';
import { toRecord } from '../../dist/input/record.js';
import type { Example } from '../example.js';
import { type Runner, race } from '../race.js';
import { recordsFor, writeRecords } from '../records.js';
import { atMost, row, type Table } from '../table.js';

const RECORDS = 1000;
const ROUNDS = 5;

async function digestOf(file: string): Promise<string> {
  const hash = createHash('sha256');
  await pipeline(createReadStream(file), hash);
  return hash.digest('hex');
}

/** Conversion, against the least that any engine which builds objects must still do. */
export async function measure({ folder, templateFile, program, options }: Example): Promise<Table> {
  const recordsFile = join(folder, 'convert.ndjson');
  await writeRecords(recordsFile, program, RECORDS);
  const records = [...recordsFor(program, RECORDS)].map(toRecord);
  const convert = compileConverterTo(PiecedEntry, program, options);
  const convertToText = compileConverter(program, options);
  const built = records.map((record) => JSON.parse(bundleText(convertToText(record).entries ?? [])));

  const files: string[] = [];
  const writing = (name: string, write: (file: string) => Promise<void>): Runner => {
    const file = join(folder, `bundles-${files.length}.ndjson`);
    files.push(file);
    return { name, amount: RECORDS, run: () => write(file), reset: () => rmSync(file, { force: true }) };
  };
  function* stringified(): Generator<string> {
    for (const bundle of built) yield `${JSON.stringify(bundle)}\n`;
  }
  function* converted(): Generator<Buffer> {
    for (const record of records) yield bundleLine(convert(record).entries ?? []);
  }
  const [floor, converter, command] = await race(ROUNDS, [
    writing('`JSON.stringify` of built Bundles', (file) => pipeline(stringified, createWriteStream(file))),
    writing('The converter, on records in memory', (file) => pipeline(converted, createWriteStream(file))),
    writing('The `convert` command, from template and NDJSON files', (file) =>
      runCommandLine(['convert', templateFile, recordsFile, '--project', folder, '--out', file]),
    ),
  ]);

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
