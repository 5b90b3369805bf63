import { groupBy, unique } from '../../collections.js';
import { ANY_OTHER, type Option } from '../../functions/options.js';
import { phraseOf, says } from '../../input/phrases.js';
import { foldAnswer, readYesNo } from '../../input/yes-no.js';
import { WORDS } from '../../locales/words.js';
import { listSome, quote } from '../../wording.js';
import { inferred, revise, stated } from '../basis.js';
import type { Planning } from '../planning.js';
import { type InferredField, wordingOf } from '../row.js';
import { missingAnswer, withMissing } from './stand-ins.js';
import { type AnswerMeaning, readVerdicts, type State } from './verdicts.js';

const STATES: Record<string, State> = {
  deceasedBoolean: 'deceased',
  multipleBirthBoolean: 'multipleBirth',
  active: 'active',
};

/** "Is the patient alive?" on `deceasedBoolean`. */
function asksTheOpposite({ entry }: InferredField, state: State | undefined): boolean {
  const phrase = phraseOf(entry.description || wordingOf(entry));
  const { yes = [], no = [] } = state ? WORDS.answers.states[state] : {};
  return says(phrase, no, 'anywhere') && !says(phrase, yes, 'anywhere');
}

function tableOf(verdicts: readonly AnswerMeaning[]): Option[] {
  const rows = verdicts.flatMap(({ answer, label, means }): Option[] => {
    if (typeof means === 'string') return [];
    const display = means === undefined ? (label === answer ? undefined : label) : means ? 'yes' : 'no';
    // An export may hold the labels in place of the answers.
    const isTaken = verdicts.some((other) => foldAnswer(other.answer) === foldAnswer(label));
    return [
      { answer, ...(display && { display }) },
      ...(isTaken || means === undefined ? [] : [{ answer: label, display }]),
    ];
  });
  return [...groupBy(rows, ({ answer }) => foldAnswer(answer)).values()].map(([first]) => first);
}

/** Gives a field of yes and no the table of what its answers mean, unless their words alone say it. */
export function readYesOrNo(field: InferredField, planning: Planning): InferredField {
  const state = STATES[field.path];
  const { entry } = field;
  const read = readVerdicts(entry, planning, state);
  const isTurned =
    asksTheOpposite(field, state) && !read.some(({ means, namesState }) => means !== undefined && namesState);
  const { plain } = planning.words.answers;
  const { yes = [], no = [] } =
    state && read.some((it) => it.means !== undefined && it.namesState) && entry.options.length === 0
      ? planning.words.answers.states[state]
      : {};
  const unseen = [
    ...yes.map((answer) => ({ answer, label: answer, means: true })),
    ...no.map((answer) => ({ answer, label: answer, means: false })),
    ...(isTurned
      ? plain.map((answer) => ({ answer, label: answer, means: readYesNo(answer, planning.language.tag).value }))
      : []),
  ];
  const verdicts = [...read, ...unseen].map((it) =>
    isTurned && typeof it.means === 'boolean' ? { ...it, means: !it.means } : it,
  );
  warnOfDoubts(field, verdicts, isTurned, planning);
  const absent = verdicts.flatMap(({ answer, label, means }) =>
    typeof means === 'string' ? unique([answer, label]).map((it) => missingAnswer(it, means)) : [],
  );
  const known = withMissing(entry, absent, 'These say that there is no answer');
  const isPlain = ({ answer, means }: AnswerMeaning): boolean =>
    typeof means === 'string' || readYesNo(answer, planning.language.tag).value === means;
  const hasLabels = entry.options.length > 0 || verdicts.some(({ answer, label }) => answer !== label);
  const table = [...tableOf(verdicts), ...(isTurned ? [{ answer: ANY_OTHER }] : [])];
  const options = (hasLabels || isTurned || !verdicts.every(isPlain)) && table.length > 0 ? table : undefined;
  const isSpelledOut =
    entry.options.length > 0 && !isTurned && read.every(({ label }) => readYesNo(label).value !== undefined);
  const answers = isSpelledOut
    ? (field.basis.answers ?? stated())
    : inferred(`Its answers are read as yes or no by their ${hasLabels ? 'labels' : 'words'}.`);
  return revise(field, { options, entry: known, missing: known.missing }, { answers, missing: known.basis.missing });
}

function warnOfDoubts(
  { entry, path }: InferredField,
  verdicts: readonly AnswerMeaning[],
  isTurned: boolean,
  planning: Planning,
): void {
  if (isTurned) {
    const message = `The row asks the opposite of ${path}, so a yes is sent as false and a no as true.`;
    planning.warn(entry, {
      code: 'answers-inferred',
      message,
      fix: 'Put yes=false; no=true in the column "options", with the answers as the records write them.',
    });
  }
  // The samples' own answers are reported with how often they occur.
  const unclear = verdicts.filter(
    ({ answer, means }) => means === undefined && !entry.values.some((it) => foldAnswer(it) === foldAnswer(answer)),
  );
  if (unclear.length === 0) return;
  const message = `${listSome(unclear.map(({ label }) => quote(label)))} is not understood as yes or no, so such an answer is not sent.`;
  planning.warn(entry, {
    code: 'answers-unclear',
    message,
    fix: `Say what it means in the column "options", such as ${unclear[0]?.answer}=yes.`,
  });
}
