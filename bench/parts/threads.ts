import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { COMMAND, type Example } from '../example.js';
import { runNode } from '../process.js';
import { race } from '../race.js';
import { recordsFor, writeRecords } from '../records.js';
import { row, type Table } from '../table.js';

const [FEW, MANY, BUNDLES] = [200, 10_000, 2000];

/** Whole processes, on one thread and as they choose. */
export async function measure({ folder, templateFile, program }: Example): Promise<Table> {
  const fileOf = (name: number | string): string => join(folder, `threads-${name}.ndjson`);
  for (const amount of [FEW, MANY, BUNDLES]) await writeRecords(fileOf(amount), recordsFor(program, amount));
  runNode([COMMAND, 'convert', templateFile, fileOf(BUNDLES), '--project', folder, '--out', fileOf('bundles')]);
  const jobs: [title: string, rounds: number, args: string[]][] = [
    [`\`convert\`, ${FEW} records`, 5, ['convert', templateFile, fileOf(FEW)]],
    [`\`audit\`, ${MANY.toLocaleString('en')} records`, 1, ['audit', templateFile, fileOf(MANY)]],
    [`\`check\`, ${BUNDLES.toLocaleString('en')} Bundles`, 1, ['check', fileOf('bundles')]],
  ];
  const rows: Table['rows'] = [];
  for (const [title, rounds, args] of jobs) {
    // Findings end a command with 1, after all the same work.
    const running = (flags: string[]) => () => runNode([COMMAND, ...args, '--project', folder, ...flags], [0, 1]);
    const [one, all] = await race(
      rounds,
      [
        { name: `${title}, \`--threads 1\``, amount: 1, run: running(['--threads', '1']) },
        { name: title, amount: 1, run: running([]) },
      ],
      0,
    );
    rows.push(row(one, 1), row(all, all.median / one.median));
  }
  for (const name of [FEW, MANY, BUNDLES, 'bundles']) rmSync(fileOf(name));
  return { header: ['Process', 'ms', 'Ratio', 'Target'], rows };
}
