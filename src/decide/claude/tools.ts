import type Anthropic from '@anthropic-ai/sdk';
import { z } from 'zod';
import type { Cleared } from '../privacy/cleared.js';
import type { ModelMessage } from './replies.js';

/** Enough for several look-ups on each row of a request. */
const MOST_CALLS = 80;

/** What a model is told of a tool. */
export interface ToolDeclaration<Input extends z.ZodObject = z.ZodObject> {
  name: string;
  description: string;
  input: Input;
}

export interface ClaudeTool<Input extends z.ZodObject = z.ZodObject> extends ToolDeclaration<Input> {
  run(input: z.output<Input>): Promise<Cleared>;
}

/** A message that called tools, and what they gave. */
export interface ToolTurn {
  message: ModelMessage;
  results: Anthropic.ToolResultBlockParam[];
}

const callsSchema = z.array(z.object({ id: z.string(), name: z.string(), input: z.unknown() })).min(1);

export function declarationOf({ name, description, input }: ToolDeclaration): Anthropic.Tool {
  const { $schema: _, ...schema } = z.toJSONSchema(input, { io: 'input' });
  return { name, description, input_schema: { ...schema, type: 'object' } };
}

export const turnsOf = ({ message, results }: ToolTurn): Anthropic.MessageParam[] => [
  { role: 'assistant', content: message.content as Anthropic.ContentBlockParam[] },
  { role: 'user', content: results },
];

/** Answers every call of a message, as the service requires. Nothing when it holds none that can be read. */
export async function useTools(message: ModelMessage, tools: readonly ClaudeTool[]): Promise<ToolTurn | undefined> {
  const { data: calls } = callsSchema.safeParse(message.content.filter(({ type }) => type === 'tool_use'));
  if (!calls) return undefined;
  const results: ToolTurn['results'] = [];
  for (const { id, name, input } of calls) {
    const tool = tools.find((known) => known.name === name);
    const outcome = results.length < MOST_CALLS ? await resultOf(tool, input) : 'Too many calls in one turn.';
    const result = typeof outcome === 'string' ? { content: outcome, is_error: true } : { content: outcome.json };
    results.push({ type: 'tool_result', tool_use_id: id, ...result });
  }
  return { message, results };
}

/** The tool's result, or why there is none. What a tool throws may quote a record, so it is not passed on. */
async function resultOf(tool: ClaudeTool | undefined, given: unknown): Promise<Cleared | string> {
  if (!tool) return 'There is no such tool.';
  const input = tool.input.safeParse(given);
  return input.success ? tool.run(input.data).catch(() => 'The tool failed.') : z.prettifyError(input.error);
}
