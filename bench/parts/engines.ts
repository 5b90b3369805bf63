import { deepStrictEqual } from 'node:assert';
import { compileConverterTo } from '../../dist/convert/converter.js';
import { PiecedEntry } from '../../dist/convert/entry.js';
import { bundleLine } from '../../dist/convert/ndjson.js';
import { toRecord } from '../../dist/input/record.js';
import { type Contender, raceApart } from '../apart.js';
import { jsonata } from '../engines/jsonata.js';
import { type Engine, mappingOf } from '../engines/mapping.js';
import { mappingLanguage } from '../engines/mapping-language.js';
import { handlebars, liquidjs } from '../engines/text-templates.js';
import type { Example } from '../example.js';
import type { Timing } from '../race.js';
import { type PlainRecord, recordsFor } from '../records.js';
import { atLeast, row, type Table } from '../table.js';

const ROUNDS = 5;

type Convert = (record: PlainRecord) => Buffer | Promise<Buffer>;

/** `amount` is the number of records in a round, which is smaller for a slower engine. */
function converting(
  name: string,
  amount: number,
  compile: (example: Example, records: PlainRecord[]) => Promise<(record: PlainRecord) => unknown>,
): Contender {
  const prepare: Contender['prepare'] = async (example) => {
    const records = [...recordsFor(example.program, amount)];
    const convert = await compile(example, records);
    return async () => {
      for (const record of records) await convert(record);
    };
  };
  return { name, amount, prepare };
}

async function fhirloom({ program, options }: Example): Promise<Convert> {
  const convert = compileConverterTo(PiecedEntry, program, options);
  return (record) => bundleLine(convert(toRecord(record)).entries ?? []);
}

/** Another engine, which must give fhirloom's Bundle for every record. */
function rival(name: string, amount: number, engine: Engine): Contender {
  return converting(name, amount, async (example, records) => {
    const { entries, viewOf } = mappingOf(example.program);
    const render = engine(entries);
    const theirs: Convert = async (record) => Buffer.from(`${await render(viewOf(record))}\n`);
    const ours = await fhirloom(example);
    for (const record of records) {
      const [line, right] = [await theirs(record), await ours(record)];
      // An engine that builds objects may order their keys otherwise.
      if (!line.equals(right)) deepStrictEqual(JSON.parse(String(line)), JSON.parse(String(right)));
    }
    return theirs;
  });
}

export const CONTENDERS = [
  converting('fhirloom', 600, fhirloom),
  converting('Of each of those four: making the view', 600, async ({ program }) => mappingOf(program).viewOf),
  rival('handlebars', 600, handlebars),
  rival('liquidjs', 100, liquidjs),
  rival('jsonata', 10, jsonata),
  rival("Medplum's mapping language", 16, mappingLanguage),
];

/** Every engine goes from a plain object to the bytes of a line. */
export async function measure(example: Example): Promise<Table> {
  const [ours, view, ...theirs] = (await raceApart(ROUNDS, import.meta.url, example)) as [Timing, Timing, ...Timing[]];
  return {
    header: ['Engine', 'ms a record', 'Ratio', 'Target'],
    rows: [
      row(ours, 1),
      ...theirs.map((timing) => row(timing, timing.median / ours.median, (ratio) => atLeast(ratio, 2))),
      row(view, view.median / ours.median),
    ],
  };
}
