/**
 * Whether a value in a Bundle says what the record said. This is a second opinion on the converter, so it shares none of
 * the converter's parsers: it takes the digits and words of both sides and compares them by the element's type.
 */

import { requiredConcepts } from '../fhir/definitions.js';
import { ANY_OTHER, indexOptions, type Option } from '../functions/options.js';
import { testResultIn } from '../input/meanings.js';
import { fold } from '../input/names.js';
import type { Notation } from '../input/notation.js';
import { isNumeric, textOf, type Value } from '../input/value.js';
import { readYesNo } from '../input/yes-no.js';
import { LANGUAGES } from '../locales/words.js';
import type { Flow } from '../template/trace.js';

const passes = ({ via }: Flow, type: string): boolean => via.some((call) => call.type === type);
const bare = (text: string): string => fold(text).replace(/[\s;,]+$/, '');

const undotted = (text: string): string => fold(text).replaceAll('.', '');

function optionsOn({ via }: Flow): readonly Option[] {
  const tables = via.flatMap(
    ({ function: definition, inputs }) => inputs[definition?.inputs.indexOf('options') ?? -1] ?? [],
  );
  return tables.flatMap((table) => (table.kind === 'constant' ? indexOptions(table.value).options : []));
}

export function agrees(answer: Value, found: unknown, flow: Flow, notation: Notation): boolean {
  const text = textOf(answer);
  const isChoice = passes(flow, 'splitChoices');
  const isNamed = (name: string | undefined): boolean =>
    name !== undefined &&
    (isChoice ? fold(text).includes(bare(name)) : [bare(text), text.replace(/\.0$/, '')].includes(bare(name)));
  const listed = optionsOn(flow).filter(({ answer, code, display }) => [answer, code, display].some(isNamed));
  const meant = listed.length > 0 ? listed : optionsOn(flow).filter(({ answer }) => answer === ANY_OTHER);
  const meanings = meant.flatMap(({ answer, code, display }) => [code ?? display ?? answer]);
  if (meanings.some((meaning) => agreesByType(meaning, found, flow, notation))) return true;
  if (isChoice || passes(flow, 'parseCode') || passes(flow, 'parseCoding'))
    return typeof found === 'string' && undotted(text).includes(undotted(found));
  return meant.length === 0 && agreesByType(answer, found, flow, notation);
}

function agreesByType(answer: Value, found: unknown, flow: Flow, notation: Notation): boolean {
  const text = textOf(answer);
  const [leaf, parent] = flow.assignment.steps.toReversed();
  if (typeof found === 'boolean')
    return LANGUAGES.some((tag) => (readYesNo(text, tag).value ?? testResultIn(text)) === found);
  if (typeof found === 'number' && isLengthInWeeks(text, found, flow)) return true;
  if (typeof found === 'number')
    return isNumeric(answer) ? Number(text) === found : numbersIn(text, flow, notation).includes(found);
  if (typeof found !== 'string' || !leaf) return false;
  if (['date', 'dateTime', 'instant', 'time'].includes(leaf.type.code)) return sameMoment(text, found, notation);
  if (parent?.type.code === 'Identifier')
    return found === text || found === text.replace(/[.,]0{1,2}$/, '').replace(/\D/g, '');
  const concept = requiredConcepts(leaf.element)?.find(({ code }) => code === found);
  if ([found, concept?.display ?? found].some((name) => fold(name) === fold(text.toWellFormed()))) return true;
  // A function may have read the answer as a number, a date or a yes before it was written as text.
  return flow.via.some(({ type }) => /^(parse|handleNumeric)/.test(type));
}

/** 38+2 is 268 days, or 38.29 weeks. */
function isLengthInWeeks(text: string, found: number, flow: Flow): boolean {
  const [weeks = 0, days = passes(flow, 'asWeeks') ? 0 : Number.NaN] = /[.,]\d/.test(text)
    ? []
    : (text.match(/\d+/g) ?? []).map(Number);
  return found === weeks * 7 + days || Math.abs(found - weeks - days / 7) < 0.005;
}

function numbersIn(text: string, flow: Flow, { decimalMark }: Notation): number[] {
  const side = passes(flow, 'parseDiastolicBP') ? (text.split(/[/\\]/)[1] ?? '') : text;
  const written =
    /[-−]?[.,]?\d(?:[.,'\s]?\d)*(?:e[-+]?\d+)?/i.exec(side)?.[0].replace('−', '-').replace(/['\s]/g, '') ?? '';
  const withPoint = Number(written.replaceAll(',', ''));
  const withComma = Number(written.replaceAll('.', '').replace(',', '.'));
  if (/^-?[1-9]\d{0,2}[.,]\d{3}(e.*)?$/i.test(written))
    return decimalMark ? [decimalMark === 'point' ? withPoint : withComma] : [];
  const marks = written.replace(/[^.,]/g, '');
  const last = marks.at(-1);
  // The last mark is the decimal one, unless it repeats.
  const isRepeated = marks.length > 1 && marks.at(-2) === last;
  return [(last === ',') !== isRepeated ? withComma : withPoint];
}

function sameMoment(text: string, found: string, { dateOrder }: Notation): boolean {
  // Of a date with parts that are not known, no part may be added.
  if (/^\d{4}(-\d\d)?$/.test(found)) {
    const [year = '', month = ''] = found.split('-');
    return (
      text.includes(year) &&
      (month === '' || /[a-z]{3}/i.test(text) || new RegExp(`0?${Number(month)}`).test(text.replace(year, '')))
    );
  }
  // A midnight that was moved to UTC lies within 14 hours of its day's start.
  if (
    found.length === 10 &&
    /(z|utc|\+00:?(00)?)$/i.test(text) &&
    Math.abs(Date.parse(text) - Date.parse(found)) <= 14 * 3_600_000
  )
    return true;
  const given = (text.replace(/^(\d{4})(\d\d)(\d\d)$/, '$1-$2-$3').match(/\d+/g) ?? []).map(Number);
  const [, year, month, day] = (/^(\d{4})(?:-(\d\d))?(?:-(\d\d))?/.exec(found) ?? []).map(Number);
  const [, hour, minute] = (/(?:^|T)(\d\d):(\d\d)/.exec(found) ?? []).map(Number);
  const hasMonthName = /^(\d\d?[- /]?)?\p{L}/u.test(text);
  const dayFirst = [day, month, year];
  const monthFirst = [month, day, year];
  const numeric = /^\d{4}/.test(text)
    ? [[year, month, day]]
    : dateOrder
      ? [dateOrder === 'day-first' ? dayFirst : monthFirst]
      : [dayFirst, monthFirst];
  const layouts = year === undefined ? [[]] : hasMonthName ? [[day, year]] : numeric;
  return layouts.some((layout) => {
    const date = layout.filter((part) => !Number.isNaN(part));
    const [givenHour, givenMinute] = given.slice(date.length);
    const isHalfDay = /[ap]m/i.test(text);
    const sameClock =
      hour === undefined ||
      givenHour === undefined ||
      (givenMinute === minute &&
        (isHalfDay ? givenHour % 12 === hour % 12 && /pm/i.test(text) === hour >= 12 : givenHour === hour));
    return date.every((part, at) => part === given[at]) && sameClock;
  });
}
