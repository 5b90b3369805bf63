import { groupBy, unique } from '../../collections.js';
import type { Option } from '../../functions/options.js';
import { absenceIn, isMark, testResultIn } from '../../input/meanings.js';
import { fold, wordsOf } from '../../input/names.js';
import { phraseOf, says } from '../../input/phrases.js';
import { textOf } from '../../input/value.js';
import { foldAnswer, readYesNo } from '../../input/yes-no.js';
import type { Words } from '../../locales/locale.js';
import { LANGUAGES, WORDS } from '../../locales/words.js';
import type { Planning } from '../planning.js';
import type { PlanRow } from '../row.js';
import { wordingOf } from '../row.js';
import { legendIn } from './legend.js';

/** What a column's answers mean, read as a set. A label outranks its digit. */

export type State = keyof Words['answers']['states'];

/** One answer of a column, and what it means: yes, no, a data-absent reason, or nothing that is understood. */
export interface AnswerMeaning {
  answer: string;
  label: string;
  means?: boolean | string;
  /** It names the state itself, as "alive" or "true" does, and does not answer the row's question. */
  namesState?: boolean;
}

interface AnswerSet {
  row: PlanRow;
  state?: State;
  planning: Planning;
  /** As the readers before have left them. */
  all: readonly AnswerMeaning[];
}

type Reader = (verdict: AnswerMeaning, column: AnswerSet) => AnswerMeaning['means'];

const byState: Reader = ({ label }, { state }) => {
  const { yes = [], no = [] } = state ? WORDS.answers.states[state] : {};
  return says(phraseOf(label), yes) || (says(phraseOf(label), no) ? false : undefined);
};

/** Beside "negative", "not done" is no result. */
const byAbsence: Reader = ({ label }, { all }) =>
  says(phraseOf(label), WORDS.answers.notDone) && all.some((other) => testResultIn(other.label) !== undefined)
    ? 'not-performed'
    : absenceIn(label);

const inLanguage = (text: string, tag: string | undefined): boolean | undefined =>
  isMark(text) ? undefined : (readYesNo(text, tag).value ?? testResultIn(text));

