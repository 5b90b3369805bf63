import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { scaleOf } from '../dist/fhir/terminology/limits.js';
import { indexOptions } from '../dist/functions/options.js';
import { isBlank, type Value } from '../dist/input/value.js';
import type { Program } from '../dist/template/program.js';
import { constantAt, fieldsBehind, operandAt } from '../dist/template/trace.js';
import { readJson, SAMPLES } from './example.js';

type Cell = string | number | null;
export type PlainRecord = Record<string, Cell>;

/** A number from 0 up to `limit`, which it never reaches. */
type Draw = (limit: number) => number;

const DAY = 86_400_000;
const MINUTE = 60_000;

/** Park and Miller's generator: the same records on every run. */
function seededDraw(): Draw {
  let state = 20_240_305;
  return (limit) => {
    state = (state * 48_271) % 2_147_483_647;
    return state % limit;
  };
}

type Range = readonly [lowest: number, highest: number];

/** Measurements have the samples' precision, and so come again, or they have six decimals and never do. */
export type Numbers = 'realistic' | 'unique';

/** Gives a measurement six decimals. A pair such as 120/80 may have none. */
function refined(cell: Cell, draw: Draw, [, highest]: Range = [0, Infinity]): Cell {
  const amount = Number(cell || Number.NaN);
  if (Number.isNaN(amount)) return cell;
  const fine = Number((amount + ((amount + 0.5 > highest ? -1 : 1) * (1 + draw(499_999))) / 1e6).toFixed(6));
  return typeof cell === 'number' ? fine : String(fine);
}

function varied(cell: Cell, days: number, draw: Draw, [lowest, highest]: Range = [0, Infinity]): Cell {
  const nearby = (amount: number): number =>
    Math.min(highest, Math.max(lowest, amount * (0.85 + draw(30_001) / 100_000)));
  if (typeof cell === 'number') return Number(nearby(cell).toFixed(Number.isInteger(cell) ? 0 : 1));
  if (cell === null) return null;
  if (/^\d+\.\d$/.test(cell)) return String(Number(nearby(Number(cell)).toFixed(1)));
  if (/^\d+\/\d+$/.test(cell)) return cell.replace(/\d+/g, (part) => nearby(Number(part)).toFixed(0));
  if (/^(Ya|Tidak)$/.test(cell) && draw(10) === 0) return cell === 'Ya' ? 'Tidak' : 'Ya';
  if (/^[A-Z][a-z ]{5,}$/.test(cell) && draw(4) === 0) return `${cell}, catatan ${draw(10_000)}`;
  if (!/^\d{4}-\d\d-\d\d( |$)/.test(cell)) return cell;
  const moment = Date.parse(cell.length > 10 ? `${cell}Z` : cell) - days * DAY + draw(120) * MINUTE;
  return new Date(moment).toISOString().replace('T', ' ').slice(0, cell.length);
}

/** For each field that a function reads beside a constant input of this name: that constant. */
function constantsByField({ resources }: Program, name: string): [field: string, constant: Value][] {
  return resources
    .flatMap(({ calls }) => calls)
    .flatMap(({ inputs, function: definition }): [string, Value][] => {
      const [field] = inputs;
      const constant = inputs[definition?.inputs.indexOf(name) ?? -1];
      return field?.kind === 'field' && constant?.kind === 'constant' ? [[field.name, constant.value]] : [];
    });
}

/** Each field that fills a Quantity, with the values that raise no warning. */
function quantityFields({ resources }: Program): Map<string, Range | undefined> {
  return new Map(
    resources.flatMap((resource) => {
      const [system = '', code = ''] = ['system', 'code'].map((key) => constantAt(resource, `code.coding.0.${key}`));
      const unit = operandAt(resource, 'valueQuantity.code')?.producer?.call.inputs[1];
      const scale = scaleOf({ system, code }, unit?.kind === 'constant' ? String(unit.value) : '');
      const fields = fieldsBehind(operandAt(resource, 'valueQuantity.value') ?? []);
      return fields.map((field) => [field, scale?.at().usual] as const);
    }),
  );
}

/**
 * Records made from the two samples in turn. Each has its own id, NIK, names, days, times, measurements and choices,
 * so that an engine gains no more from an earlier record than it would in production.
 */
export function* recordsFor(program: Program, amount: number, numbers: Numbers = 'realistic'): Generator<PlainRecord> {
  const samples = readJson<PlainRecord[]>(SAMPLES);
  const answers = new Map(
    constantsByField(program, 'options').map(([field, table]) => [field, indexOptions(table).options]),
  );
  const quantities = quantityFields(program);
  const stated = constantsByField(program, 'range').filter(([, range]) => !isBlank(range)) as [string, Range][];
  const ranges = new Map([...quantities, ...stated]);
  const draw = seededDraw();
  for (let number = 1; number <= amount; number++) {
    const sample = samples[(number - 1) % samples.length] ?? {};
    const days = draw(730);
    const serial = String(number).padStart(8, '0');
    const record: PlainRecord = {};
    for (const [field, cell] of Object.entries(sample)) {
      const options = cell && draw(2) === 0 ? answers.get(field) : undefined;
      record[field] = options?.[draw(options.length)]?.answer ?? varied(cell, days, draw, ranges.get(field));
      if (numbers === 'unique' && quantities.has(field))
        record[field] = refined(record[field], draw, ranges.get(field));
    }
    yield Object.assign(record, {
      _uuid: `${serial}-0000-4000-8000-000000000000`,
      nik_ibu: `9901${serial}0001`,
      nama_ibu: `${sample.nama_ibu} ${number}`,
      nama_bayi: `${sample.nama_bayi} ${number}`,
      nomor_hp: `08${serial}`,
      alamat: `Jl. Contoh ${number}, Desa Contoh`,
    });
  }
}

export async function writeRecords(file: string, records: Iterable<PlainRecord>): Promise<void> {
  function* lines(): Generator<string> {
    for (const record of records) yield `${JSON.stringify(record)}\n`;
  }
  await pipeline(lines, createWriteStream(file));
}
