/** A profile's rules about the value of one element: fixed, pattern, bounds and length. */
import { isDeepStrictEqual } from 'node:util';
import type { Problem } from '../../finding.js';
import { quote } from '../../wording.js';
import type { ElementRules } from '../profiles/rules.js';
import { UCUM } from '../terminology/systems.js';
import { convertUnit } from '../terminology/ucum.js';
import { compilePattern } from './fhirpath/functions.js';
import { type Item, isJson, type Json } from './item.js';
import type { Run } from './run.js';

const LONGEST_SHOWN = 200;
const DAY = 24 * 60 * 60 * 1000;

/** Everything in the pattern is in the value. Each item of a list may match any item. */
export function matchesPattern(value: unknown, pattern: unknown): boolean {
  if (typeof pattern !== 'object') return value === pattern;
  if (Array.isArray(pattern)) {
    return Array.isArray(value) && pattern.every((wanted) => value.some((one) => matchesPattern(one, wanted)));
  }
  if (!isJson(value)) return false;
  for (const key in pattern) if (!matchesPattern(value[key], (pattern as Json)[key])) return false;
  return true;
}

function show(value: unknown): string {
  const text = JSON.stringify(value) ?? 'no value';
  return text.length > LONGEST_SHOWN ? `${text.slice(0, LONGEST_SHOWN)}…` : text;
}

export function valueProblem(item: Item, rules: ElementRules, run: Run): Problem | undefined {
  const { value } = item;
  const { fixed, pattern, minValue, maxValue } = rules;
  if (fixed !== undefined && value !== fixed && !isDeepStrictEqual(value, fixed)) {
    return { code: 'fixed-value', message: `This must be exactly ${show(fixed)}, and is ${show(value)}.` };
  }
  if (pattern !== undefined && !matchesPattern(value, pattern)) {
    return { code: 'pattern-mismatch', message: `This must match ${show(pattern)}, and is ${show(value)}.` };
  }
  if (value === undefined) return undefined;
  return (
    (minValue === undefined ? undefined : boundProblem(item, minValue, 'least', run)) ??
    (maxValue === undefined ? undefined : boundProblem(item, maxValue, 'most', run)) ??
    (typeof value === 'object' ? undefined : textProblem(item, String(value), rules, run))
  );
}

type TextRules = Pick<ElementRules, 'minLength' | 'maxLength' | 'regex'>;

export function textProblem(item: Item, text: string, rules: TextRules, run: Run): Problem | undefined {
  const { minLength = 0, maxLength, regex } = rules;
  if (text.length < minLength || (maxLength && text.length > maxLength && [...text].length > maxLength)) {
    const limit = text.length < minLength ? `least ${minLength}` : `most ${maxLength}`;
    return { code: 'wrong-length', message: `This must have at ${limit} characters, and has ${[...text].length}.` };
  }
  try {
    if (!regex || compilePattern(`^(?:${regex})$`).test(text)) return undefined;
    return { code: 'pattern-mismatch', message: `${quote(text)} does not match /${regex}/.` };
  } catch {
    run.skip(item, { code: 'rule-unchecked', message: `The pattern /${regex}/ cannot be read, so it is not checked.` });
    return undefined;
  }
}

const describe = (value: unknown): string =>
  isJson(value) ? `${value.value} ${value.code ?? value.unit ?? value.currency ?? ''}`.trim() : String(value);

export function boundProblem(item: Item, bound: unknown, side: 'least' | 'most', run: Run): Problem | undefined {
  const { value } = item;
  if (isJson(value) && value.value === undefined) return undefined;
  const isRelative = isJson(bound) && /^(date|dateTime|instant)$/.test(item.type.code);
  const gap =
    isJson(value) && isJson(bound)
      ? compareQuantities(value, bound)
      : compare(value, isRelative ? fromNow(bound, side) : bound);
  const limit = isRelative
    ? `at most ${describe(bound)} ${side === 'least' ? 'before' : 'after'} now`
    : `at ${side} ${describe(bound)}`;
  if (gap === undefined) {
    const message = `A ${item.type.code} that must be ${limit} cannot be compared with that, so it is not checked.`;
    run.skip(item, { code: 'rule-unchecked', message });
  } else if (Number.isNaN(gap) || (side === 'least' ? gap < 0 : gap > 0)) {
    return { code: 'out-of-range', message: `This must be ${limit}, and is ${describe(value)}.` };
  }
  return undefined;
}

/** A duration bounds a date by the clock: a minimum lies that long ago, and a maximum that far ahead. */
function fromNow({ value, system, code }: Json, side: 'least' | 'most'): string | undefined {
  const days = typeof value === 'number' && system === UCUM ? convertUnit(value, String(code), 'd') : undefined;
  const moment = new Date(Date.now() + (side === 'least' ? -DAY : DAY) * (days ?? Number.NaN));
  return /^\d/.test(moment.toJSON() ?? '') ? moment.toJSON() : undefined;
}

function compare(value: unknown, bound: unknown): number | undefined {
  if (typeof value === 'number' && typeof bound === 'number') return value - bound;
  if (typeof value !== 'string' || typeof bound !== 'string') return undefined;
  if (value.includes('T') && bound.includes('T')) return Date.parse(value) - Date.parse(bound) || 0;
  // Dates are compared as far as both go.
  const length = Math.min(value.length, bound.length);
  const [a, b] = [value.slice(0, length), bound.slice(0, length)];
  return a < b ? -1 : Number(a > b);
}

/** NaN when the units measure different things. */
function compareQuantities(given: Json, bound: Json): number | undefined {
  if (typeof given.value !== 'number' || typeof bound.value !== 'number') return undefined;
  const names = given.code === undefined ? ['code', 'unit', 'currency'] : ['system', 'code'];
  if (names.every((name) => given[name] === bound[name])) return given.value - bound.value;
  if (given.system !== UCUM || bound.system !== UCUM || !given.code || !bound.code) return undefined;
  return (convertUnit(given.value, String(given.code), String(bound.code)) ?? Number.NaN) - bound.value;
}
