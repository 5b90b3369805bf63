import { type Finding, type Place, warning } from '../finding.js';
import type { Question } from '../plan/question.js';
import { quote } from '../wording.js';
import type { Decision } from './decisions.js';

export type Answer = Pick<Decision, 'answer' | 'by' | 'why'>;

/** Answers the questions that it can, by their id. The others go to the next decider. */
export type Decider = (questions: readonly Question[]) => Promise<ReadonlyMap<string, Answer>>;

/** Asks the deciders in turn. What none answers with one of its candidates takes its default. */
export async function decide(questions: readonly Question[], deciders: readonly Decider[]): Promise<Decision[]> {
  const answers = new Map<string, Answer>();
  for (const decider of deciders) {
    const open = questions.filter(({ id }) => !answers.has(id));
    const given = open.length > 0 ? await decider(open) : undefined;
    for (const { id, candidates } of open) {
      const answer = given?.get(id);
      if (answer && candidates.includes(answer.answer)) answers.set(id, answer);
    }
  }
  return questions.map(({ row: _, why, ...question }) => ({
    ...question,
    ...(answers.get(question.id) ?? { answer: question.default, by: 'default', why }),
  }));
}

/** An answer that differs from the default that gave it was edited in the file. */
function asGiven(decision: Decision): Decision {
  const isEdited = decision.by === 'default' && decision.answer !== decision.default;
  return isEdited ? { ...decision, by: 'person', why: 'Edited in the decisions file.' } : decision;
}

/** The decider that answers from an earlier run. */
export function savedAnswers(saved: readonly Decision[]): Decider {
  const answers = new Map(saved.map(asGiven).map(({ id, answer, by, why }) => [id, { answer, by, why }]));
  return async () => answers;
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
