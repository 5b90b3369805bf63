import { DateTime, FixedOffsetZone, Info } from 'luxon';
import { remember, sole, unique } from '../collections.js';

export const DAY_IN_MS = 86_400_000;
const steadyOffsets = new Map<string, Map<string, string | undefined>>();

/** The offset of a local time, as ±hh:mm. Nothing when the clocks skip it. */
export const offsetAt = (date: string, time: string, zone: string): string | undefined =>
  offsetOn(date, zone) ?? offsetNearChange(`${date}T${time.slice(0, 5)}`, zone);

/** The offset of a day near which the clocks do not change. The zone database is slow, and records share their days. */
function offsetOn(date: string, zone: string): string | undefined {
  const days = remember(steadyOffsets, zone, () => new Map());
  if (days.size >= 10_000) days.clear();
  return remember(days, date, () => {
    const rules = Info.normalizeZone(zone);
    const minutes = sole(unique([-1, 0, 1, 2].map((shift) => rules.offset(Date.parse(date) + shift * DAY_IN_MS))));
    return minutes !== undefined && Number.isInteger(minutes) ? formatOffset(minutes) : undefined;
  });
}

const formatOffset = (minutes: number): string => FixedOffsetZone.instance(minutes).formatOffset(0, 'short');

function offsetNearChange(local: string, zone: string): string | undefined {
  const placed = DateTime.fromISO(local, { zone });
  if (!placed.toISO({ includeOffset: false })?.startsWith(local)) return undefined;
  // Luxon's pick for an hour that occurs twice depends on today's date; the earlier one is taken.
  return formatOffset(Math.max(...placed.getPossibleOffsets().map(({ offset }) => Math.round(offset))));
}

/** The day and the minutes since its midnight, of a moment in a zone. */
export function localDay(moment: string, zone: string): { day: string; minutes: number } {
  const local = DateTime.fromISO(moment, { zone });
  return { day: local.toISODate() ?? '', minutes: local.hour * 60 + local.minute };
}
