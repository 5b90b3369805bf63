/** How well a name answers a query: how much of the query it has, and how little else. Rare words weigh most. */
import { unique } from '../collections.js';
import type { Concept } from '../fhir/terminology/code-table.js';
import { semanticTag, untaggedNames } from '../fhir/terminology/semantic-tags.js';
import { topicOf } from '../fhir/terminology/topics.js';
import { WORDS } from '../locales/words.js';
import type { Paraphrase } from './query.js';
import { stemOf, termOf, termsOf } from './terms.js';
import type { WordIndex } from './word-index.js';

export interface NameFit {
  /** 0 for no match. */
  score: number;
  /** The name says what the query says, no more and no less, and no word was guessed. */
  isExact: boolean;
}

const NO_FIT: NameFit = { score: 0, isExact: false };

/** The least share of a query that a name must have. Below it, a match is chance. */
const LEAST_SHARE = 0.45;
/** What a related form of a word counts, beside the word itself. */
const RELATED = 0.9;
/** What is left of a score when only one of the query and the name denies something. */
const OPPOSITE = 0.5;
/** More concepts than any word is in. */
const MANY = 50_000;

/** Forms seldom ask for these hierarchies of SNOMED CT, whose names are often those of a finding too. */
const TAG_WEIGHTS: Record<string, number> = {
  organism: 0.9,
  'body structure': 0.9,
  'morphologic abnormality': 0.9,
  attribute: 0.85,
};

const NEGATIONS = new Set(WORDS.answers.negation.map(termOf));
const isDenial = (terms: readonly string[]): boolean => terms.some((term) => NEGATIONS.has(term));

/** LOINC's names say how a thing is measured, "[Mass/volume]", which hardly a query does. */
const withoutProperty = (name: string): string => name.replace(/ \[[^\]]+\]/, '');

export class Ranker {
  readonly #index: WordIndex;

  /** One index weighs the words of every source, so that their scores compare. */
  constructor(index: WordIndex) {
    this.#index = index;
  }

  weight(term: string): number {
    return Math.log(1 + MANY / (3 + this.#index.count(stemOf(term))));
  }

  fit(paraphrases: readonly Paraphrase[], system: string, concept: Concept): NameFit {
    const names = unique([...untaggedNames(concept).flatMap((name) => [name, withoutProperty(name)])]);
    const fits = [...names, ...usualLabels(system, concept)]
      .map((name) => unique(termsOf(name)))
      .flatMap((name) => paraphrases.map((paraphrase) => this.#fit(paraphrase, name)));
    const best = fits.reduce((a, b) => (b.score > a.score ? b : a), NO_FIT);
    const weight = (TAG_WEIGHTS[semanticTag(concept) ?? ''] ?? 1) * (concept.isRetired ? OPPOSITE : 1);
    return { score: best.score * weight, isExact: fits.some(({ isExact }) => isExact) };
  }

  #fit({ terms, trust, isGuessed }: Paraphrase, name: readonly string[]): NameFit {
    const found = this.#share(terms, name);
    if (found < LEAST_SHARE) return NO_FIT;
    const used = this.#share(name, terms);
    const sense = isDenial(terms) === isDenial(name) ? 1 : OPPOSITE;
    return { score: trust * sense * found * (0.45 + 0.55 * used), isExact: found === 1 && used === 1 && !isGuessed };
  }

  /** How much of `terms` is among `others`, by weight. */
  #share(terms: readonly string[], others: readonly string[]): number {
    let [shared, all] = [0, 0];
    for (const term of terms) {
      const weight = this.weight(term);
      all += weight;
      if (others.includes(term)) shared += weight;
      else if (others.some((other) => stemOf(other) === stemOf(term))) shared += weight * RELATED;
    }
    return all === 0 ? 0 : shared / all;
  }
}

/** What people call a common measurement is a name of its usual code in each system. */
function usualLabels(system: string, { code }: Concept): readonly string[] {
  const topic = topicOf({ system, code });
  return topic?.codings.find((coding) => coding.system === system)?.code === code ? topic.labels : [];
}
