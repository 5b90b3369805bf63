import { groupBy, remember, sole, unique } from '../collections.js';
import type { Conversion, Converter, Entry } from '../convert/converter.js';
import { withholdingIn } from '../convert/fates.js';
import { parseJson } from '../input/json.js';
import type { Sample } from '../input/records.js';
import { isList, isObject, listOf, type Value } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';
import type { Comparison } from './comparison.js';
import { canonical } from './meaning.js';
import { Pairing } from './pairing.js';

export type EffectKind = 'added' | 'removed' | 'id' | 'element' | 'refused' | 'accepted';

/** One way in which Bundles differ, and how often. */
export interface Effect {
  kind: EffectKind;
  message: string;
  fields: string[];
  resources: string[];
  /** How many records it shows in. */
  records: number;
  /** From the first of them. It holds that record's values. */
  example: { record?: number; before?: string; after?: string };
}

export interface BundleDiff {
  records: { total: number; changed: number; newlyRefused: number; newlyAccepted: number; refusedByBoth: number };
  resources: { added: number; removed: number; changed: number; withNewId: number; unchanged: number };
  /** How many values each version withholds, and how many other warnings its records get. */
  warnings: Record<'before' | 'after', { withheld: number; others: number }>;
  effects: Effect[];
}

type Observation = Pick<Effect, 'kind' | 'message'> & {
  source?: ProgramResource;
  path?: string;
  before?: string;
  after?: string;
};

/** Runs both versions on each record, and counts how the Bundles differ. */
export function diffBundles(
  comparison: Comparison,
  converters: { before: Converter; after: Converter },
  samples: readonly Sample[],
): BundleDiff {
  const records = { total: samples.length, changed: 0, newlyRefused: 0, newlyAccepted: 0, refusedByBoth: 0 };
  const resources = { added: 0, removed: 0, changed: 0, withNewId: 0, unchanged: 0 };
  const effects = new Map<string, { effect: Effect; spots: Map<ProgramResource, string | undefined> }>();

  const observe = (before: Conversion, after: Conversion): Observation[] => {
    if (before.entries && after.entries) return compareEntries(before.entries, after.entries, comparison, resources);
    if (!before.entries && !after.entries) {
      records.refusedByBoth++;
      return [];
    }
    const { code, message } = (after.entries ? before : after).findings.at(-1) ?? {};
    records[after.entries ? 'newlyAccepted' : 'newlyRefused']++;
    return after.entries
      ? [{ kind: 'accepted', message: `no longer refused (${code})`, before: message, after: 'converted' }]
      : [{ kind: 'refused', message: `now refused (${code})`, before: 'converted', after: message }];
  };

  const warnings = { before: { withheld: 0, others: 0 }, after: { withheld: 0, others: 0 } };
  const run = (side: 'before' | 'after', { record }: Sample): Conversion => {
    const conversion = converters[side](record);
    for (const finding of conversion.entries ? conversion.findings : [])
      if (finding.severity === 'warning')
        warnings[side][withholdingIn(comparison[side])(finding) ? 'withheld' : 'others']++;
    return conversion;
  };
  for (const sample of samples) {
    const { place } = sample;
    const seen = observe(run('before', sample), run('after', sample));
    if (seen.length > 0) records.changed++;
    for (const [message, alike] of groupBy(seen, (it) => it.message)) {
      const [{ kind, before, after }] = alike;
      const { effect, spots } = remember(effects, message, () => ({
        effect: {
          kind,
          message,
          fields: [],
          resources: [],
          records: 0,
          example: { record: place.record, before, after },
        },
        spots: new Map(),
      }));
      effect.records++;
      for (const { source, path } of alike) if (source) spots.set(source, path);
    }
  }
  const told = [...effects.values()].map(({ effect, spots }) => ({
    ...effect,
    fields: unique([...spots].flatMap(([source, path]) => sole(comparison.subjects.near(source, path)) ?? [])),
    resources: unique([...spots.keys()].map(({ name }) => name)),
  }));
  return { records, resources, warnings, effects: told };
}

function compareEntries(
  before: readonly Entry[],
  after: readonly Entry[],
  { meaning }: Comparison,
  totals: BundleDiff['resources'],
): Observation[] {
  const { older, added, removed } = new Pairing(before, after)
    .by(({ source, id }) => `${meaning.identityOf(source)} ${id}`)
    .by(({ source }) => meaning.identityOf(source));
  // A reference that only follows its target's new id is no change of its own.
  const renamed = new Map([...older].map(([newer, earlier]) => [earlier.fullUrl, newer.fullUrl]));
  const inPairs = [...older].flatMap(([newer, earlier]): Observation[] => {
    const { source } = newer;
    const elements = newer.json === earlier.json ? [] : compareJson(earlier, newer, renamed);
    totals[elements.length > 0 || newer.id !== earlier.id ? 'changed' : 'unchanged']++;
    if (newer.id === earlier.id) return elements;
    totals.withNewId++;
    return [
      { kind: 'id', message: `${source.type} gets another id`, source, before: earlier.id, after: newer.id },
      ...elements,
    ];
  });
  totals.added += added.length;
  totals.removed += removed.length;
  return [
    ...inPairs,
    ...added.map(({ source }): Observation => ({ kind: 'added', message: `${source.type} is added`, source })),
    ...removed.map(({ source }): Observation => ({ kind: 'removed', message: `${source.type} is gone`, source })),
  ];
}

/** The keys that tell the items of FHIR's lists apart. */
const ITEM_KEYS = ['linkId', 'url', 'code', 'system'];

type ValueDifference = [path: string, before: string | undefined, after: string | undefined];

/** The primitives that differ. An item that only moves up in its list, because another is gone, does not. */
function differences(before: Value, after: Value, path: string): ValueDifference[] {
  if (isList(before) || isList(after)) {
    const boxed = (list: Value): { item: Value }[] => listOf(list).map((item) => ({ item }));
    const nameOf = ({ item }: { item: Value }): string | undefined =>
      isObject(item) ? canonical(ITEM_KEYS.map((key) => item[key])) : undefined;
    const items = new Pairing(boxed(before), boxed(after))
      .by(({ item }) => canonical(item))
      .by(nameOf)
      .by(() => '');
    const places = [...items.older.values()].map(({ item }) => canonical(item));
    const found = [
      ...[...items.older].flatMap(([newer, older]) => differences(older.item, newer.item, path)),
      ...items.removed.flatMap(({ item }) => differences(item, undefined, path)),
      ...items.added.flatMap(({ item }) => differences(undefined, item, path)),
    ];
    const isReordered = found.length === 0 && String(places) !== String(listOf(before).map(canonical));
    return isReordered ? [[path, 'one order', 'another']] : found;
  }
  if (isObject(before) || isObject(after)) {
    const [from = {}, to = {}] = [before, after].map((value) => (isObject(value) ? value : {}));
    return Object.keys({ ...from, ...to }).flatMap((key) =>
      differences(from[key], to[key], path ? `${path}.${key}` : key),
    );
  }
  const [from, to] = [before, after].map((value) => (value === undefined ? undefined : String(value)));
  return from === to ? [] : [[path, from, to]];
}

function compareJson(earlier: Entry, newer: Entry, renamed: ReadonlyMap<string, string>): Observation[] {
  return differences(parseJson(earlier.json), parseJson(newer.json), '').flatMap(([path, before, after]) => {
    if (path === 'id' || (before && after && renamed.get(before) === after)) return [];
    const message = `${path} ${before === undefined ? 'is added' : after === undefined ? 'is gone' : 'changes'}`;
    return { kind: 'element', message, source: newer.source, path, before, after };
  });
}
