import { unique } from '../collections.js';
import type { Decision } from '../decide/decisions.js';
import type { Outgoing } from '../decide/privacy/outgoing.js';
import type { Question } from '../plan/question.js';

const MOST_QUESTIONS = 30;
const MOST_FIELDS = 20;

/** The Questions that nobody has answered, as Claude would be asked them. `skip` passes over the first so many. */
export function openQuestions(
  outgoing: Outgoing,
  { mapping, decisions }: { mapping: { questions: readonly Question[] }; decisions: readonly Decision[] },
  skip = 0,
): object {
  const answered = new Set(decisions.flatMap(({ id, by }) => (by === 'default' ? [] : id)));
  const open = mapping.questions.filter(({ id }) => !answered.has(id));
  const allowed = open.filter((question) => outgoing.mayAsk(question));
  const withheld = open.filter((question) => !allowed.includes(question));
  return {
    answered: answered.size,
    open: allowed.length,
    questions: allowed.slice(skip, skip + MOST_QUESTIONS).map((question) => outgoing.question(question)),
    ...(withheld.length > 0 && {
      withheldQuestions: {
        count: withheld.length,
        fields: unique(withheld.map(({ field }) => field)).slice(0, MOST_FIELDS),
        why: 'They quote the records. The user can answer them with fhirloom generate in a terminal.',
      },
    }),
  };
}
