import fc from 'fast-check';
import { DateTime } from 'luxon';
import { expect, it } from 'vitest';
import { isTimeZone, localDay, offsetAt } from '../../src/input/zones.js';
import { seeded } from '../support/arbitraries.js';

it.each([
  ['2024-03-10', '02:30:00', 'America/New_York', undefined],
  ['2024-11-03', '01:30:00', 'America/New_York', '-04:00'],
  ['2024-11-03', '02:00:00', 'America/New_York', '-05:00'],
  ['2024-04-07', '01:45:00', 'Australia/Lord_Howe', '+11:00'],
  ['2011-12-30', '12:00:00', 'Pacific/Apia', undefined],
  ['2024-06-01', '12:00:00', 'America/St_Johns', '-02:30'],
  ['2024-01-01', '12:00:00', 'Europe/London', '+00:00'],
])('%s %s in %s has the offset %s', (date, time, zone, offset) => {
  expect(offsetAt(date, time, zone)).toBe(offset);
});

it('knows a zone by its name', () => {
  expect(['Asia/Jakarta', 'UTC', 'Asia/Nowhere', ''].map(isTimeZone)).toEqual([true, true, false, false]);
});

it('agrees with luxon on any moment in any zone', () => {
  const moments = fc.date({ min: new Date('1900-01-01'), max: new Date('2040-01-01'), noInvalidDate: true });
  const property = fc.property(moments, fc.constantFrom(...Intl.supportedValuesOf('timeZone')), (moment, zone) => {
    const local = DateTime.fromJSDate(moment, { zone });
    const earliest = Math.max(...local.getPossibleOffsets().map(({ offset }) => Math.round(offset)));
    const offset = offsetAt(local.toISODate(), local.toFormat('HH:mm:ss'), zone);
    expect(DateTime.fromISO(`2000-01-01T00:00${offset}`, { setZone: true }).offset).toBe(earliest || 0);
    const expected = { day: local.toISODate(), minutes: local.hour * 60 + local.minute };
    expect(localDay(moment.toISOString(), zone)).toEqual(expected);
  });
  fc.assert(property, seeded(300));
});
