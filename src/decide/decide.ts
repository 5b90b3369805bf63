import { type Finding, type Place, warning } from '../finding.js';
import type { Question } from '../plan/question.js';
import { quote } from '../wording.js';
import type { Decision } from './decisions.js';

export type Answer = Pick<Decision, 'answer' | 'by' | 'why' | 'unsure'>;

/** Answers the questions that it can, by their id. The others go to the next decider. */
export type Decider = (questions: readonly Question[]) => Promise<ReadonlyMap<string, Answer>>;

export const byDefault = (question: Question): Answer => ({
  answer: question.default,
  by: 'default',
  why: question.why,
});

/**
 * Asks the deciders in turn. What none answers with one of its candidates takes its default. An answer `by` the default
 * settles nothing: it only carries Claude's doubt along.
 */
export async function decide(questions: readonly Question[], deciders: readonly Decider[]): Promise<Decision[]> {
  const answers = new Map(questions.map((question) => [question.id, byDefault(question)]));
  for (const decider of deciders) {
    const open = questions.filter(({ id }) => answers.get(id)?.by === 'default');
    if (open.length === 0) break;
    const given = await decider(open);
    for (const question of open) {
      const answer = given.get(question.id);
      if (!answer || !question.candidates.includes(answer.answer)) continue;
      const { by, unsure } = answer;
      answers.set(question.id, by === 'default' ? { ...byDefault(question), ...(unsure && { unsure }) } : answer);
    }
  }
  return questions.map((asked) => {
    const { id, kind, field, question, candidates } = asked;
    return { id, kind, field, question, candidates, default: asked.default, ...(answers.get(id) as Answer) };
  });
}

/** An answer that differs from the default that gave it was edited in the file. */
function asGiven(decision: Decision): Decision {
  const isEdited = decision.by === 'default' && decision.answer !== decision.default;
  return isEdited ? { ...decision, by: 'person', why: 'Edited in the decisions file.' } : decision;
}

/** The decider that answers from an earlier run. */
export function savedAnswers(saved: readonly Decision[]): Decider {
  const answers = saved
    .map(asGiven)
    .map(({ id, answer, by, why, unsure }) => [id, { answer, by, why, ...(by === 'default' && { unsure }) }] as const);
  return async () => new Map(answers);
}

/** Question id → why Claude left it open in an earlier run. */
export function savedDoubts(saved: readonly Decision[]): Map<string, string> {
  return new Map(saved.flatMap(({ id, unsure }) => (unsure ? [[id, unsure]] : [])));
}

/**
 * The decisions to save: this run's, and people's earlier ones that no longer apply, in case their row returns. A run
 * that failed may not have reached every row, so it drops none.
 */
export function decisionsToKeep(current: readonly Decision[], saved: readonly Decision[], ok: boolean): Decision[] {
  const asked = new Set(current.map(({ id }) => id));
  return [...current, ...saved.map(asGiven).filter(({ id, by }) => (by === 'person' || !ok) && !asked.has(id))];
}

export function unusableAnswers(saved: readonly Decision[], place: Place): Finding[] {
  return saved.flatMap(({ answer, candidates, field }) => {
    if (candidates.includes(answer)) return [];
    const message = `The saved answer ${quote(answer)} is not a candidate, so the question is decided anew.`;
    return warning(
      { code: 'invalid-answer', message, fix: `Use one of ${candidates.map(quote).join(', ')}.` },
      { ...place, field },
    );
  });
}
