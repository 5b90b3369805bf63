import { createWriteStream } from 'node:fs';
import { pipeline } from 'node:stream/promises';
import { indexOptions } from '../dist/functions/options.js';
import type { Program } from '../dist/template/program.js';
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

function varied(cell: Cell, days: number, draw: Draw): Cell {
  const nearby = (amount: number): number => amount * (0.95 + draw(61) / 1000);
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

/** The answers that each field with options may hold. */
function answersByField({ resources }: Program): Map<string, string[]> {
  const answers = new Map<string, string[]>();
  for (const { inputs, function: definition } of resources.flatMap(({ calls }) => calls)) {
    const [field] = inputs;
    const table = inputs[definition?.inputs.indexOf('options') ?? -1];
    if (field?.kind !== 'field' || table?.kind !== 'constant') continue;
    answers.set(
      field.name,
      indexOptions(table.value).options.map(({ answer }) => answer),
    );
  }
  return answers;
}

/**
 * Records made from the two samples in turn. Each has its own id, NIK, names, days, times, measurements and choices,
 * so that an engine gains no more from an earlier record than it would in production.
 */
export function* recordsFor(program: Program, amount: number): Generator<PlainRecord> {
  const samples = readJson<PlainRecord[]>(SAMPLES);
  const answers = answersByField(program);
  const draw = seededDraw();
  for (let number = 1; number <= amount; number++) {
    const sample = samples[(number - 1) % samples.length] ?? {};
    const days = draw(730);
    const serial = String(number).padStart(8, '0');
    const record: PlainRecord = {};
    for (const [field, cell] of Object.entries(sample)) {
      const options = cell && draw(2) === 0 ? answers.get(field) : undefined;
      record[field] = options?.[draw(options.length)] ?? varied(cell, days, draw);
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

export async function writeRecords(file: string, program: Program, amount: number): Promise<void> {
  function* lines(): Generator<string> {
    for (const record of recordsFor(program, amount)) yield `${JSON.stringify(record)}\n`;
  }
  await pipeline(lines, createWriteStream(file));
}
