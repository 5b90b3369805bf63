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
const MOST_TERMS = 40;
const MOST_PARAPHRASES = 24;
const MOST_GUESSES = 3;
const LONGEST_PHRASE = 5;
const SHORTEST_HALF = 3;
/** A short word is one slip from too many others, so it is taken only for a common one, and a shorter one for none. */
const SHORTEST_GUESSED = 4;
const SHORTEST_RARE = 6;
const SHORTEST_WITH_TWO_SLIPS = 10;

/** The English wordings of a phrase, by its terms. */
const glossary = lazy(() => {
  const measurements = Object.values(WORDS.measurements).map(([term = '', ...others]) => ({ term, others }));
  const entries = [...CLINICAL.glossary, ...measurements].flatMap(({ term, others }) =>
    others.map((other) => ({ key: termsOf(other).join(' '), term })),
  );
  return groupBy(entries, ({ key }) => key);
});

/** The words on either side of the glossary, which are the commonest of forms. */
const glossaryTerms = lazy(
  () =>
    new Set(
      [...glossary()].flatMap(([key, entries]) => [...key.split(' '), ...entries.flatMap(({ term }) => termsOf(term))]),
    ),
);

/** Two neighbours swapped are one slip of the fingers, though two edits. */
const swaps = (word: string): string[] =>
  [...word].slice(1).map((letter, at) => word.slice(0, at) + letter + word.charAt(at) + word.slice(at + 2));

const mayBeHalf = (word: string): boolean => word.length >= SHORTEST_HALF;

const asTyped = (word: string): Paraphrase => ({ terms: [termOf(word)], text: word, trust: 1, isGuessed: false });

const guess = (word: string, term: string): Paraphrase => ({
  terms: [term],
  text: word,
  trust: TRUST.guessed,
  isGuessed: true,
});

const respelling = (text: string): Paraphrase => ({
  terms: termsOf(text),
  text,
  trust: TRUST.translated,
  isGuessed: false,
});

export class QueryReader {
  readonly #indexes: readonly WordIndex[];
  readonly #byInitial = new Map<string, SearchableMap<number>>();

  constructor(indexes: readonly WordIndex[]) {
    this.#indexes = indexes;
  }

  /** The most trusted first. */
  paraphrases(query: string, { mayGuess }: { mayGuess: boolean }): Paraphrase[] {
    const words = writtenWords(query)
      .filter((word) => !isFiller(word))
      .slice(0, MOST_TERMS);
    const spelled = words.map((word, at): [Paraphrase, ...Paraphrase[]] =>
      mayGuess ? this.#spellings(word, at === words.length - 1) : [asTyped(word)],
    );
    const likeliest = spelled.map(([first]) => first);
    const choices: Paraphrase[][] = [];
    for (let at = 0; at < words.length; ) {
      const joined = this.#joined(words.slice(at, at + 2));
      const inGlossary = phraseLength(likeliest.slice(at, at + LONGEST_PHRASE));
      const length = Math.max(inGlossary, joined.length > 0 ? 2 : 1);
      const parts = spelled.slice(at, at + length);
      const asWritten = [...combined(parts), ...(length === 2 ? joined : [])];
      const byWord = length > 1 ? combined(parts.map(withTranslations)) : this.#halves(words[at] ?? '');
      choices.push(this.#usable([...withTranslations(asWritten), ...byWord]));
      at += length;
    }
    return words.length === 0 ? [] : combined(choices);
  }

  #count(term: string): number {
    return this.#indexes.reduce((sum, index) => sum + index.count(stemOf(term)), 0);
  }

  /** "Heart burn" is heartburn. */
  #joined(pair: readonly string[]): Paraphrase[] {
    const text = pair.join('');
    const isWord = pair.length === 2 && pair.every(mayBeHalf) && this.#count(termOf(text)) > 0;
    return isWord ? [respelling(text)] : [];
  }

  /** "Backpain" is back pain. */
  #halves(word: string): Paraphrase[] {
    return [...word]
      .map((_, at) => [word.slice(0, at), word.slice(at)])
      .filter((halves) => halves.every(mayBeHalf) && halves.every((half) => this.#count(termOf(half)) > 0))
      .map((halves) => respelling(halves.join(' ')));
  }

  /** A wording with a word that no name has is of use only where there is no other. */
  #usable(wordings: Paraphrase[]): Paraphrase[] {
    const known = wordings.filter(({ terms }) => terms.every((term) => this.#count(term) > 0));
    return known.length > 0 ? known : wordings;
  }

  /** The word itself and its related forms when it is known, and otherwise what it may be a typo or the start of. */
  #spellings(word: string, mayBeCut: boolean): [Paraphrase, ...Paraphrase[]] {
    const term = termOf(word);
    const own = asTyped(word);
    if (word.length < SHORTEST_GUESSED || /\d/.test(word) || glossaryTerms().has(term)) return [own];
    // The glossary has "convulsion", and so helps with "convulsing".
    const related = [...glossaryTerms()].filter((other) => other[0] === term[0] && stemOf(other) === stemOf(term));
    if (this.#count(term) > 0) return [own, ...related.map((other) => guess(word, other))];
    const vocabulary = this.#startingAs(term);
    // A slip before a plural's s keeps that from being dropped.
    const within = (slips: number): string[] =>
      unique([term, termOf(word.replace(/s$/, ''))]).flatMap((form) => [...vocabulary.fuzzyGet(form, slips).keys()]);
    const swapped = swaps(word).map(termOf);
    const isLikely = (other: string): boolean =>
      term.length >= SHORTEST_RARE ||
      (glossaryTerms().has(other) && other.length >= Math.max(term.length, SHORTEST_GUESSED + 1));
    const attempts = [
      () => [...within(1), ...swapped.filter((it) => vocabulary.has(it))].filter(isLikely),
      () => (mayBeCut ? [...vocabulary.atPrefix(term).keys()] : []),
      () => (word.length >= SHORTEST_WITH_TWO_SLIPS ? within(2) : []),
    ];
    const meant = attempts.reduce<string[]>((found, attempt) => (found.length > 0 ? found : unique(attempt())), []);
    const [first = own, ...rest] = meant
      .map((other) => ({ other, isCommon: Number(glossaryTerms().has(other)), count: this.#count(other) }))
      .sort((a, b) => b.isCommon - a.isCommon || b.count - a.count)
      .slice(0, MOST_GUESSES)
      .map(({ other }) => guess(word, other));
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
