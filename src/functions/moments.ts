import { readDate, readDateTime, readTime } from '../input/dates.js';
import type { Value } from '../input/value.js';
import { isBlank, textOf } from '../input/value.js';
import { quote } from '../wording.js';
import { defineFunction, readOrWarn } from './define.js';

const inUtc = (milliseconds: number): string => new Date(milliseconds).toISOString().replace(/\.\d+Z$/, '+00:00');

export const toUtc = defineFunction({
  description:
    "A parsed day or moment in UTC, to the second. A bare day gets the default time, in the template's zone. Less than a day gives nothing, and a warning.",
  inputs: ['moment', 'defaultTime'],
  outputs: ['utc'],
  carries: { utc: 'moment' },
  example: { input: ['2024-03-05T06:30:00+07:00', '09:00'], output: ['2024-03-04T23:30:00+00:00'] },
  run: (moment, defaultTime, context) => [
    readOrWarn(moment, context, () => {
      const reading = readDateTime(moment, context.timezone, undefined, textOf(defaultTime));
      if (reading.problem) return reading;
      if (reading.value.includes('T')) return { value: inUtc(Date.parse(reading.value)) };
      return {
        problem: { code: 'not-a-date', message: `${quote(reading.value)} names no day, and the target needs one.` },
      };
    }),
  ],
});

export const endAfter = defineFunction({
  description:
    'The end of a visit when it lies after the start, and otherwise so many minutes after the start. All are in UTC.',
  inputs: ['end', 'start', 'minutes'],
  outputs: ['end'],
  carries: { end: 'end' },
  example: { input: ['', '2024-03-05T02:00:00+00:00', 15], output: ['2024-03-05T02:15:00+00:00'] },
  run: (end, start, minutes, context) => {
    const [to, from] = [Date.parse(textOf(end)), Date.parse(textOf(start))];
    if (to > from || Number.isNaN(from)) return [end];
    if (!isBlank(end)) {
      const message = `The end is no later than the start, so it is set ${textOf(minutes)} minutes after it.`;
      context.warn({ code: 'ends-before-start', message });
    }
    return [inUtc(from + Number(textOf(minutes)) * 60_000)];
  },
});

export const asMoment = defineFunction({
  description: 'A day or a moment in one notation, for a key. Anything else stays as it is.',
  inputs: ['text'],
  outputs: ['moment'],
  example: { input: ['5 March 2024'], output: ['2024-03-05'] },
  run: (text, { timezone, notation }) => [readDateTime(text, timezone, notation.dateOrder).value ?? text],
});

/** 1435 and 610 are times too in a column of them, and so is a spreadsheet's time on its day zero. */
function clockIn(time: Value): string {
  const text = textOf(time).replace(/^(1899-12-3[01]|1900-01-0[01]|1970-01-01)[T ]/, '');
  return text.replace(/^(\d\d?)(\d\d)$/, '$1:$2');
}

export const isTimeOfDay = (value: Value): boolean => readTime(clockIn(value)).value !== undefined;

export const joinDateAndTime = defineFunction({
  description: 'A day and a time of day as one moment. Without a time that can be read, it is the day alone.',
  inputs: ['date', 'time'],
  outputs: ['moment'],
  example: { input: ['5 March 2024', '14:35'], output: ['2024-03-05 14:35'] },
  run: (date, time, context) => {
    if (isBlank(time)) return [date];
    const day = isBlank(date) ? '' : readDate(date, context.notation.dateOrder).value;
    // Whoever reads the moment reports a date that is none.
    if (day === undefined) return [date];
    const hasDay = day.length === 'YYYY-MM-DD'.length;
    if (hasDay && isTimeOfDay(time)) return [`${day} ${clockIn(time)}`];
    const message = `${quote(textOf(time))} ${hasDay ? 'is not a time of day' : 'has no day beside it'}, so it is left out.`;
    context.warn({ code: 'not-a-time', message });
    return [day];
  },
});
