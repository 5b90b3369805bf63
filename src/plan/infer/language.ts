import type { Dictionary } from '../../dictionary/dictionary.js';
import { wordsOf } from '../../input/names.js';
import type { Sample } from '../../input/records.js';
import { textOf } from '../../input/value.js';
import { commonWordsOf, DEFAULT_LANGUAGE, isKnownWord, LANGUAGES, languageOf } from '../../locales/words.js';
import { assumed, type Basis, inferred, stated } from '../basis.js';

/** The language that a form is read in, beside English. */
export interface FormLanguage {
  /** What the template stores. Absent when it needs none. */
  tag?: string;
  /** The tag of the language that the form is in, if it is one of ours. */
  shown?: string;
  /** Its words are not among ours, so "none" cannot be told from a diagnosis. */
  isForeign: boolean;
  basis: Basis;
}

const SAMPLES_READ = 50;

export function planLanguage(
  { rows }: Dictionary,
  samples: readonly Sample[],
  given: string | undefined,
): FormLanguage {
  if (given !== undefined)
    return {
      tag: given,
      shown: given,
      isForeign: !LANGUAGES.includes(languageOf(given)),
      basis: stated('--locale names it.'),
    };
  const labels = rows.flatMap(({ options }) =>
    options.flatMap(({ answer, code, display }) => (code ? answer : (display ?? answer))),
  );
  const answers = samples.slice(0, SAMPLES_READ).flatMap(({ record }) => [...record.values()].map(textOf));
  // A longer answer may be a name or an address.
  const texts = [
    ...rows.map(({ field, description }) => `${field} ${description}`),
    ...labels,
    ...answers.filter((it) => !it.includes(' ')),
  ];
  const words = new Set(texts.flatMap(wordsOf));
  const score = (tag: string): number => commonWordsOf(tag).filter((word) => words.has(word)).length;
  const [best = DEFAULT_LANGUAGE] = LANGUAGES.filter((tag) => tag !== 'en').sort((a, b) => score(b) - score(a));
  const isClear = best === DEFAULT_LANGUAGE || score(best) > 2 * score(DEFAULT_LANGUAGE);
  if (score(best) >= 2 && score(best) * 3 >= score('en') && isClear) {
    const basis = inferred("It is told by the form's words.");
    return { tag: best === DEFAULT_LANGUAGE ? undefined : best, shown: best, isForeign: false, basis };
  }
  const described = rows
    .flatMap(({ description }) => wordsOf(description))
    .filter((word) => /\p{L}{4}|[^\p{Script=Latin}\d]/u.test(word));
  const isForeign =
    score('en') < 3 && described.length >= 3 && described.filter(isKnownWord).length <= described.length / 4;
  return { shown: isForeign ? undefined : 'en', isForeign, basis: assumed('Nothing shows another language.') };
}
