import { z } from 'zod';
import { type Finding, warning } from '../../finding.js';
import type { Cleared } from '../privacy/outgoing.js';
import { type ClaudeSettings, DEFAULT_MODEL } from './settings.js';
import type { ClaudeTransport, Failure, RequestBody } from './transport.js';

/** Thinking counts against it too. Above 21,333 the SDK asks for streaming. */
const MOST_TOKENS = 20_000;
const LONGEST_REASON = 300;

export interface ClaudeRequest {
  /** The parts of the system prompt, the most stable first. They hold no text of the user's. */
  instructions: string[];
  data: Cleared;
  /** The JSON schema of the reply. */
  schema: Record<string, unknown>;
  /** How many things are asked, which sets the time allowed. */
  size: number;
}

export interface Usage {
  model: string;
  requests: number;
  /** Those read from the cache and written to it included. */
  inputTokens: number;
  cachedTokens: number;
  outputTokens: number;
}

const tokens = z.number().nonnegative().catch(0);

const messageSchema = z.object({
  content: z.array(z.object({ type: z.string(), text: z.string().optional() })),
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

const AGAIN = 'Run the command again, or answer in a terminal.';
const MALFORMED: Failure = { cause: 'its reply is malformed', fix: AGAIN };
const CUT_OFF: Failure = { cause: 'its reply was cut off', fix: 'Run the command again, or lower claude.effort.' };
const BY_STOP_REASON = new Map<string | null, Failure>([
  ['refusal', { cause: 'it refused the request', fix: 'Answer in a terminal, or give --no-llm.' }],
  ['max_tokens', CUT_OFF],
  ['model_context_window_exceeded', CUT_OFF],
]);

/** One run's dealings with the model. After the first failure it is asked nothing more, so there is one warning. */
export class Claude {
  readonly usage: Usage;
  readonly findings: Finding[] = [];
  #hasFailed = false;

  constructor(
    private readonly transport: ClaudeTransport,
    readonly settings: ClaudeSettings = {},
  ) {
    const model = settings.model ?? DEFAULT_MODEL;
    this.usage = { model, requests: 0, inputTokens: 0, cachedTokens: 0, outputTokens: 0 };
  }

  /** The reply, once it is whole and has the shape. Otherwise nothing. */
  async ask<T>(request: ClaudeRequest, shape: z.ZodType<T>): Promise<T | undefined> {
    if (this.#hasFailed) return undefined;
    this.usage.requests++;
    const seconds = this.settings.timeoutSeconds ?? 60 + 3 * request.size;
    const delivery = await this.transport(this.#bodyOf(request), seconds);
    if (!delivery) return undefined;
    if ('failure' in delivery) return this.fail(delivery.failure);
    const { data: message } = messageSchema.safeParse(delivery.message);
    if (!message) return this.fail(MALFORMED);
    this.#count(message.usage);
    if (message.stop_reason !== 'end_turn') return this.fail(BY_STOP_REASON.get(message.stop_reason) ?? MALFORMED);
    const text = message.content.flatMap((block) => (block.type === 'text' ? block.text : [])).join('');
    return shape.safeParse(jsonIn(text)).data ?? this.fail(MALFORMED);
  }

  fail({ cause, fix = AGAIN }: Pick<Failure, 'cause'> & Partial<Failure>): undefined {
    const message = `Asking Claude failed: ${cause}. What it left open keeps its default.`;
    if (!this.#hasFailed) this.findings.push(warning({ code: 'claude-failed', message, fix }));
    this.#hasFailed = true;
  }

  #bodyOf({ instructions, data, schema }: ClaudeRequest): RequestBody {
    const { effort } = this.settings;
    return {
      model: this.usage.model,
      max_tokens: MOST_TOKENS,
      system: instructions
        .filter(Boolean)
        .map((text) => ({ type: 'text', text, cache_control: { type: 'ephemeral' } })),
      messages: [{ role: 'user', content: data.json }],
      output_config: { ...(effort && { effort }), format: { type: 'json_schema', schema } },
    };
  }

  #count(used: z.infer<typeof messageSchema>['usage']): void {
    if (!used) return;
    this.usage.inputTokens += used.input_tokens + used.cache_creation_input_tokens + used.cache_read_input_tokens;
    this.usage.cachedTokens += used.cache_read_input_tokens;
    this.usage.outputTokens += used.output_tokens;
  }
}

function jsonIn(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    return undefined;
  }
}

/** A reason as it is saved and shown: one short line. */
export const reasonSchema = z.string().transform((text) => {
  const line = text.replace(/[\s\p{Cc}]+/gu, ' ').trim();
  return line.slice(0, LONGEST_REASON).toWellFormed() || 'It gave no reason.';
});

/** An object as structured output wants it: every property required, and no other allowed. */
export function closedObject(properties: Record<string, object>): Record<string, unknown> {
  return { type: 'object', properties, required: Object.keys(properties), additionalProperties: false };
}
