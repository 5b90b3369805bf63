import { anyOf } from '../locales/locale.js';
import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';
import { fold } from './names.js';
import type { DateOrder } from './notation.js';
import { momentOfSerial } from './serial-dates.js';
import { type Reading, textOf, type Value } from './value.js';
import { offsetAt } from './zones.js';

interface Clock {
  /** hh:mm:ss, with any fraction. */
  time: string;
  /** ±hh:mm, when the text gives a zone. */
  offset?: string;
}

interface Moment {
  /** YYYY, YYYY-MM or YYYY-MM-DD. */
  date: string;
  clock?: Clock;
}

/** The zone that messages give as an example. */
export const EXAMPLE_ZONE = 'Asia/Jakarta';

const { months, weekdays, beforeTime, zones, of, unknownPart } = WORDS.dates;
const MONTHS = Object.values(months);

/** The offset of a zone's abbreviation, as ±hh:mm. */
export const offsetNamed = (name: string): string | undefined =>
  Object.keys(zones).find((offset) => zones[offset]?.includes(name));

const WEEKDAY = `(?:${anyOf(weekdays)},? )?`;
const DAY = String.raw`(?<day>\d\d?)(?:st|nd|rd|th|er|o)?`;
const OF = `(?: ${anyOf(of)}(?= ))?`;
const AND_TIME = String.raw`(?:(?:t|,? (?:${anyOf(beforeTime)} )?)(?<clock>\d.*))?$`;
const EITHER_ORDER = new RegExp(
  String.raw`^${WEEKDAY}(?<first>\d\d?)([-/.])(?<second>\d\d?)\2(?<year>\d{4})${AND_TIME}`,
);
const LAYOUTS = [
  new RegExp(String.raw`^(?<year>\d{4})([-/.])(?<month>\d\d?)\2(?<day>\d\d?)${AND_TIME}`),
  new RegExp(String.raw`^${WEEKDAY}${DAY}${OF}[- /.]?(?<month>[a-zà-ü]{3,})[.,]?${OF}[- /]?(?<year>\d{4})${AND_TIME}`),
  new RegExp(String.raw`^${WEEKDAY}(?<month>[a-z]+)\.? ${DAY},? (?<year>\d{4})${AND_TIME}`),
  new RegExp(String.raw`^(?<month>${anyOf(MONTHS.flat())})\.?${OF}[- /](?<year>(?:19|20)\d\d)$`),
  /^(?<month>0?[1-9]|1[0-2])[-/](?<year>(?:19|20)\d\d)$/,
  /^(?<year>(?:19|20)\d\d)(?<month>0\d|1[0-2])(?<day>\d\d)$/,
  /^(?<year>(?:19|20)\d\d)(?:-(?<month>\d\d)|\/(?<monthAlone>0[1-9]|1[0-2]))?$/,
  EITHER_ORDER,
];
const CLOCK = /^(\d\d?)[:.](\d\d)(?:[:.](\d\d)(?:[.,](\d{1,9}))?)? ?([ap]m)? ?([a-z]+|[-+]\d\d(?::?\d\d)?)?$/;

const FIRST_SERIAL_OF_2050 = 54_789;

const pad = (number: number | string): string => String(number).padStart(2, '0');

export function looksLikeDate(value: Value): boolean {
  const text = fold(textOf(value));
  return !/^\d+$/.test(text) && LAYOUTS.some((layout) => layout.test(text) || layout.test(withoutUnknownParts(text)));
}

export function dateOrderShownBy(text: string): DateOrder | undefined {
  const parts = EITHER_ORDER.exec(fold(text))?.groups;
  const [first, second] = [Number(parts?.first), Number(parts?.second)];
  if (first > 12 && first <= 31 && second <= 12) return 'day-first';
  return second > 12 && second <= 31 && first <= 12 ? 'month-first' : undefined;
}

/**
 * A number is a spreadsheet's serial only with five whole digits, from 1927 to 2049: a shorter one may be a year or an
 * age. From 2036 on, one such as 50324 is more likely 05-03-24 without its zero.
 */