/** "Yes, treated" is a yes. */
const byWord: Reader = ({ label }, { planning }) =>
  inLanguage(label, planning.language.tag) ?? inLanguage(label.replace(/(,| [-–(]).*/, ''), planning.language.tag);

/** Another language counts when it explains all the words that are left. */
const byOtherLanguage: Reader = ({ label }, { all }) => {
  const open = all.filter((other) => other.means === undefined && !isMark(other.label));
  const tag = LANGUAGES.find((it) => open.every((other) => inLanguage(other.label, it) !== undefined));
  return tag === undefined ? undefined : inLanguage(label, tag);
};

const withoutNegation = (label: string): string | undefined => {
  const [first = '', ...rest] = phraseOf(label).split(' ');
  return rest.length > 0 && says(first, WORDS.answers.negation) ? rest.join(' ') : undefined;
};

/** "Never diagnosed" beside "Diagnosed", and "No diabetes" in a row about diabetes. */
const byContrast: Reader = ({ label }, { all, row, state }) => {
  if (state) return undefined;
  const topics = [row.display ?? '', row.description].map(phraseOf);
  const denied = withoutNegation(label);
  const isNamed = (phrase: string, text: string): boolean => ` ${text} `.includes(` ${phrase} `);
  if (denied === undefined) {
    const isAffirmed =
      all.some((other) => withoutNegation(other.label) === phraseOf(label)) || topics.includes(phraseOf(label));
    return isAffirmed || undefined;
  }
  const others = all.flatMap((other) => (other.label === label ? [] : phraseOf(other.label)));
  return [...others, ...topics].some((text) => isNamed(denied, text)) ? false : undefined;
};

/** A word such as "yes" keeps its meaning under a label that is not understood. */
const byAnswer: Reader = ({ answer, label }, { planning }) =>
  answer === label ? undefined : inLanguage(answer, planning.language.tag);

/** 1 is yes beside 0, and may as well be no beside 2. A letter needs the rest of its pair to fit. */
const byMark: Reader = ({ label, answer }, { all, planning }) => {
  const mark = (text: string): string => foldAnswer(text).replace(/\.0$/, '');
  if (!isMark(label)) {
    const hasNoAtZero = all.some((other) => other.answer === '0' && other.means === false);
    const isOnlyOther = all.filter(({ means }) => typeof means !== 'string').length === 2;
    return (answer === '1' && hasNoAtZero && isOnlyOther && withoutNegation(label) === undefined) || undefined;
  }
  const marks = all
    .filter((other) => other.means === undefined && isMark(other.label))
    .map((other) => mark(other.label));
  const [digits, letters] = [marks.filter((it) => /\d/.test(it)), marks.filter((it) => !/\d/.test(it))];
  const fits = (pair: string, some: string[]): boolean => some.every((it) => pair.split('/').includes(it));
  // A 7, an 8 or a 9 is the usual code for no answer.
  const isBinary = fits(
    '1/0',
    digits.filter((it) => !/^(-|[789])/.test(it)),
  );
  const isWhole = (pair: string): boolean => pair.split('/').every((it) => letters.includes(it));
  const own = planning.words.answers.initials.filter((pair) => fits(pair, letters) || isWhole(pair));
  const pairs = /\d/.test(label)
    ? isBinary
      ? ['1/0']
      : []
    : own.length > 0
      ? own
      : WORDS.answers.initials.filter(isWhole);
  const meanings = unique(pairs.map((pair) => pair.split('/').indexOf(mark(label))).filter((at) => at >= 0));
  return meanings.length === 1 ? meanings[0] === 0 : undefined;
};

const READERS = [byState, byAbsence, byWord, byOtherLanguage, byContrast, byAnswer, byMark];

/** The row's options, or else those of its description and the samples' other answers. */
function answersOf({ options, description, values }: PlanRow): Option[] {
  if (options.length > 0) return options;
  const legend = legendIn(description);
  const listed = [...(legend.length > 1 ? legend : []), ...values.map((value) => ({ answer: textOf(value) }))];
  return [...groupBy(listed, ({ answer }) => foldAnswer(answer)).values()].map(([first]) => first);
}

export function readVerdicts(row: PlanRow, planning: Planning, state?: State): AnswerMeaning[] {
  const given = answersOf(row).map(({ answer, display = answer }): AnswerMeaning => ({ answer, label: display }));
  return READERS.reduce(
    (all, read) =>
      all.map((verdict) => {
        if (verdict.means !== undefined) return verdict;
        const namesState =
          read === byState || (verdict.answer !== verdict.label && /^(true|false)$/i.test(verdict.label));
        return { ...verdict, means: read(verdict, { row, state, planning, all }), namesState };
      }),
    given,
  );
}

/** Two or three short words that no language of ours has may well be its yes and no. */
function areForeignVerdicts(verdicts: readonly AnswerMeaning[], row: PlanRow): boolean {
  const known = new Set([...WORDS.answers.everyday, ...wordsOf(`${wordingOf(row)} ${row.display ?? ''}`)]);
  const isShortWord = (label: string): boolean => /^[\p{L}\p{M}]{2,5}$/u.test(label) && !known.has(fold(label));
  const open = verdicts.filter(({ means }) => means === undefined);
  return (
    open.length > 0 &&
    verdicts.length > 1 &&
    verdicts.length <= 3 &&
    verdicts.every(({ label, means }) =>
      means === undefined ? isShortWord(label) || isMark(label) : typeof means === 'string',
    )
  );
}

/** Whether the answers say if the row's own code holds. "None" beside "mild" and "severe" describes the condition. */
export function givesVerdicts(row: PlanRow, planning: Planning): boolean {
  if (row.options.some(({ code }) => code)) return false;
  const verdicts = readVerdicts(row, planning);
  const clear = verdicts.filter(({ means }) => typeof means === 'boolean');
  const isNone = ({ label }: AnswerMeaning): boolean => says(phraseOf(label), WORDS.answers.none);
  if (areForeignVerdicts(verdicts, row)) return true;
  if (verdicts.length === 0) return false;
  if (clear.length === verdicts.length) return row.options.length > 0 || !clear.every(isNone);
  const answered = row.values.filter((value) => clear.some(({ answer }) => foldAnswer(answer) === foldAnswer(value)));
  return clear.some(({ means }) => means) && (row.options.length > 0 || answered.length >= row.values.length / 2);
}
