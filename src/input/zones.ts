import { remember, sole, unique } from '../collections.js';

export const DAY_IN_MS = 86_400_000;
const MINUTE_IN_MS = 60_000;
const formats = new Map<string, Intl.DateTimeFormat>();
const steadyOffsets = new Map<string, Map<string, string | undefined>>();

const formatIn = (zone: string): Intl.DateTimeFormat =>
  remember(formats, zone, () => new Intl.DateTimeFormat('en-US', { timeZone: zone, timeZoneName: 'longOffset' }));

export function isTimeZone(name: string): boolean {
  try {
    return Boolean(formatIn(name));
  } catch {
    return false;
  }
}

/** The minutes by which a zone is ahead of UTC at an instant. Before standard time they have a fraction. */
function minutesAhead(instant: number, zone: string): number {
  if (zone === 'UTC') return 0;
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+−-])(\d+):(\d+)(?::(\d+))?/.exec(formatIn(zone).format(instant)) ?? [];
  return (sign === '+' ? 1 : -1) * (Number(hours) * 60 + Number(minutes) + Number(seconds) / 60) || 0;
}

/** The offsets that a zone has from a day before to two days after. */
const offsetsAround = (day: number, zone: string): number[] =>
  unique([-1, 0, 1, 2].map((shift) => minutesAhead(day + shift * DAY_IN_MS, zone)));

function formatOffset(minutes: number): string {
  const clock = new Date(Math.abs(minutes) * MINUTE_IN_MS).toISOString().slice(11, 16);
  return `${minutes < 0 ? '-' : '+'}${clock}`;
}

/** The offset of a local time, as ±hh:mm. Nothing when the clocks skip it. */
export const offsetAt = (date: string, time: string, zone: string): string | undefined =>
  offsetOn(date, zone) ?? offsetNearChange(date, time, zone);

/** The offset of a day near which the clocks do not change. The zone database is slow, and records share their days. */
function offsetOn(date: string, zone: string): string | undefined {
  const days = remember(steadyOffsets, zone, () => new Map());
  if (days.size >= 10_000) days.clear();
  return remember(days, date, () => {
    const minutes = sole(offsetsAround(Date.parse(date), zone));
    return minutes === undefined ? undefined : formatOffset(Math.round(minutes));
  });
}

/** Of an hour that occurs twice, the earlier is taken. */
function offsetNearChange(date: string, time: string, zone: string): string | undefined {
  const local = Date.parse(`${date}T${time.slice(0, 5)}Z`);
  const fitting = offsetsAround(Date.parse(date), zone).filter(
    (minutes) => minutesAhead(local - Math.round(minutes * MINUTE_IN_MS), zone) === minutes,
  );
  return fitting.length === 0 ? undefined : formatOffset(Math.round(Math.max(...fitting)));
}

/** The day and the minutes since its midnight, in a zone, of a moment that has its offset. */
export function localDay(moment: string, zone: string): { day: string; minutes: number } {
  // FHIR allows a leap second, and JavaScript does not.
  const instant = Date.parse(moment.replace(/(T\d\d:\d\d):60/, '$1:59'));
  const local = new Date(instant + Math.round(minutesAhead(instant, zone) * MINUTE_IN_MS));
  return { day: local.toISOString().slice(0, 10), minutes: local.getUTCHours() * 60 + local.getUTCMinutes() };
}
