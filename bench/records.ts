import { readFileSync } from 'node:fs';

export type Cell = string | number | null;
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
  const nearby = (amount: number): number => amount * (0.97 + draw(61) / 1000);
  if (typeof cell === 'number') return Number(nearby(cell).toFixed(Number.isInteger(cell) ? 0 : 1));
  if (cell === null) return null;
  if (/^\d+\.\d$/.test(cell)) return String(Number(nearby(Number(cell)).toFixed(1)));
  if (/^\d+\/\d+$/.test(cell)) return cell.replace(/\d+/g, (part) => nearby(Number(part)).toFixed(0));
  if (/^(Ya|Tidak)$/.test(cell) && draw(10) === 0) return cell === 'Ya' ? 'Tidak' : 'Ya';
  if (!/^\d{4}-\d\d-\d\d( |$)/.test(cell)) return cell;
  const moment = Date.parse(cell.length > 10 ? `${cell}Z` : cell) - days * DAY + draw(120) * MINUTE;
  return new Date(moment).toISOString().replace('T', ' ').slice(0, cell.length);
}

/**
 * Records made from the samples in turn. Each has its own id, NIK, names, days, times and measurements, so that no
 * engine gains by remembering an earlier record.
 */
export function* recordsLike(samplesFile: string, amount: number): Generator<PlainRecord> {
  const samples: PlainRecord[] = JSON.parse(readFileSync(samplesFile, 'utf8'));
  const draw = seededDraw();
  for (let number = 1; number <= amount; number++) {
    const sample = samples[(number - 1) % samples.length] ?? {};
    const days = draw(730);
    const serial = String(number).padStart(8, '0');
    yield {
      ...Object.fromEntries(Object.entries(sample).map(([field, cell]) => [field, varied(cell, days, draw)])),
      _uuid: `${serial}-0000-4000-8000-000000000000`,
      nik_ibu: `9901${serial}0001`,
      nama_ibu: `${sample.nama_ibu} ${number}`,
      nama_bayi: `${sample.nama_bayi} ${number}`,
      nomor_hp: `08${serial}`,
      alamat: `Jl. Contoh ${number}, Desa Contoh`,
    };
  }
}
