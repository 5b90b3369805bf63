import { unique } from '../collections.js';
import { isObject } from '../input/value.js';
import { describeCondition } from '../template/conditions.js';
import { formatExpression } from '../template/expression.js';
import type { Operand, Program } from '../template/program.js';
import { DEFAULT_TIMEZONE, type Template } from '../template/schema.js';
import { callsBehind, fieldsBehind } from '../template/trace.js';
import { listSome } from '../wording.js';
import { type Difference, type Impact, keySite } from './change.js';
import type { Comparison } from './comparison.js';
import { canonical, isNote } from './meaning.js';
import { Pairing } from './pairing.js';
import { fromTo, showValue } from './phrases.js';

export interface Setting {
  path: string[];
  value: unknown;
}

/** The template's own keys, as far apart as they can change by themselves: leaves, and each ignored field. */
export function settingsOf({
  resources: _,
  recordKey: __,
  skipWhen: ___,
  ignoredFields = [],
  ...rest
}: Template): Setting[] {
  const leaves = (value: unknown, path: string[]): Setting[] => {
    if (!isObject(value)) return value === undefined ? [] : [{ path, value }];
    return Object.entries(value).flatMap(([key, inner]) => leaves(inner, [...path, key]));
  };
  return [...leaves(rest, []), ...ignoredFields.map((field) => ({ path: ['ignoredFields', field], value: true }))];
}

/** The field that a setting is about, as `ignoredFields` and `notation.fields` name one. */
export function fieldOfSetting([key, second, third]: readonly string[]): string | undefined {
  return key === 'ignoredFields' ? second : second === 'fields' ? third : undefined;
}

const isTextList = (value: unknown): boolean => Array.isArray(value) && value.every((item) => typeof item === 'string');

function listChange(before: unknown = [], after: unknown = []): string {
  const { added, removed } = new Pairing(before as string[], after as string[]).by(String);
  const told = [
    ...removed.map((item) => `without ${showValue(item)}`),
    ...added.map((item) => `with ${showValue(item)}`),
  ];
  return told.join('; ') || 'in another order';
}

const IMPACT_OF: Record<string, Impact | undefined> = {
  name: 'ids',
  timezone: 'meaning',
  locale: 'meaning',
  notation: 'meaning',
};

const readsRepeat = ({ resources }: Program, name: string | undefined): boolean =>
  resources.some(({ repeat }) => repeat === name);

export function compareSettings({ before, after, mapped }: Comparison): Difference[] {
  const [older, newer] = [before, after].map(({ template }) => {
    const { timezone = DEFAULT_TIMEZONE, target = 'r4' } = template;
    const settings = settingsOf({ ...template, timezone, target, formatVersion: undefined });
    return new Map(settings.filter(({ path }) => !isNote(path[0] ?? '')).map((it) => [JSON.stringify(it.path), it]));
  }) as [Map<string, Setting>, Map<string, Setting>];
  return [...new Map([...older, ...newer])].flatMap(([key, { path }]): Difference[] => {
    const [from, to] = [older.get(key)?.value, newer.get(key)?.value];
    const field = fieldOfSetting(path);
    const comesOrGoes = field !== undefined && mapped.before.has(field) !== mapped.after.has(field);
    if (canonical(from) === canonical(to) || comesOrGoes) return [];
    const place = { kind: 'setting' as const, fields: field === undefined ? [] : [field], sites: [keySite(path)] };
    const [top = ''] = path;
    if (top === 'ignoredFields') return [{ ...place, message: to ? 'now ignored on purpose' : 'no longer ignored' }];
    if ([from ?? [], to ?? []].every(isTextList))
      return [
        {
          ...place,
          message: `${path.join('.')}: ${listChange(from, to)}`,
          impact: top === 'itemKeys' && readsRepeat(before, path[1]) && readsRepeat(after, path[1]) ? 'ids' : undefined,
        },
      ];
    const label = (field === undefined ? path : [top, ...path.slice(3)]).join('.');
    // A notation that is stated for the first time settles only values that were refused or left out.
    const impact = top === 'notation' && (from === undefined || to === undefined) ? undefined : IMPACT_OF[top];
    return [{ ...place, message: `${label} ${fromTo(from, to)}`, impact }];
  });
}

export function compareRecordKeys({ before, after, meaning, values }: Comparison): Difference[] {
  const keyOf = (parts: Operand[]): string => JSON.stringify(parts.map((part) => meaning.of(part)));
  const [older = [], newer = []] = [before, after].map(({ recordKeys }) => unique(recordKeys.map(keyOf)));
  if (String(older) === String(newer)) return [];
  const sites = [keySite(['recordKey'])];
  const nameOf = (parts: Operand[]): string =>
    parts.map((part) => fieldsBehind(part).join(' + ') || canonical(formatExpression(part))).join(' + ');
  const [from = [], to = []] = [before, after].map(({ recordKeys }) => recordKeys.map(nameOf));
  const [formerParts, parts] = [before.recordKeys.flat(), after.recordKeys.flat()];
  if (String(from) === String(to) && formerParts.length === parts.length) {
    const at = { label: 'recordKey', fields: [], sites };
    const edits = parts.flatMap((part, position) => values.compare(formerParts[position] ?? part, part, at));
    if (edits.length > 0) return edits.map((edit) => ({ ...edit, impact: 'ids' }));
  }
  const told = (verb: string, keys: string[]): string[] => (keys.length > 0 ? [`${verb} ${listSome(keys)}`] : []);
  const [gone, come] = [from.filter((key) => !to.includes(key)), to.filter((key) => !from.includes(key))];
  const how = [...told('no longer by', gone), ...told('now by', come)].join('; ') || 'by its keys in another order';
  // A key that is tried last names only records that had none.
  const isAppended = older.every((key, position) => newer[position] === key);
  return [
    { kind: 'setting', message: `a record is named ${how}`, impact: isAppended ? undefined : 'ids', fields: [], sites },
  ];
}

export function compareSkips({ before, after, meaning }: Comparison): Difference[] {
  const [from, to] = [before.skipWhen, after.skipWhen];
  if ((from && meaning.of(from)) === (to && meaning.of(to))) return [];
  const told = to ? `a record is skipped when ${describeCondition(to)}` : 'no record is skipped';
  const message = from ? `${told} (was: when ${describeCondition(from)})` : told;
  const fields = fieldsBehind([from ?? [], to ?? []].flat());
  return [
    {
      kind: 'setting',
      message,
      impact: to ? 'dropped' : 'meaning',
      fields,
      sites: [keySite(['skipWhen']), ...callsBehind([from ?? [], to ?? []].flat())],
    },
  ];
}
