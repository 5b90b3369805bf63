/** What comes back from the model, parsed at the edge. */
import { z } from 'zod';

const LONGEST_LINE = 300;

const tokens = z.number().nonnegative().catch(0);

export const messageSchema = z.object({
  // Loose, because a turn that called a tool goes back as it came, with its thinking and that one's signature.
  content: z.array(z.looseObject({ type: z.string(), text: z.string().optional() })),
  stop_reason: z.string().nullable(),
  usage: z
    .object({
      input_tokens: tokens,
      output_tokens: tokens,
      cache_creation_input_tokens: tokens,
      cache_read_input_tokens: tokens,
    })
    .optional(),
});

export type ModelMessage = z.infer<typeof messageSchema>;

/** The JSON that a message's text holds, if it is any. */
export function jsonIn({ content }: ModelMessage): unknown {
  try {
    return JSON.parse(content.flatMap((block) => (block.type === 'text' ? block.text : [])).join(''));
  } catch {
    return undefined;
  }
}

/** Text from outside as it is saved and shown: one short line, with nothing that steers a terminal. */
export function oneLine(text: string): string {
  const line = text.replace(/[\s\p{Cc}\p{Bidi_Control}]+/gu, ' ').trim();
  return line.slice(0, LONGEST_LINE).toWellFormed();
}

export const reasonSchema = z.string().transform((text) => oneLine(text) || 'It gave no reason.');

/** An object as structured output wants it: every property required, and no other allowed. */
export function closedObject(properties: Record<string, object>): Record<string, unknown> {
  return { type: 'object', properties, required: Object.keys(properties), additionalProperties: false };
}
