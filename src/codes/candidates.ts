/** The concepts that are worth ranking for a query, from the index alone. */
import { remember, unique } from '../collections.js';
import type { Concept } from '../fhir/terminology/code-table.js';
import { respelled } from '../fhir/terminology/nearest.js';
import type { Catalog } from './catalogs.js';
import type { Paraphrase } from './query.js';
import type { Ranker } from './rank.js';
import { stemOf } from './terms.js';

export interface HeldConcept {
  system: string;
  concept: Concept;
  source: string;
}

function heldIn(catalog: Catalog, system: string, code: string): HeldConcept[] {
  return catalog.tablesOf(system).flatMap((table) => {
    const concept = table.find(code);
    return concept ? { system, concept, source: table.source } : [];
  });
}

/** The code as it is typed, or as its system writes it: O908 is O90.8. */
export function conceptsCoded(catalog: Catalog, code: string, systems: readonly string[]): HeldConcept[] {
  return systems.flatMap((system) =>
    unique([code, respelled({ system, code })]).flatMap((spelled) => heldIn(catalog, system, spelled)),
  );
}

/** Up to `most` concepts: those with the most of some paraphrase, and then with the shortest name. */
export function conceptsWorded(
  catalog: Catalog,
  paraphrases: readonly Paraphrase[],
  { ranker, system, most }: { ranker: Ranker; system?: string; most: number },
): HeldConcept[] {
  const { systems, postings } = catalog.index;
  if (system !== undefined && !systems.includes(system)) return [];
  const terms = unique(paraphrases.flatMap((paraphrase) => paraphrase.terms));
  const found = new Map<string, { system: string; code: string; size: number; terms: string[] }>();
  for (const term of terms) {
    for (const [number, code, size] of postings(stemOf(term))) {
      const own = systems[number] ?? '';
      if (system !== undefined && own !== system) continue;
      const entry = remember(found, `${number} ${code}`, () => ({ system: own, code, size, terms: [] }));
      if (entry.terms.at(-1) !== term) entry.terms.push(term);
      entry.size = Math.max(entry.size, size);
    }
  }
  const weightOf = (some: readonly string[]): number => some.reduce((sum, term) => sum + ranker.weight(term), 0);
  const promises = new Map<string, number>();
  const promiseOf = (size: number, held: readonly string[]): number =>
    remember(promises, `${size} ${held}`, () =>
      Math.max(
        ...paraphrases.map(({ terms: wanted }) => {
          const shared = wanted.filter((term) => held.includes(term));
          return (weightOf(shared) / weightOf(wanted)) * (1 + Math.min(1, shared.length / size));
        }),
      ),
    );
  return [...found.values()]
    .map((entry) => ({ entry, promise: promiseOf(entry.size, entry.terms) }))
    .sort((a, b) => b.promise - a.promise)
    .slice(0, most)
    .flatMap(({ entry }) => heldIn(catalog, entry.system, entry.code));
}
