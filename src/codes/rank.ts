/** How well a name answers a query: how much of the query it has, and how little else. Rare words weigh most. */
import { remember, unique } from '../collections.js';
import type { Concept } from '../fhir/terminology/code-table.js';
import { semanticTag } from '../fhir/terminology/semantic-tags.js';
import { CVX, LOINC, SNOMED_CT } from '../fhir/terminology/systems.js';
import { WORDS } from '../locales/words.js';
import { CLINICAL } from '../locales/words-clinical.js';
import type { Paraphrase } from './query.js';
import { stemOf, termOf, termsOf } from './terms.js';
import type { WordIndex } from './word-index.js';
import { impliedWordingsOf, isAnyProduct, wordingsOf } from './wordings.js';

export interface NameFit {
  /** 0 for no match. */
  score: number;
  /** The name says what the query says, no more and no less, and no word was guessed. */
  isExact: boolean;
}

const NO_FIT: NameFit = { score: 0, isExact: false };

/** The least share of a query that a name must have, unless it is a clinical name that stands whole in the query. */
const LEAST_SHARE = 0.5;
const WHOLE = 0.8;
/** What a related form of a word counts, beside the word itself. */
const RELATED = 0.9;
/** What a word counts that only frames a question. */
const FRAMING = 0.25;
/** What is left of a score when only one of the query and the name denies something. */
const OPPOSITE = 0.5;
const RETIRED = 0.5;
/** What a name counts without the specimen that a query leaves unsaid: just less than the substance of that name. */
const IMPLIED = 0.89;
/** A query that names no product of a vaccine means any. */
const ANY_PRODUCT = 1.01;
/** More concepts than any word is in. */
const MANY = 50_000;

/** The hierarchies of SNOMED CT that forms ask about. A name in another is often that of a finding too. */
const CLINICAL_TAGS = ['finding', 'disorder', 'situation', 'event', 'procedure', 'regime/therapy', 'observable entity'];
const OTHER_TAG = 0.9;

const NEGATIONS = new Set(WORDS.answers.negation.map(termOf));
const isDenial = (terms: readonly string[]): boolean => terms.some((term) => NEGATIONS.has(term));

const { before, around, done } = CLINICAL.questions;
// A letter may be all that tells two concepts apart: hepatitis A.
const FRAMING_TERMS = new Set(
  [...before, ...around, ...done, ...CLINICAL.asides].filter((it) => it.length > 1).map(termOf),
);

/**
 * `found` is the share of the query that a name has, and `used` the share of the name that the query has. A name that
 * says more than the query is another concept, while one that says less is still true of it.
 */
export const scoreOf = (found: number, used: number): number => found * (0.2 + 0.8 * used * used);

export class Ranker {
  readonly #index: WordIndex;
  readonly #weights = new Map<string, number>();

  /** One index weighs the words of every source, so that their scores compare. */
  constructor(index: WordIndex) {
    this.#index = index;
  }

  weight(term: string): number {
    return remember(this.#weights, term, () => {
      const rarity = Math.log(1 + MANY / (3 + this.#index.count(stemOf(term))));
      return FRAMING_TERMS.has(term) ? rarity * FRAMING : rarity;
    });
  }

  fit(paraphrases: readonly Paraphrase[], system: string, concept: Concept): NameFit {
    const tag = system === SNOMED_CT ? semanticTag(concept) : undefined;
    const isClinical = tag ? CLINICAL_TAGS.includes(tag) : [LOINC, SNOMED_CT, CVX].includes(system);
    const fitsOf = (names: readonly string[]): NameFit[] =>
      names
        .map((name) => unique(termsOf(name)))
        .flatMap((name) => paraphrases.map((paraphrase) => this.#fit(paraphrase, name, isClinical)));
    const implied = fitsOf(impliedWordingsOf(system, concept)).filter(({ isExact }) => isExact);
    const fits = [
      ...fitsOf(wordingsOf(system, concept)),
      ...implied.map(({ score }) => ({ score: score * IMPLIED, isExact: false })),
    ];
    const weight =
      (tag && !isClinical ? OTHER_TAG : 1) *
      (concept.isRetired ? RETIRED : 1) *
      (isAnyProduct(system, concept) ? ANY_PRODUCT : 1);
    const best = fits.reduce((most, { score }) => Math.max(most, score), 0);
    return { score: best * weight, isExact: fits.some(({ isExact }) => isExact) };
  }

  #fit({ terms, trust, isGuessed }: Paraphrase, name: readonly string[], isClinical: boolean): NameFit {
    const [found, used] = [this.#share(terms, name), this.#share(name, terms)];
    if (found < LEAST_SHARE && !(isClinical && used >= WHOLE && !isGuessed)) return NO_FIT;
    const sense = isDenial(terms) === isDenial(name) ? 1 : OPPOSITE;
    return { score: trust * sense * scoreOf(found, used), isExact: found === 1 && used === 1 && !isGuessed };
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
