import type Anthropic from '@anthropic-ai/sdk';
import type { ClientOptions } from '@anthropic-ai/sdk';
import { count } from '../../wording.js';
import { oneLine } from './replies.js';

export type RequestBody = Anthropic.MessageCreateParamsNonStreaming;

export interface Failure {
  /** Completes "Claude could not be asked: …". */
  cause: string;
  fix: string;
}

/** What came back, still unchecked; or why nothing did; or nothing, when the request was only shown or was called off. */
export type Delivery = { message: unknown } | { failure: Failure } | undefined;

export type ClaudeTransport = (body: RequestBody, seconds: number) => Promise<Delivery>;

export interface Service {
  apiKey: string;
  baseURL?: string;
}

const LATER = 'Run the command again later.';

const BY_STATUS: Record<number, Failure> = {
  400: { cause: 'the request was turned down', fix: 'Check "claude" in fhirloom.json, and the account\'s credit.' },
  401: { cause: 'the key was refused', fix: 'Check ANTHROPIC_API_KEY, or give --no-llm.' },
  402: { cause: 'the account needs a payment', fix: 'See to the account, or give --no-llm.' },
  403: { cause: 'the key lacks the permission', fix: 'Check ANTHROPIC_API_KEY, or give --no-llm.' },
  404: { cause: 'the model was not found', fix: 'Check claude.model in fhirloom.json, and ANTHROPIC_BASE_URL.' },
  429: { cause: 'the rate limit is reached', fix: LATER },
  529: { cause: 'the service is overloaded', fix: LATER },
};

/** The service that the environment names, by the SDK's own variables. Nothing without a key. */
export function serviceIn(env: NodeJS.ProcessEnv): Service | undefined {
  const apiKey = env.ANTHROPIC_API_KEY?.trim();
  return apiKey ? { apiKey, baseURL: env.ANTHROPIC_BASE_URL?.trim() || undefined } : undefined;
}

interface FetchDispatcher {
  dispatch(options: object, handler: object): boolean;
}

/** Where Node's fetch keeps its dispatcher. The number is that of the interface, which changed with undici 8. */
const GLOBAL_DISPATCHER = Symbol.for(
  `undici.globalDispatcher.${Number.parseInt(process.versions.undici ?? '', 10) >= 8 ? 2 : 1}`,
);

/** Node's own, with any proxy that it has, but without the 300 seconds after which it gives up on a reply. */
const UNTIMED_DISPATCHER: FetchDispatcher = {
  dispatch: (options, handler) =>
    (Reflect.get(globalThis, GLOBAL_DISPATCHER) as FetchDispatcher).dispatch(
      { ...options, headersTimeout: 0, bodyTimeout: 0 },
      handler,
    ),
};

/** Sends through the SDK, which retries a 429, a 5xx and a lost connection twice. */
export function sendTo(service: Service, interrupt?: AbortSignal): ClaudeTransport {
  return async (body, seconds) => {
    const { default: Client, APIError, APIConnectionTimeoutError } = await import('@anthropic-ai/sdk');
    // The SDK's own time-out is for one attempt, and it waits for as long as a retry-after header says.
    const timeout = Math.ceil(seconds * 1000);
    const deadline = AbortSignal.timeout(timeout);
    const signal = interrupt ? AbortSignal.any([deadline, interrupt]) : deadline;
    try {
      // Its log would go to stdout, and a redirect would take the key to a host that nobody named.
      const fetchOptions = { redirect: 'manual', dispatcher: UNTIMED_DISPATCHER } as ClientOptions['fetchOptions'];
      const client = new Client({ ...service, timeout, logLevel: 'off', fetchOptions });
      // `parse` would throw on a refusal or a cut-off reply before stop_reason could be read.
      return { message: await client.messages.create(body, { signal }) };
    } catch (thrown) {
      if (interrupt?.aborted) return undefined;
      if (deadline.aborted || thrown instanceof APIConnectionTimeoutError) {
        const cause = `the request timed out after ${count(seconds, 'second')}`;
        return { failure: { cause, fix: 'Run the command again, or raise claude.timeoutSeconds in fhirloom.json.' } };
      }
      if (thrown instanceof SyntaxError) return { message: undefined };
      if (!(thrown instanceof APIError)) return { failure: failureOf(undefined) };
      const { cause, fix } = failureOf(thrown.status);
      const reason = thrown.status === 400 ? reasonIn(thrown.apiMessage, service) : '';
      return { failure: { cause: reason ? `${cause}: ${JSON.stringify(reason)}` : cause, fix } };
    }
  };
}

/** A 400 has many causes, and only its text tells which. Findings are saved, so any key is taken out of it. */
function reasonIn(text: unknown, { apiKey }: Service): string {
  return typeof text === 'string' ? oneLine(text.replaceAll(apiKey, '[key]').replace(/sk-ant-[\w-]+/g, '[key]')) : '';
}

function failureOf(status: number | undefined): Failure {
  if (status === undefined) {
    const fix = 'Check the network, ANTHROPIC_BASE_URL and ANTHROPIC_API_KEY, or give --no-llm.';
    return { cause: 'no connection was made, or it was lost', fix };
  }
  const { cause, fix } = BY_STATUS[status] ?? { cause: 'the service failed', fix: LATER };
  return { cause: `${cause} (HTTP ${status})`, fix };
}
