import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DICTIONARY, type Example, generate, inRepository, readJson, SAMPLES } from '../example.js';
import { runNode } from '../process.js';
import { type Runner, race } from '../race.js';
import type { PlainRecord } from '../records.js';
import { atMost, row, type Table } from '../table.js';

const ROUNDS = 9;
const VISIT = /^(k[fn])(\d)_/;

/** The form with each visit ten times over: kf1 also as kf11, kf21 and so on. */
function writeTenfold(folder: string): [dictionary: string, samples: string] {
  const copiesOf = (start: string): string[] =>
    VISIT.test(start) ? Array.from({ length: 10 }, (_, copy) => start.replace(VISIT, `$1${copy || ''}$2_`)) : [start];
  const rows = readFileSync(DICTIONARY, 'utf8').split('\n').flatMap(copiesOf);
  const records = readJson<PlainRecord[]>(SAMPLES).map((record) =>
    Object.fromEntries(Object.entries(record).flatMap(([field, cell]) => copiesOf(field).map((copy) => [copy, cell]))),
  );
  const [dictionary, samples] = [join(folder, 'tenfold.csv'), join(folder, 'tenfold.json')];
  writeFileSync(dictionary, rows.join('\n'));
  writeFileSync(samples, JSON.stringify(records));
  return [dictionary, samples];
}

/** Whole processes, each into an empty project. */
export async function measure({ folder, bundleFile }: Example): Promise<Table> {
  const project = join(folder, 'fresh');
  const generating = (name: string, target: string, ...files: string[]): Runner => ({
    name,
    amount: 1,
    run: () => generate(project, target, ...files),
    reset: () => rmSync(project, { recursive: true, force: true }),
  });
  const validate = [inRepository('bench/processes/medplum-validate.mjs'), bundleFile];
  const [medplum, r4, satusehat] = await race(ROUNDS, [
    { name: 'Medplum loads R4 and validates one Bundle', amount: 1, run: () => runNode(validate) },
    generating('`generate --target r4`', 'r4'),
    generating('`generate --target satusehat`, as in the demo', 'satusehat'),
  ]);
  const large = generating('`generate --target r4`, with ten times the visits', 'r4', ...writeTenfold(folder));
  const [tenfold] = await race(1, [large], 0);
  return {
    header: ['Process', 'ms', 'Ratio', 'Target'],
    rows: [
      row(medplum, 1),
      row(r4, r4.median / medplum.median),
      row(satusehat, satusehat.median / medplum.median, (ratio) => atMost(ratio, 2)),
      row(tenfold, tenfold.median / medplum.median),
    ],
  };
}
