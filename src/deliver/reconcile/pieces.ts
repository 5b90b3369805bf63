import type { Value } from '../../input/value.js';
import type { ExactResource } from '../resource.js';
import { referencesIn } from '../resource.js';
import type { Write } from './commit.js';

/** For a record whose writes do not fit into one transaction. */

/** What other writes call a resource that is not there yet. */
const nameOf = ({ address, item }: Write): string => address ?? item.fullUrl;

export const namesOfNew = (writes: readonly Write[]): Set<string> =>
  new Set(writes.filter(({ stored }) => !stored).map(nameOf));

/** The writes with each after those that it refers to, as far as circles allow. */
export function inReferenceOrder(writes: readonly Write[]): Write[] {
  const created = new Map(writes.filter(({ stored }) => !stored).map((it) => [nameOf(it), it]));
  const needs = new Map(writes.map((it) => [it, referencesIn(it.resource).flatMap((to) => created.get(to) ?? [])]));
  const left = new Set(writes);
  const ordered: Write[] = [];
  while (left.size > 0) {
    const ready = [...left].filter((it) => !needs.get(it)?.some((other) => other !== it && left.has(other)));
    // In a circle, as of a visit and its diagnoses, the one that most others wait for goes first.
    const waitingFor = (write: Write): number => [...left].filter((it) => needs.get(it)?.includes(write)).length;
    const next = ready.length > 0 ? ready : [[...left].reduce((a, b) => (waitingFor(b) > waitingFor(a) ? b : a))];
    for (const write of next) if (left.delete(write)) ordered.push(write);
  }
  // What is let go of goes last, so that a run which dies half-way still finds it.
  return ordered.sort((a, b) => Number(a.change === 'retracted') - Number(b.change === 'retracted'));
}

/** The resource without the elements that refer to what is not there yet. It is written again once that is. */
export function withoutReferencesTo(missing: ReadonlySet<string>, resource: ExactResource): ExactResource {
  const isReady = (value: Value): boolean => !referencesIn(value).some((reference) => missing.has(reference));
  if (missing.size === 0 || isReady(resource)) return resource;
  return Object.fromEntries(Object.entries(resource).filter(([, value]) => isReady(value)));
}
