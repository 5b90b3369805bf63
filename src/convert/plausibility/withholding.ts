import { stringify } from 'lossless-json';
import { valuesAt } from '../../fhir/paths.js';
import { DATA_ABSENT_REASON } from '../../fhir/terminology/systems.js';
import { parseJson } from '../../input/json.js';
import { isList, isObject, listOf, type Value, type ValueObject } from '../../input/value.js';
import type { Entry } from '../entry.js';
import { type Instance, Refusal } from '../evaluation.js';
import type { AmountProbe } from './amounts.js';

/** The Observation with a reason in place of one number. */
function withoutAmount(json: string, probe: AmountProbe, { scope }: Instance): string {
  const dataAbsentReason = {
    coding: [{ system: DATA_ABSENT_REASON, code: 'error', display: 'Error' }],
    text: probe.writtenIn(scope),
  };
  const without = (holder: ValueObject): ValueObject =>
    Object.fromEntries(
      Object.entries(holder).map(([key, value]) =>
        key === probe.key ? ['dataAbsentReason', dataAbsentReason] : [key, value],
      ),
    );
  const resource = parseJson(json) as ValueObject;
  if (probe.prefix === '') return stringify(without(resource)) as string;
  // Components without a value drop out, so this one is known by its code.
  const isMeant = (component: ValueObject): boolean =>
    valuesAt(component, 'code.coding.code').includes(probe.codeIn(scope));
  const component = listOf(resource.component).map((it) => (isObject(it) && isMeant(it) ? without(it) : it));
  return stringify({ ...resource, component }) as string;
}

/** The JSON without its references to a resource, and without the elements that this leaves empty. */
function withoutReferences(node: Value, fullUrl: string): Value {
  if (!isObject(node) && !isList(node)) return node;
  if (isObject(node) && node.reference === fullUrl) return undefined;
  const members = Object.entries(node).flatMap(([key, inner]): [string, Value][] => {
    const kept = withoutReferences(inner, fullUrl);
    return kept === undefined ? [] : [[key, kept]];
  });
  if (members.length === 0) return undefined;
  return isList(node) ? members.map(([, item]) => item) : Object.fromEntries(members);
}

/** Takes a number out of a record's entries. An Observation that cannot be without it goes too. */
export function withhold(entries: Entry[], probe: AmountProbe, instance: Instance): void {
  const at = entries.findIndex(({ uuid }) => uuid === instance.uuid);
  const entry = entries[at];
  if (!entry) return;
  if (!probe.isRequiredIn(instance.scope)) {
    entries[at] = { ...entry, json: withoutAmount(entry.json, probe, instance) };
    return;
  }
  entries.splice(at, 1);
  if (entries.length === 0)
    throw new Refusal({ code: 'empty-bundle', message: 'Every resource is skipped for this record.' });
  for (const [position, other] of entries.entries()) {
    if (!other.json.includes(entry.fullUrl)) continue;
    const json = stringify(withoutReferences(parseJson(other.json), entry.fullUrl)) as string;
    entries[position] = { ...other, json };
  }
}
