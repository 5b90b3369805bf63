import type { z } from 'zod';
import { type Finding, warning } from '../../finding.js';
import { count } from '../../wording.js';
import type { Cleared } from '../privacy/cleared.js';
import { jsonIn, type ModelMessage, messageSchema } from './replies.js';
import { type ClaudeSettings, DEFAULT_BUDGET, DEFAULT_MODEL } from './settings.js';
import { type ClaudeTool, declarationOf, type ToolTurn, turnsOf, useTools } from './tools.js';
import type { ClaudeTransport, Failure, RequestBody } from './transport.js';

/** Thinking counts against it too. Above 21,333 the SDK asks for streaming. */
const MOST_TOKENS = 20_000;
/** A reply with less room than this would only be cut off. */
const LEAST_TOKENS = 1000;
/** Only the service can count tokens. JSON has about three bytes or more to each. */
const BYTES_PER_TOKEN = 3;
/** For one request with tools, so that one which goes astray leaves some of the budget. */
const MOST_TURNS = 8;

export interface ClaudeRequest {
  /** The parts of the system prompt, the most stable first. They hold no text of the user's. */
  instructions: string[];
  data: Cleared;
  /** The JSON schema of the reply. */
  schema: Record<string, unknown>;
  /** How many things are asked, which sets the time allowed. */
  size: number;
  /** What it may call before it replies. */
  tools?: readonly ClaudeTool[];
}

export interface Usage {
  model: string;
  requests: number;
  /** Those read from the cache and written to it included. */
  inputTokens: number;
  cachedTokens: number;
  outputTokens: number;
  /** The most requests, and tokens in and out, of a run that drafts. */
  budget?: { turns: number; tokens: number };
}

const AGAIN = 'Run the command again, or give --no-llm.';
const MALFORMED: Failure = { cause: 'its reply is malformed', fix: AGAIN };
const CUT_OFF: Failure = { cause: 'its reply was cut off', fix: 'Run the command again, or lower claude.effort.' };
const BY_STOP_REASON = new Map<string | null, Failure>([
  ['refusal', { cause: 'it refused the request', fix: 'Answer in a terminal, or give --no-llm.' }],
  ['max_tokens', CUT_OFF],
  ['model_context_window_exceeded', CUT_OFF],
  ['tool_use', { cause: 'it went on calling tools when it had to reply', fix: AGAIN }],
]);

/** One run's dealings with the model. After the first failure it is asked nothing more, so there is one warning. */
export class Claude {
  readonly usage: Usage;
  readonly findings: Finding[] = [];
  #hasStopped = false;

  constructor(
    private readonly transport: ClaudeTransport,
    readonly settings: ClaudeSettings = {},
  ) {
    const model = settings.model ?? DEFAULT_MODEL;
    this.usage = { model, requests: 0, inputTokens: 0, cachedTokens: 0, outputTokens: 0 };
  }

  /** Holds the whole run to the budget of a draft. */
  startDraft(): void {
    const { maxTurns: turns = DEFAULT_BUDGET.turns, maxTokens: tokens = DEFAULT_BUDGET.tokens } = this.settings;
    this.usage.budget = { turns, tokens };
  }