function serialMoment(text: string): Moment | undefined {
  if (!/^[1-5]\d{4}(?:[.,]\d+)?$/.test(text) || /^5(0[1-9]|1[0-2])/.test(text)) return undefined;
  const serial = Number(text.replace(',', '.'));
  const moment = serial < FIRST_SERIAL_OF_2050 ? momentOfSerial(serial) : undefined;
  return moment && { date: moment.date, clock: Number.isInteger(serial) ? undefined : { time: moment.time } };
}

const ISO = /^\d{4}-\d\d-\d\d(?:[T ](?:[01]\d|2[0-3]):[0-5]\d(?::[0-5]\d(?:[-+](?:0\d|1[0-3]):[0-5]\d)?)?)?$/;

/** A short cut for the layout of nearly all exports, and of every moment that was parsed already. */
function isoMoment(value: Value): Moment | undefined {
  if (typeof value !== 'string' || !ISO.test(value)) return undefined;
  if (!isCalendarDate(+value.slice(0, 4), +value.slice(5, 7), +value.slice(8, 10))) return undefined;
  const time = value.length === 16 ? `${value.slice(11)}:00` : value.slice(11, 19);
  return { date: value.slice(0, 10), clock: time ? { time, offset: value.slice(19) || undefined } : undefined };
}

const UNKNOWN_PART = new RegExp(String.raw`^(00|99|\?\??|__|${anyOf(unknownPart)})$`);

/** FHIR has dates without a day or a month, so 1958-00-00 and UN/03/1964 keep what is known of them. */
function withoutUnknownParts(text: string, order?: DateOrder): string {
  const parts = text.replace(/^(\d{4})(\d\d)(00)$/, '$1-$2-$3').split(/[-/. ]/);
  const isYear = (part = ''): boolean => /^(19|20)\d\d$/.test(part);
  if (parts.length !== 3 || !parts.some((part) => UNKNOWN_PART.test(part))) return text;
  const [a = '', b = '', c = ''] = parts;
  if (!isYear(a) && !isYear(c)) return text;
  // Without an order, the part that is known is the month: nobody knows the day alone.
  const isMonthFirst = /^[a-z]/.test(b) ? UNKNOWN_PART.test(b) : order ? order === 'month-first' : UNKNOWN_PART.test(b);
  const [year, month] = isYear(a) ? [a, b] : [c, isMonthFirst ? a : b];
  if (UNKNOWN_PART.test(month) || Number(month) > 12) return year;
  return /^\d/.test(month) ? `${year}-${pad(month)}` : `${month} ${year}`;
}

function readMoment(value: Value, order?: DateOrder): Reading<Moment> {
  const iso = isoMoment(value);
  if (iso) return { value: iso };
  const text = textOf(value);
  const folded = withoutUnknownParts(fold(text), order);
  const parts = LAYOUTS.find((layout) => layout.test(folded))?.exec(folded)?.groups;
  const clock = parts?.clock === undefined ? undefined : parseClock(parts.clock);
  if (!parts || (parts.clock !== undefined && !clock)) {
    const serial = serialMoment(text);
    if (serial) return { value: serial };
    const fix = /\d/.test(text)
      ? 'Write it as 2024-03-05 or 2024-03-05 06:30, with a four-digit year.'
      : 'If it stands for no date, put it in the column "missing".';
    return { problem: { code: 'not-a-date', message: `${quote(text)} is not a date.`, fix } };
  }
  let { month = parts.monthAlone, day } = parts;
  const { year, first, second } = parts;
  if (first !== undefined) {
    const settled = order ?? (Number(first) === Number(second) ? 'day-first' : dateOrderShownBy(text));
    if (settled === undefined && Number(first) <= 12) {
      const message = `${quote(text)} may have the day or the month first.`;
      const fix = 'Set "dateOrder" to "day-first" or "month-first" in fhirloom.json.';
      return { problem: { code: 'ambiguous-date', message, fix } };
    }
    [day, month] = settled === 'month-first' ? [second, first] : [first, second];
  }
  const monthName = month ?? '';
  if (/^[a-z]/.test(monthName)) month = String(MONTHS.findIndex((names) => names.includes(monthName)) + 1);
  if (!isCalendarDate(Number(year), Number(month ?? 1), Number(day ?? 1))) {
    const reading = first !== undefined && order ? `, read ${order},` : '';
    const message = `${quote(text)}${reading} is not a day of the calendar.`;
    const shown = dateOrderShownBy(text);
    if (!order || !shown || shown === order) return { problem: { code: 'impossible-date', message } };
    const doubt = `It is one if read ${shown}, so dates such as 03/04/2024 in this field may be sent with day and month swapped.`;
    const fix = `Correct the record. If the whole source is ${shown}, set "dateOrder" in fhirloom.json, and generate again.`;
    return { problem: { code: 'impossible-date', message: `${message} ${doubt}`, fix } };
  }
  return { value: { date: [year, month && pad(month), day && pad(day)].filter(Boolean).join('-'), clock } };
}

