import { z } from 'zod';
import { type FunctionTable, signatureOf } from '../../functions/define.js';
import { BUILT_IN_FUNCTIONS } from '../../functions/table.js';
import type { Program, ProgramResource } from '../../template/program.js';
import type { LayerFinding } from '../../validate/layers.js';
import { type Edit, editSchema } from '../edits.js';
import type { Outgoing } from '../privacy/outgoing.js';
import type { Claude } from './claude.js';
import { readPrompt } from './prompts.js';
import { closedObject, reasonSchema } from './replies.js';

/** Every edit costs a whole validation, and more faults than these have a common cause that needs a person. */
const MOST_RESOURCES = 12;
const MOST_EDITS = 6;

export type Failing = ReadonlyMap<ProgramResource, readonly LayerFinding[]>;

export interface Advice {
  edits: Edit[];
  why: string;
}

/** Proposes edits for the resources that it can. Whether they are kept is not up to it. */
export type Adviser = (program: Program, failing: Failing) => Promise<ReadonlyMap<ProgramResource, Advice>>;

const replySchema = z.object({
  repairs: z.array(z.object({ resource: z.string(), why: reasonSchema, edits: z.array(editSchema) })),
});

export function claudeAdvice(claude: Claude, outgoing: Outgoing): Adviser {
  return async (program, all) => {
    if (!outgoing.mayRepair(program)) return new Map();
    const failing = new Map([...all].slice(0, MOST_RESOURCES));
    const resources = [...failing.keys()];
    const reply = await claude.ask(
      {
        instructions: [`${readPrompt('repair')}\n\n${catalogue(BUILT_IN_FUNCTIONS)}`],
        data: outgoing.faults(program, failing),
        schema: schemaFor(resources.map(({ name }) => name)),
        size: failing.size * MOST_EDITS,
      },
      replySchema,
    );
    const advice = new Map<ProgramResource, Advice>();
    for (const { resource: name, why, edits } of reply?.repairs ?? []) {
      const resource = resources.find((other) => other.name === name);
      if (resource) advice.set(resource, { why, edits: edits.slice(0, MOST_EDITS) });
      else claude.fail({ cause: 'its reply edits a resource that it was not shown' });
    }
    return advice;
  };
}

function catalogue(functions: FunctionTable): string {
  return [...functions].map(([name, it]) => `- ${signatureOf(name, it)}: ${it.description}`).join('\n');
}

function schemaFor(names: string[]): Record<string, unknown> {
  const text = { type: 'string' };
  const edits = editSchema.options.map(({ shape: { op, ...rest } }) =>
    closedObject({
      op: { type: 'string', enum: [op.value] },
      ...Object.fromEntries(Object.keys(rest).map((key) => [key, text])),
    }),
  );
  const repair = closedObject({
    resource: { type: 'string', enum: names },
    why: text,
    edits: { type: 'array', items: { anyOf: edits } },
  });
  return closedObject({ repairs: { type: 'array', items: repair } });
}
