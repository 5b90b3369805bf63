import { expect, it } from 'vitest';
import { ROWS, visitForm } from '../support/forms.js';

const dateRow = (field) => ROWS.date.replace('tanggal', field);
const weightRow = (field) => ROWS.weight.replace('bb', field);
const temperatureRow = (field) => ROWS.temperature.replace('suhu', field);

const BLOCKS = [
  ...[1, 2].flatMap((month) => [dateRow(`tanggal_bulan_${month}`), temperatureRow(`suhu_bulan_${month}`)]),
  weightRow('bb_bulan_1'),
];
const SAMPLE = { tanggal_bulan_1: '2024-04-05', tanggal_bulan_2: '2024-05-05', bb_bulan_1: '50' };

async function dayOf(field, row) {
  const sample = { ...SAMPLE, [field]: '38' };
  const { convert, decisions } = await visitForm([...BLOCKS, row], sample);
  const observation = convert(sample)
    .all('Observation')
    .find(({ valueQuantity }) => valueQuantity?.value === 38);
  return { day: observation.effectiveDateTime, asked: decisions.filter((it) => it.field === field).length };
}

it.each(['bb_bln2', 'bb_2', 'bb2', 'bb_month_02', 'bbBln2', 'berat_bln_2'])(
  '%s is a Question, whose default is the visit of its number',
  async (field) => {
    expect(await dayOf(field, weightRow(field))).toEqual({ day: '2024-05-05', asked: 1 });
  },
);

it.each(['timbang_2', 'bb_3', 'bb_1', 'berat_k2'])('%s stays with the main visit', async (field) => {
  expect(await dayOf(field, weightRow(field))).toEqual({ day: '2024-03-05', asked: 0 });
});
