import { deepStrictEqual } from 'node:assert';
import { compileConverter } from '../../dist/convert/converter.js';
import { LineBuffer } from '../../dist/convert/ndjson.js';
import { toRecord } from '../../dist/input/record.js';
import { type Contender, raceApart } from '../apart.js';
import { jsonata } from '../engines/jsonata.js';
import { type Engine, mappingOf } from '../engines/mapping.js';
import { mappingLanguage } from '../engines/mapping-language.js';
import { handlebars, liquidjs } from '../engines/text-templates.js';
import type { Example } from '../example.js';
import type { Timing } from '../race.js';
import type { PlainRecord } from '../records.js';
import { atLeast, row, type Table } from '../table.js';

const ROUNDS = 9;

type Convert<T> = (record: PlainRecord) => T | Promise<T>;

function runOver(records: PlainRecord[], convert: Convert<unknown>): () => Promise<void> {
  return async () => {
    for (const record of records) await convert(record);
  };
}

function converting(name: string, amount: number, compile: (example: Example) => Convert<unknown>): Contender {
  return {
    name,
    amount,
    prepare: (example) => {
      const convert = compile(example);
      return async (records) => runOver(records, convert);
    },
  };
}

function fhirloom({ program, options }: Example): (record: PlainRecord) => Buffer {
  const convert = compileConverter(program, options);
  const encoder = new LineBuffer();
  return (record) => {
    encoder.addLine(convert(toRecord(record)).entries ?? []);
    return encoder.take();
  };
}

/** Another engine, which must give fhirloom's Bundle for every record. Like fhirloom, it writes to one buffer. */
function rival(name: string, amount: number, engine: Engine): Contender {
  const prepare: Contender['prepare'] = (example) => {
    const { entries, viewOf } = mappingOf(example.program);
    const render = engine(entries);
    const buffer = Buffer.alloc(2 ** 20);
    const theirs: Convert<Buffer> = async (record) =>
      buffer.subarray(0, buffer.write(`${await render(viewOf(record))}\n`));
    const ours = fhirloom(example);
    return async (records) => {
      for (const record of records) {
        const [line, right] = [await theirs(record), ours(record)];
        // An engine that builds objects may order their keys otherwise.
        if (!line.equals(right)) deepStrictEqual(JSON.parse(String(line)), JSON.parse(String(right)));
      }
      return runOver(records, theirs);
    };
  };
  return { name, amount, prepare };
}

/** A slower engine has fewer records in a round. */
export const CONTENDERS = [
  converting('fhirloom', 600, fhirloom),
  converting('Of each of those four: making the view', 600, ({ program }) => mappingOf(program).viewOf),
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
