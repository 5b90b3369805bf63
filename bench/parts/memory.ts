import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { COMMAND, type Example } from '../example.js';
import { runNode } from '../process.js';
import { recordsFor, writeRecords } from '../records.js';
import { atMost, figure, type Table } from '../table.js';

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
  const cells = ({ records, seconds, megabytes }: Run): string[] =>
    [records, seconds, megabytes, megabytes / small.megabytes].map(figure);
  return {
    header: ['Records', 'Seconds', 'Peak memory, MB', 'Ratio', 'Target'],
    rows: [cells(small), [...cells(large), atMost(large.megabytes / small.megabytes, 1.1)]],
  };
}
