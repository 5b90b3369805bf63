/** The concepts that are worth ranking for a query, from the index alone. */
import { lazy, remember, unique } from '../collections.js';
import type { Concept } from '../fhir/terminology/code-table.js';
import { respelled } from '../fhir/terminology/nearest.js';
import { TOPICS } from '../fhir/terminology/topics.js';
import { type Catalog, shippedCatalog } from './catalogs.js';
import type { Paraphrase } from './query.js';
import { type Ranker, scoreOf } from './rank.js';
import { stemOf, termsOf } from './terms.js';

export interface HeldConcept {
  system: string;
  concept: Concept;
  source: string;
}

interface CandidateLimits {
  ranker: Ranker;
  system?: string;
  most: number;
  /** Of a paraphrase's weight, which a concept's names must have. */
  leastShare: number;
}

const topicLabels = lazy(() => TOPICS.map(({ codings, labels }) => ({ codings, labels: labels.map(termsOf) })));

function heldIn(catalog: Catalog, system: string, code: string): HeldConcept[] {
  return catalog.tablesOf(system).flatMap((table) => {
    const concept = table.find(code);
    return concept ? { system, concept, source: table.source } : [];
  });
}

export const isRetiredIn = (catalogs: readonly Catalog[], { system, concept }: HeldConcept): boolean =>
  catalogs.some((it) => it.isOwn && heldIn(it, system, concept.code).some((held) => held.concept.isRetired));

/** The code as it is typed, or as its system writes it: O908 is O90.8. */
export function conceptsCoded(catalog: Catalog, code: string, systems: readonly string[]): HeldConcept[] {
  return systems.flatMap((system) =>
    unique([code, respelled({ system, code })]).flatMap((spelled) => heldIn(catalog, system, spelled)),
  );
}

/** The common measurements that a query speaks of. Their labels are in no index. */
export function conceptsLabelled(paraphrases: readonly Paraphrase[], system: string | undefined): HeldConcept[] {
  const isSaid = (label: string[]): boolean =>
    paraphrases.some(({ terms }) => label.every((term) => terms.includes(term)));
  return topicLabels()
    .filter(({ labels }) => labels.some(isSaid))
    .flatMap(({ codings }) => codings.filter((coding) => (system ?? coding.system) === coding.system))
    .flatMap((coding) => heldIn(shippedCatalog(), coding.system, coding.code));
}

/** Up to `most` concepts: those with the most of some paraphrase, and then with the shortest name. */
export function conceptsWorded(
  catalog: Catalog,
  paraphrases: readonly Paraphrase[],
  { ranker, system, most, leastShare }: CandidateLimits,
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
          const share = weightOf(shared) / weightOf(wanted);
          return share < leastShare ? 0 : scoreOf(share, Math.min(1, shared.length / size));
        }),
      ),
    );
  return [...found.values()]
    .map((entry) => ({ entry, promise: promiseOf(entry.size, entry.terms) }))
    .filter(({ promise }) => promise > 0)
    .sort((a, b) => b.promise - a.promise)
    .slice(0, most)
    .flatMap(({ entry }) => heldIn(catalog, entry.system, entry.code));
}
