import type { Program } from '../template/program.js';
import { identifiersOf } from '../template/record-key.js';

/** Whether one template refers to what the other describes. */
function refersTo(from: Program, to: Program): boolean {
  const wanted = from.resources.flatMap(({ calls }) => calls.filter(({ type }) => type === 'referenceByIdentifier'));
  return wanted.some(({ inputs: [, system, type] }) =>
    to.resources.some(
      (resource) =>
        type?.kind === 'constant' &&
        resource.type === type.value &&
        identifiersOf(resource).some(
          (own) => system?.kind !== 'constant' || own.system === undefined || own.system === system.value,
        ),
    ),
  );
}

/** The sources with those first that others refer to, and otherwise as given. In a circle, the one given first goes first. */
export function inSendingOrder<T extends { program: Program }>(sources: readonly T[]): T[] {
  const left = [...sources];
  const ordered: T[] = [];
  const targets = new Map(
    sources.map((source) => [
      source,
      sources.filter((other) => other !== source && refersTo(source.program, other.program)),
    ]),
  );
  const waitsFor = (source: T): T[] => targets.get(source)?.filter((other) => left.includes(other)) ?? [];
  const behind = (source: T): Set<T> => {
    const reached = new Set(waitsFor(source));
    for (const other of reached) for (const next of waitsFor(other)) reached.add(next);
    return reached;
  };
  while (left.length > 0) {
    // It waits only for those that wait for it.
    const next = left.findIndex((source) => [...behind(source)].every((other) => behind(other).has(source)));
    ordered.push(...left.splice(next, 1));
  }
  return ordered;
}
