import type { Problem } from '../finding.js';
import { quote } from '../wording.js';
import { readDate, readDateTime } from './dates.js';
import type { DateOrder } from './notation.js';
import { type Reading, textOf, type Value } from './value.js';
import { localDay } from './zones.js';

/** Day zero of Excel and Access, of SQL Server, of Excel on a Mac, of MUMPS and of VMS, and the last day of a century. */
const STAND_INS = new Set([
  '1899-12-30',
  '1899-12-31',
  '1900-01-01',
  '1904-01-01',
  '1840-12-31',
  '1858-11-17',
  '2099-12-31',
]);

/** A database that allows no empty date writes the first or the last that it can store. `moment` is parsed already. */
export function standInProblem(moment: string, written: Value): Problem | undefined {
  if (moment > '1905' && moment < '2099') return undefined;
  if (moment > '1801' && moment < '2900' && !STAND_INS.has(moment.slice(0, 10))) return undefined;
  const text = textOf(written);
  return {
    code: 'placeholder-date',
    message: `${quote(text)} stands for no date, so it is left out.`,
    fix: `To leave it out without a word, put ${text} in the column "missing".`,
  };
}

const IN_UTC = /^\d{4}-\d\d-\d\d[T ](?!00:00)\d\d:\d\d.*(z|utc|\+00:?(00)?)$/i;

/**
 * A day, where the source may keep it as local midnight and export that in UTC. When the zone does not explain the hour,
 * the day is as written, and `doubt` says that it may be another.
 */
export function readDay(value: Value, zone: string, order?: DateOrder): Reading<string> {
  const written = readDate(value, order);
  const text = textOf(value);
  const moment = text.length > 10 && IN_UTC.test(text) ? readDateTime(value, zone, order).value : undefined;
  if (written.problem || moment === undefined) return written;
  const { day, minutes } = localDay(moment, zone);
  if (minutes === 0) return { value: day };
  const isMidnightElsewhere = /T(1\d|2[0-3]):(00|15|30):00(\.0+)?\+/.test(moment) && !moment.includes('T12:00');
  if (day === written.value && !isMidnightElsewhere) return written;
  const message = `${quote(text)} may be another day's midnight, moved to UTC. In ${zone} it is none, so ${written.value} is sent.`;
  return {
    value: written.value,
    doubt: { code: 'date-may-be-shifted', message, fix: "Give the source's zone with --timezone." },
  };
}
