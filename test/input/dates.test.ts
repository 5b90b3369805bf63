import { expect, it } from 'vitest';
import { looksLikeDate, readDateTime } from '../../src/input/dates.js';

const read = (value) => readDateTime(value, 'Asia/Jakarta');

it.each([
  ['2024-03-05 06:30:00 UTC', '2024-03-05T06:30:00+00:00'],
  ['2024-03-05 06:30:00.123000 UTC', '2024-03-05T06:30:00.123+00:00'],
  ['25/03/2024', '2024-03-25'],
  ['17 Agustus 2024', '2024-08-17'],
  ['5-Mei-2024', '2024-05-05'],
  ['Selasa, 5 Mar 2024 pukul 06.30 WITA', '2024-03-05T06:30:00+08:00'],
  ['Tuesday, March 5th, 2024', '2024-03-05'],
  ['05MAR2024', '2024-03-05'],
  ['Maret 2024', '2024-03'],
  [45356, '2024-03-05'],
  ['45356', '2024-03-05'],
  ['45356,25', '2024-03-05T06:00:00+07:00'],
  [32874, '1990-01-01'],
  [1990, '1990'],
  [20240305, '2024-03-05'],
])('reads %j as %s', (value, expected) => {
  expect(read(value)).toEqual({ value: expected });
});

it.each([0, 28, 999, 9999, 50324, 99999, 250324, -45356, '45.356', 1709620200])('takes %j for no serial', (value) => {
  expect(read(value).problem?.code).toBe('not-a-date');
});

it('never takes a column of numbers for dates', () => {
  expect([45356, '45356.25'].map(looksLikeDate)).toEqual([false, false]);
});
