import type { Answer } from '../../decide/decide.js';
import { fold } from '../../input/names.js';
import type { Question } from '../../plan/question.js';
import { edited, type Key, moved } from './screen.js';

/** Where a person stands in one round of Questions. */
export interface Answering {
  questions: readonly Question[];
  /** Past the last Question when the round is over. */
  at: number;
  /** Among the candidates that the search leaves. */
  cursor: number;
  search?: string;
  answers: ReadonlyMap<string, Answer>;
  /** The Questions that were shown before this one, each with those that its answer was applied to. */
  trail: readonly { at: number; alike: readonly Question[] }[];
  /** What was said of all further Questions, those of later rounds included. */
  rest?: 'accepted' | 'left';
}

export function startAnswering(questions: readonly Question[]): Answering {
  return showing({ questions, at: 0, cursor: 0, answers: new Map(), trail: [] }, 0);
}

export function candidatesShown({ questions, at, search = '' }: Answering): string[] {
  return questions[at]?.candidates.filter((candidate) => fold(candidate).includes(fold(search))) ?? [];
}

/**
 * The open Questions that the chosen answer also settles: those with the same candidates and the same recommendation.
 * An answer that overrules the recommendation carries over only to the very same wording, since two labels of one field
 * seldom mean the same option.
 */
export function alikeOf(state: Answering): Question[] {
  const current = state.questions[state.at];
  const chosen = candidatesShown(state)[state.cursor];
  if (!current || chosen === undefined) return [];
  const likeness = ({ kind, candidates, default: recommended, question }: Question): string =>
    JSON.stringify([kind, candidates, recommended, chosen === recommended || question]);
  return state.questions.filter(
    (other) => other !== current && !state.answers.has(other.id) && likeness(other) === likeness(current),
  );
}

export function acceptedInBulk(question: Question): Answer {
  return { answer: question.default, by: 'person', why: `Accepted with the rest. ${question.why}` };
}

export function pressInQuestions(state: Answering, key: Key): Answering {
  const question = state.questions[state.at];
  if (!question) return state;
  const shown = candidatesShown(state);
  const chosen = shown[state.cursor];
  if (key === 'enter') return chosen === undefined ? state : onwards(answer(state, [question], chosen));
  if (state.search !== undefined) {
    if (key === 'escape' || (key === 'erase' && state.search === '')) return showing(state, state.at);
    const search = edited(state.search, key);
    return { ...state, search, cursor: search === state.search ? moved(state.cursor, key, shown.length) : 0 };
  }
  const name = typeof key === 'string' ? key : key.typed;
  if (/^[1-9]$/.test(name)) return Number(name) <= shown.length ? { ...state, cursor: Number(name) - 1 } : state;
  switch (name) {
    case '/':
      return { ...state, search: '', cursor: 0 };
    case 'left':
    case 'b':
      return backwards(state);
    case 'right':
    case 's':
      return onwards(state);
    case 'a': {
      const alike = alikeOf(state);
      return chosen === undefined ? state : onwards(answer(state, [question, ...alike], chosen), alike);
    }
    case 'r':
      return acceptRest(state, question, chosen);
    case 'l':
      return { ...state, at: state.questions.length, rest: 'left' };
    default:
      return { ...state, cursor: moved(state.cursor, key, shown.length) };
  }
}

function answer(state: Answering, questions: Question[], chosen: string): Answering {
  const given = questions.map((question, position): [string, Answer] => {
    const own = chosen === question.default ? `Accepted. ${question.why}` : 'Chosen in the terminal.';
    const why = position === 0 ? own : `Chosen for ${questions[0]?.field}, and applied to all alike.`;
    return [question.id, { answer: chosen, by: 'person', why }];
  });
  return { ...state, answers: new Map([...state.answers, ...given]) };
}

/** The Question on the screen gets what the cursor is on. One that was skipped stays open. */
function acceptRest(state: Answering, current: Question, chosen = current.default): Answering {
  const { answers, questions, at } = answer(state, [current], chosen);
  const open = questions.slice(at).filter(({ id }) => !answers.has(id));
  const accepted = open.map((question) => [question.id, acceptedInBulk(question)] as const);
  return { ...state, answers: new Map([...answers, ...accepted]), at: questions.length, rest: 'accepted' };
}

function onwards(state: Answering, alike: Question[] = []): Answering {
  const { questions, answers, at, trail } = state;
  const next = questions.findIndex(({ id }, position) => position > at && !answers.has(id));
  return showing({ ...state, trail: [...trail, { at, alike }] }, next < 0 ? questions.length : next);
}

/** What was applied to all alike is taken back, since those Questions were never shown and could not be corrected. */
function backwards(state: Answering): Answering {
  const last = state.trail.at(-1);
  if (!last) return state;
  const answers = new Map([...state.answers].filter(([id]) => !last.alike.some((other) => other.id === id)));
  return showing({ ...state, answers, trail: state.trail.slice(0, -1) }, last.at);
}

/** The cursor starts on the answer so far, or else on the recommendation. */
function showing(state: Answering, at: number): Answering {
  const question = state.questions[at];
  const cursor = question?.candidates.indexOf(state.answers.get(question.id)?.answer ?? question.default) ?? 0;
  return { ...state, at, cursor: Math.max(0, cursor), search: undefined };
}
