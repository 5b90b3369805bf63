import { z } from 'zod';
import { remember, sole } from '../../collections.js';
import { info } from '../../finding.js';
import type { Defaults } from '../../plan/defaults.js';
import type { Question } from '../../plan/question.js';
import { count } from '../../wording.js';
import { type Answer, byDefault, type Decider } from '../decide.js';
import type { Outgoing } from '../privacy/outgoing.js';
import type { Claude } from './claude.js';
import { readPrompt, relevantDefaults } from './prompts.js';
import { closedObject, reasonSchema } from './replies.js';

const UNSURE = '(unsure)';

/** The answers to so many fit in one reply, with room for thinking. */
const MOST_QUESTIONS = 80;
/** Each candidate is also a branch of the reply's grammar, which the service limits. */
const MOST_CANDIDATES = 1000;

const replySchema = z.record(z.string(), z.unknown());
const answerSchema = z.object({ answer: z.string(), why: reasonSchema });

export interface Briefing {
  outgoing: Outgoing;
  defaults: Defaults;
  /** The Questions, by id, of which Claude was unsure in an earlier run. They are not put to it again. */
  doubts: ReadonlyMap<string, string>;
}

/** The decider that asks Claude. */
export function claudeAnswers(claude: Claude, briefing: Briefing): Decider {
  return async (questions) => {
    const fresh = questions.filter(({ id }) => !briefing.doubts.has(id));
    const allowed = fresh.filter((question) => briefing.outgoing.mayAsk(question));
    if (allowed.length < fresh.length) {
      const held = count(fresh.length - allowed.length, 'Question');
      const message = `${held} did not go to Claude, because text from the records would have gone along.`;
      const fix = 'Answer in a terminal, or list harmless words under claude.answerWords in fhirloom.json.';
      claude.findings.push(info({ code: 'question-withheld', message, fix }));
    }
    const answers: [string, Answer][] = [];
    for (const batch of batchesOf(allowed)) answers.push(...(await askBatch(claude, batch, briefing)));
    return new Map(answers);
  };
}

function batchesOf(questions: readonly Question[]): Question[][] {
  const batches: Question[][] = [];
  for (const question of questions) {
    const last = batches.at(-1);
    const lists = new Map([...(last ?? []), question].map(({ candidates }) => [candidates.join(), candidates.length]));
    const candidates = [...lists.values()].reduce((sum, length) => sum + length);
    if (last && last.length < MOST_QUESTIONS && candidates <= MOST_CANDIDATES) last.push(question);
    else batches.push([question]);
  }
  return batches;
}

async function askBatch(
  claude: Claude,
  batch: Question[],
  { outgoing, defaults }: Briefing,
): Promise<[string, Answer][]> {
  const named = new Map(batch.map((question, position) => [`q${position + 1}`, question]));
  const kinds = batch.map(({ kind }) => kind);
  const reply = await claude.ask(
    {
      instructions: [readPrompt('decide'), relevantDefaults(kinds, defaults)],
      data: outgoing.questions(named),
      schema: schemaFor(named, outgoing),
      size: batch.length,
    },
    replySchema,
  );
  if (!reply) return [];
  const answers = [...named].flatMap(([name, question]): [string, Answer][] => {
    const answer = answerTo(question, outgoing.candidatesOf(question), reply[name]);
    return answer ? [[question.id, answer]] : [];
  });
  const missed = batch.length - answers.length;
  if (missed > 0) claude.fail({ cause: `for ${count(missed, 'Question')} its answer is none of the candidates` });
  return answers;
}

/** One property for each Question, whose answer can only be a candidate. Equal lists share a definition. */
function schemaFor(named: ReadonlyMap<string, Question>, outgoing: Outgoing): Record<string, unknown> {
  const $defs: Record<string, object> = {};
  const references = new Map<string, object>();
  const properties = [...named].map(([name, question]) => {
    const choices = [...new Set([...outgoing.candidatesOf(question), UNSURE])];
    const reference = remember(references, JSON.stringify(choices), () => {
      $defs[name] = closedObject({ why: { type: 'string' }, answer: { type: 'string', enum: choices } });
      return { $ref: `#/$defs/${name}` };
    });
    return [name, reference];
  });
  return { ...closedObject(Object.fromEntries(properties)), $defs };
}

function answerTo(question: Question, shown: string[], reply: unknown): Answer | undefined {
  const { data } = answerSchema.safeParse(reply);
  if (!data) return undefined;
  // Structured output does not promise an enum value's letter case.
  const isSaid = (choice: string): boolean => choice.toLowerCase() === data.answer.toLowerCase();
  if (isSaid(UNSURE)) return { ...byDefault(question), unsure: data.why };
  const chosen = shown.includes(data.answer) ? data.answer : sole(shown.filter(isSaid));
  const answer = chosen === undefined ? undefined : question.candidates[shown.indexOf(chosen)];
  return answer === undefined ? undefined : { answer, by: 'claude', why: data.why };
}
