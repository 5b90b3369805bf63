/** From what a person typed to the ways in which a code system may word it. */
import SearchableMap from 'minisearch/SearchableMap';
import { groupBy, lazy, remember, unique } from '../collections.js';
import { WORDS } from '../locales/words.js';
import { CLINICAL } from '../locales/words-clinical.js';
import { isFiller, stemOf, termOf, termsOf, writtenWords } from './terms.js';
import type { WordIndex } from './word-index.js';

/** One wording of a query. */
export interface Paraphrase {
  terms: string[];
  /** In words, for a server. */
  text: string;
  /** 1 for the query's own words, and less for each that was translated or corrected. */
  trust: number;
  /** A word was taken for a typo, or for the start of another. */
  isGuessed: boolean;
}

const TRUST = { translated: 0.97, guessed: 0.85 };
const MOST_TERMS = 24;
const MOST_PARAPHRASES = 24;
const MOST_GUESSES = 3;
const LONGEST_PHRASE = 5;
const SHORTEST_GUESSED = 5;

/** The English wordings of a phrase, by its terms. */
const glossary = lazy(() => {
  const measurements = Object.values(WORDS.measurements).map(([term = '', ...others]) => ({ term, others }));
  const entries = [...CLINICAL.glossary, ...measurements].flatMap(({ term, others }) =>
    others.map((other) => ({ key: termsOf(other).join(' '), term })),
  );
  return groupBy(entries, ({ key }) => key);
});

const glossaryTerms = lazy(() => new Set([...glossary().keys()].flatMap((key) => key.split(' '))));

/** Two neighbours swapped are one slip of the fingers, though two edits. */
const swaps = (word: string): string[] =>
  [...word].slice(1).map((letter, at) => word.slice(0, at) + letter + word.charAt(at) + word.slice(at + 2));

export class QueryReader {
  readonly #indexes: readonly WordIndex[];
  readonly #byInitial = new Map<string, SearchableMap<number>>();

  constructor(indexes: readonly WordIndex[]) {
    this.#indexes = indexes;
  }

  /** The most trusted first. */
  paraphrases(query: string): Paraphrase[] {
    const words = writtenWords(query)
      .filter((word) => !isFiller(word))
      .slice(0, MOST_TERMS);
    const spelled = words.map((word, at) => this.#spellings(word, at === words.length - 1));
    const likeliest = spelled.map(([first]) => first);
    const choices: Paraphrase[][] = [];
    for (let at = 0; at < words.length; ) {
      const length = phraseLength(likeliest.slice(at, at + LONGEST_PHRASE));
      const asWritten = combined(spelled.slice(at, at + length));
      const byWord = length > 1 ? combined(spelled.slice(at, at + length).map(withTranslations)) : [];
      choices.push(this.#usable([...withTranslations(asWritten), ...byWord]));
      at += length;
    }
    return words.length === 0 ? [] : combined(choices);
  }

  #count(term: string): number {
    return this.#indexes.reduce((sum, index) => sum + index.count(stemOf(term)), 0);
  }

  /** A wording with a word that no name has is of use only where there is no other. */
  #usable(wordings: Paraphrase[]): Paraphrase[] {
    const known = wordings.filter(({ terms }) => terms.every((term) => this.#count(term) > 0));
    return known.length > 0 ? known : wordings;
  }

  /** The word itself when it is known, and otherwise what it may be a typo or the start of. */
  #spellings(word: string, mayBeCut: boolean): [Paraphrase, ...Paraphrase[]] {
    const term = termOf(word);
    const own = { terms: [term], text: word, trust: 1, isGuessed: false };
    if (word.length < SHORTEST_GUESSED || /\d/.test(word) || glossaryTerms().has(term) || this.#count(term) > 0)
      return [own];
    const vocabulary = this.#startingAs(term);
    const typos = [
      ...vocabulary.fuzzyGet(term, 1).keys(),
      ...swaps(word)
        .map(termOf)
        .filter((swapped) => vocabulary.has(swapped)),
    ];
    const meant = typos.length === 0 && mayBeCut ? [...vocabulary.atPrefix(term).keys()] : unique(typos);
    const [first = own, ...rest] = meant
      .map((other) => ({ other, count: glossaryTerms().has(other) ? Infinity : this.#count(other) }))
      .sort((a, b) => b.count - a.count)
      .slice(0, MOST_GUESSES)
      .map(({ other }) => ({ terms: [other], text: word, trust: TRUST.guessed, isGuessed: true }));
    return [first, ...rest];
  }

  /** A typo is seldom in the first letter, and allowing one there turns nonsense into words. */
  #startingAs(term: string): SearchableMap<number> {
    const initial = term.charAt(0);
    return remember(this.#byInitial, initial, () => {
      const all = [...this.#indexes.flatMap(({ terms }) => terms), ...glossaryTerms()];
      return SearchableMap.from(all.filter((it) => it.startsWith(initial)).map((it): [string, number] => [it, 1]));
    });
  }
}

/** How many of the words, from the first, are one phrase of the glossary. */
function phraseLength(words: readonly Paraphrase[]): number {
  const keyOf = (length: number): string =>
    words
      .slice(0, length)
      .flatMap(({ terms }) => terms)
      .join(' ');
  return Math.max(1, words.findLastIndex((_, at) => glossary().has(keyOf(at + 1))) + 1);
}

/** A translation may have synonyms of its own: "darah tinggi" is hypertension, which is a hypertensive disorder. */
function withTranslations(wordings: readonly Paraphrase[]): Paraphrase[] {
  const translations = ({ terms, trust, isGuessed }: Paraphrase): Paraphrase[] =>
    (glossary().get(terms.join(' ')) ?? []).map(({ term }) => ({
      terms: termsOf(term),
      text: term,
      trust: trust * TRUST.translated,
      isGuessed,
    }));
  const direct = wordings.flatMap(translations);
  return [...wordings, ...direct, ...direct.flatMap(translations)];
}

/** The most trusted ways to take one wording of each part. */
function combined(parts: readonly (readonly Paraphrase[])[]): Paraphrase[] {
  return parts.reduce<Paraphrase[]>(
    (starts, wordings) => {
      const longer = starts.flatMap((start) =>
        wordings.map((next) => ({
          terms: unique([...start.terms, ...next.terms]),
          text: `${start.text} ${next.text}`.trim(),
          trust: start.trust * next.trust,
          isGuessed: start.isGuessed || next.isGuessed,
        })),
      );
      longer.sort((a, b) => b.trust - a.trust);
      const distinct = groupBy(longer, ({ terms }) => terms.join(' '));
      return [...distinct.values()].map(([best]) => best).slice(0, MOST_PARAPHRASES);
    },
    [{ terms: [], text: '', trust: 1, isGuessed: false }],
  );
}
