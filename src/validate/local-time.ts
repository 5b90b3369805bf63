import { remember } from '../collections.js';
import { offsetNamed } from '../input/dates.js';
import { textOf, type Value } from '../input/value.js';
import type { Flow } from '../template/trace.js';

const clocks = new Map<string, Intl.DateTimeFormat>();
let last: { clock?: Intl.DateTimeFormat; milliseconds?: number; time: string } = { time: '' };

function clockIn(timeZone: string, milliseconds: number): string {
  // Swedish writes dates and times in the order of ISO 8601.
  const clock = remember(
    clocks,
    timeZone,
    () => new Intl.DateTimeFormat('sv-SE', { timeZone, dateStyle: 'short', timeStyle: 'medium' }),
  );
  // A visit's time is that of all its resources, and formatting it is slow.
  if (last.clock !== clock || last.milliseconds !== milliseconds)
    last = { clock, milliseconds, time: clock.format(milliseconds).replace(' ', 'T') };
  return last.time;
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
  const named = offsetNamed(/[a-z]+$/.exec(text)?.[0].replace(/^[ap]m/, '') ?? '');
  const offset = named ?? /[:.]\d\d+ ?(?:[ap]m ?)?([-+]\d\d:?(?:\d\d)?)$/.exec(text)?.[1];
  if (offset === undefined) return clockIn(timezone, milliseconds);
  const minutes = Number(offset.slice(1, 3)) * 60 + Number(offset.slice(3).replace(':', ''));
  return clockIn('UTC', milliseconds + (offset.startsWith('-') ? -minutes : minutes) * 60_000);
}
