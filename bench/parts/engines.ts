import { deepStrictEqual } from 'node:assert';
import { compileConverterTo } from '../../dist/convert/converter.js';
import { PiecedEntry } from '../../dist/convert/entry.js';
import { bundleLine } from '../../dist/convert/ndjson.js';
import { toRecord } from '../../dist/input/record.js';
import { jsonata } from '../engines/jsonata.js';
import { type Engine, mappingOf } from '../engines/mapping.js';
import { mappingLanguage } from '../engines/mapping-language.js';
import { handlebars, liquidjs } from '../engines/text-templates.js';
import type { Example } from '../example.js';
import { type Runner, race } from '../race.js';
import { type PlainRecord, recordsFor } from '../records.js';
import { atLeast, row, type Table } from '../table.js';

const ROUNDS = 5;
const MOST_RECORDS = 400;

/** With the number of records in a round, which is smaller for a slower engine. */
const ENGINES: [name: string, engine: Engine, records: number][] = [
  ['handlebars', handlebars, MOST_RECORDS],
  ['liquidjs', liquidjs, 40],
  ['jsonata', jsonata, 20],
  ["Medplum's mapping language", mappingLanguage, 20],
];

type Convert = (record: PlainRecord) => Buffer | Promise<Buffer>;

/** Every engine goes from a plain object to the bytes of a line. */
export async function measure({ program, options }: Example): Promise<Table> {
  const records = [...recordsFor(program, MOST_RECORDS)];
  const runner = (name: string, convert: (record: PlainRecord) => unknown, amount: number): Runner => ({
    name,
    amount,
    run: async () => {
      for (const record of records.slice(0, amount)) await convert(record);
    },
  });
  const converter = compileConverterTo(PiecedEntry, program, options);
  const fhirloom: Convert = (record) => bundleLine(converter(toRecord(record)).entries ?? []);
  const { entries, viewOf } = mappingOf(program);

  const others: Runner[] = [];
  for (const [name, engine, amount] of ENGINES) {
    const render = engine(entries);
    const convert: Convert = async (record) => Buffer.from(`${await render(viewOf(record))}\n`);
    for (const record of records.slice(0, amount)) {
      deepStrictEqual(JSON.parse(String(await convert(record))), JSON.parse(String(fhirloom(record))));
    }
    others.push(runner(name, convert, amount));
  }

  const [ours, view, ...theirs] = await race(ROUNDS, [
    runner('fhirloom', fhirloom, MOST_RECORDS),
    runner('Of each of those four: making the view', viewOf, MOST_RECORDS),
    ...others,
  ]);
  return {
    header: ['Engine', 'ms a record', 'Ratio', 'Target'],
    rows: [
      row(ours, 1),
      ...theirs.map((timing) => row(timing, timing.median / ours.median, (ratio) => atLeast(ratio, 2))),
      row(view, view.median / ours.median),
    ],
  };
}
