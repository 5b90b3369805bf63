import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { COMMAND, type Example } from '../example.js';
import { runNode } from '../process.js';
import { recordsFor, writeRecords } from '../records.js';
import { atMost, figure, type Table } from '../table.js';

/** What `convert` must keep of a record with two new patients: a slot for its key, and two slots and the fields of each. */
const BYTES_KEPT = 30 + 2 * 60 + 200;

interface Run {
  records: number;
  seconds: number;
  megabytes: number;
}

async function convert({ folder, templateFile, program }: Example, records: number): Promise<Run> {
  const file = join(folder, 'memory.ndjson');
  await writeRecords(file, recordsFor(program, records));
  const start = performance.now();
  const { megabytes, stderr } = runNode([COMMAND, 'convert', templateFile, file, '--project', folder]);
  const seconds = (performance.now() - start) / 1000;
  rmSync(file);
  if (!stderr.replaceAll(',', '').includes(`Converted ${records} records: 0 refused`)) throw new Error(stderr);
  return { records, seconds, megabytes };
}

/** The built command in a process of its own, with its Bundles thrown away. */
export async function measure(example: Example): Promise<Table> {
  const [small, large] = [await convert(example, 10_000), await convert(example, 100_000)];
  const beside = ({ records, megabytes }: Run): number => megabytes - (records * BYTES_KEPT) / 2 ** 20;
  const ratio = (run: Run): number => beside(run) / beside(small);
  const cells = (run: Run): string[] =>
    [run.records, run.seconds, run.megabytes, run.megabytes / small.megabytes, ratio(run)].map(figure);
  return {
    header: ['Records', 'Seconds', 'Peak memory, MB', 'Ratio', 'Without the bytes kept', 'Target'],
    rows: [cells(small), [...cells(large), atMost(ratio(large), 1.1)]],
  };
}