  /** The reply, once it is whole and has the shape. Otherwise nothing. On the way, it may call the request's tools. */
  async ask<T>(request: ClaudeRequest, shape: z.ZodType<T>): Promise<T | undefined> {
    const { tools = [], size } = request;
    const earlier: ToolTurn[] = [];
    while (!this.#hasStopped) {
      const body = this.#withinBudget(this.#bodyOf(request, earlier), earlier.length + 1);
      const message = body && (await this.#send(body, this.settings.timeoutSeconds ?? 60 + 3 * size));
      if (!message) return undefined;
      const { stop_reason: reason } = message;
      if (reason === 'end_turn') return shape.safeParse(jsonIn(message)).data ?? this.fail(MALFORMED);
      if (reason === 'max_tokens' && body.max_tokens < MOST_TOKENS) return this.#stopAtBudget();
      if (reason !== 'tool_use' || body.tool_choice?.type !== 'auto')
        return this.fail(BY_STOP_REASON.get(reason) ?? MALFORMED);
      const turn = await useTools(message, tools);
      if (!turn) return this.fail(MALFORMED);
      earlier.push(turn);
    }
    return undefined;
  }

  fail({ cause, fix = AGAIN }: Pick<Failure, 'cause'> & Partial<Failure>): undefined {
    const outcome = this.usage.budget ? 'gets no suggestion from it' : 'keeps its default';
    const message = `Asking Claude failed: ${cause}. What it left open ${outcome}.`;
    return this.#stop(warning({ code: 'claude-failed', message, fix }));
  }

  #stopAtBudget(): undefined {
    const { turns = 0, tokens = 0 } = this.usage.budget ?? {};
    const message = `Claude's budget of ${count(turns, 'turn')} and ${count(tokens, 'token')} is spent, so it was not asked about everything.`;
    const fix = 'Run the command again for the rest, or raise claude.maxTurns and claude.maxTokens in fhirloom.json.';
    return this.#stop(warning({ code: 'claude-budget-spent', message, fix }));
  }

  #stop(finding: Finding): undefined {
    if (!this.#hasStopped) this.findings.push(finding);
    this.#hasStopped = true;
  }

  /** The request as the budget allows it. In the last turn that there is room for, Claude must reply. */
  #withinBudget(body: RequestBody, turn: number): RequestBody | undefined {
    const { requests, inputTokens, outputTokens, budget = { turns: Infinity, tokens: Infinity } } = this.usage;
    const input = Math.ceil(Buffer.byteLength(JSON.stringify(body)) / BYTES_PER_TOKEN);
    const room = budget.tokens - inputTokens - outputTokens - input;
    if (requests >= budget.turns || room < LEAST_TOKENS) return this.#stopAtBudget();
    // A further turn sends all of this again, with what the tools have added.
    const isLast = turn >= MOST_TURNS || requests + 1 >= budget.turns || room < 2 * input + LEAST_TOKENS;
    return {
      ...body,
      max_tokens: Math.min(body.max_tokens, room),
      ...(body.tools && { tool_choice: { type: isLast ? 'none' : 'auto' } }),
    };
  }

  async #send(body: RequestBody, seconds: number): Promise<ModelMessage | undefined> {
    this.usage.requests++;
    const delivery = await this.transport(body, seconds);
    if (!delivery) return undefined;
    if ('failure' in delivery) return this.fail(delivery.failure);
    const { data: message } = messageSchema.safeParse(delivery.message);
    if (!message) return this.fail(MALFORMED);
    this.#count(message.usage);
    return message;
  }

  #bodyOf({ instructions, data, schema, tools }: ClaudeRequest, earlier: readonly ToolTurn[]): RequestBody {
    const { effort } = this.settings;
    return {
      model: this.usage.model,
      max_tokens: MOST_TOKENS,
      system: instructions
        .filter(Boolean)
        .map((text) => ({ type: 'text', text, cache_control: { type: 'ephemeral' } })),
      messages: [{ role: 'user', content: data.json }, ...earlier.flatMap(turnsOf)],
      output_config: { ...(effort && { effort }), format: { type: 'json_schema', schema } },
      // Each turn repeats those before it, which the service then reads from its cache.
      ...(tools && { tools: tools.map(declarationOf), cache_control: { type: 'ephemeral' } }),
    };
  }

  #count(used: ModelMessage['usage']): void {
    if (!used) return;
    this.usage.inputTokens += used.input_tokens + used.cache_creation_input_tokens + used.cache_read_input_tokens;
    this.usage.cachedTokens += used.cache_read_input_tokens;
    this.usage.outputTokens += used.output_tokens;
  }
}
