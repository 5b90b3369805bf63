import { z } from 'zod';
import { outgoingOf } from '../../agent/consult.js';
import { planSource } from '../../agent/flow.js';
import { saveDecisions } from '../../agent/save.js';
import { sole } from '../../collections.js';
import { reasonSchema } from '../../decide/claude/replies.js';
import { type Answer, decide, decisionsToKeep } from '../../decide/decide.js';
import { rejectInput } from '../../finding.js';
import { fold } from '../../input/names.js';
import { sourceNamed } from '../../project/config.js';
import { listSome, quote } from '../../wording.js';
import { openConfined } from '../project.js';
import { openSource, type SourceInput } from '../source.js';
import { defineTool, type ServerMemory } from '../tool.js';

export const answer = defineTool({
  name: 'answer',
  description:
    'Answers one of the questions that plan or generate gave, with one of its candidates. The answer is saved in ' +
    'decisions/NAME.json, and every later generate of that name uses it. Leave a question open if you are unsure.',
  effect: 'replaces',
  input: z.object({
    name: z.string().min(1).describe("The source's name, as generate is to get it."),
    question: z.string().min(1).describe("The question's id, or its field if that has only one question."),
    answer: z.string().min(1).describe('One of its candidates.'),
    why: z.string().optional().describe('One short sentence for the person who reviews it.'),
    byUser: z.boolean().optional().describe('The user gave this answer, and you only pass it on.'),
  }),
  async run({ name, question: wanted, answer: said, why = '', byUser }, memory) {
    const { project, source } = await openSource(await inputFor(name, memory), memory);
    const { mapping, decisions } = await planSource(source);
    const outgoing = outgoingOf(project, source);
    const allowed = mapping.questions.filter((question) => outgoing.mayAsk(question));
    const question =
      allowed.find(({ id }) => id === wanted) ?? sole(allowed.filter(({ field }) => fold(field) === fold(wanted)));
    if (!question) {
      const fix = 'Call plan for the ids. They change with the row, and one answer may make another question moot.';
      return rejectInput({ code: 'unknown-question', message: `No one question is ${quote(wanted)}.`, fix });
    }
    const shown = outgoing.candidatesOf(question);
    const chosen = shown.includes(said) ? said : sole(shown.filter((candidate) => fold(candidate) === fold(said)));
    const candidate = chosen === undefined ? undefined : question.candidates[shown.indexOf(chosen)];
    if (candidate === undefined) {
      const fix = `Use one of ${listSome(shown.map(quote), 12)}.`;
      return rejectInput({ code: 'not-a-candidate', message: `${quote(said)} is not a candidate.`, fix });
    }
    if (!byUser && decisions.some(({ id, by }) => id === question.id && by === 'person')) {
      const fix = 'If the user wants another answer, give byUser.';
      rejectInput({ code: 'person-has-answered', message: 'A person has answered this, and that answer stands.', fix });
    }
    const given: Answer = { answer: candidate, by: byUser ? 'person' : 'claude', why: reasonSchema.parse(why) };
    const decided = await decide([question], [async () => new Map([[question.id, given]])]);
    const file = await saveDecisions(project, source, decisionsToKeep(decided, source.saved, false));
    return { data: { question: question.id, answer: chosen, by: given.by, decisions: file } };
  },
});

/** What the name was last planned or generated from. A plan that was given no name takes any that is new. */
async function inputFor(name: string, { planned }: ServerMemory): Promise<SourceInput> {
  const { dictionary, samples } = sourceNamed((await openConfined(name)).config, name) ?? {};
  const registered = dictionary && samples ? { dictionary, samples } : undefined;
  const input = planned.get(name) ?? registered ?? [...planned.values()].findLast((it) => it.name === undefined);
  if (input) return { ...input, name };
  const message = `No source ${quote(name)} has been planned or generated.`;
  return rejectInput({ code: 'unknown-source', message, fix: 'Call plan with this name first.' });
}
