import { unique } from '../../collections.js';
import type { Option } from '../../functions/options.js';
import { foldAnswer } from '../../input/yes-no.js';
import { WORDS } from '../../locales/words.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';

const SEXES = ['male', 'female'] as const;

type Pair = readonly string[];

const pairsIn = (initials: readonly string[]): Pair[] => initials.map((pair) => pair.split('/'));

/** The sex of a letter by the first of the pairs that has it. */
const sexBy = (pairs: readonly Pair[], letter: string): string | undefined =>
  SEXES[pairs.find((pair) => pair.includes(letter))?.indexOf(letter) ?? -1];

/** What each letter stands for. M is male beside F and female beside H, so the column's letters are read together. */
function readLetters(shown: readonly string[], { words: { people } }: Planning): Map<string, string> {
  const own = pairsIn(people.initials);
  const isShown = (pair: Pair): boolean => pair.every((letter) => shown.includes(letter));
  // In Dutch M/V is man and vrouw, and in Spanish mujer and varón, so another language's pair may not turn a letter round.
  const agrees = (pair: Pair): boolean => pair.every((letter, at) => (sexBy(own, letter) ?? SEXES[at]) === SEXES[at]);
  const pairs = [...own, ...pairsIn(WORDS.people.initials).filter(agrees)].filter(isShown);
  const isExplained = shown.every((letter) => sexBy([...pairs, ...own], letter));
  return new Map(
    unique([...pairs, ...own].flat()).flatMap((letter): [string, string][] => {
      const [sex, other] = unique(pairs.flatMap((pair) => sexBy([pair], letter) ?? []));
      const usual = isExplained && !people.eitherSex.includes(letter) ? sexBy(own, letter) : undefined;
      const meant = other ? undefined : (sex ?? usual);
      return meant ? [[letter, meant]] : [];
    }),
  );
}

/** The letters and the words that stand for a sex among these answers. */
export function sexOptions(entry: PlanRow, answers: readonly string[], planning: Planning): Option[] {
  const folded = unique(answers.map(foldAnswer));
  const shown = folded.filter((it) => /^\p{L}$/u.test(it) && !WORDS.people.otherSex.includes(it));
  const letters = readLetters(shown, planning);
  const unclear = shown.filter((letter) => !letters.has(letter)).map((letter) => letter.toUpperCase());
  const cell = (sexOf: (letter: string) => string): string =>
    shown.map((it) => `${it.toUpperCase()}=${sexOf(it)}`).join('; ');
  if (unclear.length > 0) {
    const message = `Nothing shows which sex ${unclear.join(' or ')} stands for in this column, so it is not sent.`;
    planning.warn(entry, {
      code: 'answers-unclear',
      message,
      fix: `Put ${cell((it) => letters.get(it) ?? '…')} in the column "options", each with male or female.`,
    });
  } else if (
    shown.some((letter) => planning.words.people.eitherSex.includes(letter) && letters.get(letter) === 'female')
  ) {
    const reading = cell((it) => letters.get(it) ?? '');
    planning.warn(entry, {
      code: 'answers-inferred',
      message: `The column's letters are read as ${reading}.`,
      fix: `Put ${reading} in the column "options".`,
    });
  }
  return SEXES.flatMap((code) => {
    const initials = [...letters].flatMap(([letter, sex]) => (sex === code ? letter : []));
    const words = [...planning.words.people[code], ...WORDS.people[code].filter((word) => folded.includes(word))];
    return unique([...initials, ...words]).map((answer) => ({ answer, code }));
  });
}
