import { remember } from '../collections.js';
import { textOf, type Value } from '../input/value.js';
import type { Flow } from '../template/trace.js';

const NAMED_ZONES: Record<string, string> = {
  z: 'UTC',
  utc: 'UTC',
  gmt: 'UTC',
  wib: 'Asia/Jakarta',
  wita: 'Asia/Makassar',
  wit: 'Asia/Jayapura',
};
const clocks = new Map<string, Intl.DateTimeFormat>();

function clockIn(timeZone: string, milliseconds: number): string {
  // Swedish writes dates and times in the order of ISO 8601.
  const clock = remember(
    clocks,
    timeZone,
    () => new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' }),
  );
  return clock.format(milliseconds).replace(' ', 'T');
}

/** A value as the record would have written it: a time on its own clock, and a number in its own unit. */
export function asWritten(found: unknown, answer: Value, { via }: Flow, timezone: string): unknown {
  const places = via.find(({ type }) => type === 'moveDecimalMark')?.inputs[1];
  if (typeof found === 'number' && places?.kind === 'constant') {
    const [digits, exponent] = found.toExponential().split('e');
    return Number(`${digits}e${Number(exponent) - Number(textOf(places.value))}`);
  }
  if (typeof found !== 'string' || !via.some(({ type }) => type === 'toUtc')) return found;
  const milliseconds = Date.parse(found);
  if (Number.isNaN(milliseconds)) return found;
  const text = textOf(answer).toLowerCase();
  const [, sign, hours, minutes = 0] = /[:.]\d\d+ ?(?:[ap]m ?)?([-+])(\d\d):?(\d\d)?$/.exec(text) ?? [];
  if (sign) return clockIn('UTC', milliseconds + Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes)) * 60_000);
  return clockIn(NAMED_ZONES[/(?:z|utc|gmt|wib|wita|wit)$/.exec(text)?.[0] ?? ''] ?? timezone, milliseconds);
}