export function isCalendarDate(year: number, month: number, day: number): boolean {
  if (year > 0 && year <= 9999 && month >= 1 && month <= 12 && day >= 1 && day <= 28) return true;
  const date = new Date(0);
  date.setUTCFullYear(year, month - 1, day);
  return year > 0 && date.getUTCMonth() === month - 1 && date.getUTCDate() === day;
}

function parseClock(text: string): Clock | undefined {
  const [, hours, minutes = '', seconds = '00', fraction, half, zone] = CLOCK.exec(text) ?? [];
  if (hours === undefined || Number(hours) > (half ? 12 : 23) || minutes > '59' || seconds > '59') return undefined;
  const hour = half ? (Number(hours) % 12) + (half === 'pm' ? 12 : 0) : Number(hours);
  const time = `${pad(hour)}:${minutes}:${seconds}${fraction ? `.${fraction.replace(/(?<=\d{3})0+$/, '')}` : ''}`;
  if (zone === undefined) return { time };
  const offset = /^[a-z]/.test(zone)
    ? offsetNamed(zone)
    : `${zone.slice(0, 3)}:${zone.length > 3 ? zone.slice(-2) : '00'}`;
  return /^[-+]((0\d|1[0-3]):[0-5]\d|14:00)$/.test(offset ?? '') ? { time, offset } : undefined;
}

/** The day as it is written, whatever the zone. */
export function readDate(value: Value, order?: DateOrder): Reading<string> {
  const moment = readMoment(value, order);
  return moment.problem ? moment : { value: moment.value.date };
}

/** A FHIR dateTime. A bare day stays one, unless `defaultTime` gives it a time. */
export function readDateTime(value: Value, zone: string, order?: DateOrder, defaultTime?: string): Reading<string> {
  const moment = readMoment(value, order);
  if (moment.problem) return moment;
  const { date } = moment.value;
  const clock = moment.value.clock ?? (defaultTime && date.length === 10 ? parseClock(defaultTime) : undefined);
  if (!clock) return { value: date };
  const offset = clock.offset ?? offsetAt(date, clock.time, zone);
  if (offset) return { value: `${date}T${clock.time}${offset}` };
  const message = `${quote(textOf(value))} does not occur in ${zone}, where the clocks skip it.`;
  return { problem: { code: 'impossible-date', message } };
}

export function readTime(value: Value): Reading<string> {
  const clock = parseClock(fold(textOf(value)));
  if (clock) return { value: clock.time };
  return { problem: { code: 'not-a-time', message: `${quote(textOf(value))} is not a time of day.` } };
}

export function hasTime(value: Value): boolean {
  return readMoment(value, dateOrderShownBy(textOf(value)) ?? 'day-first').value?.clock !== undefined;
}

export function hasZonelessTime(value: Value): boolean {
  const clock = readMoment(value, dateOrderShownBy(textOf(value)) ?? 'day-first').value?.clock;
  return clock !== undefined && clock.offset === undefined;
}
