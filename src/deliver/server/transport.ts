import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../../finding.js';
import { parseJson } from '../../input/json.js';
import type { Value } from '../../input/value.js';
import type { Limits } from '../../project/settings/delivery.js';
import { count } from '../../wording.js';
import { type Secrets, ServiceFailure } from '../failure.js';

export const DEFAULT_RETRIES = 5;

const LONGEST_BACKOFF = 30_000;
const LONGEST_RETRY_AFTER = 120_000;
const MOST_REDIRECTS = 3;

/** Errors that come before any byte of the request has left. */
const NOT_CONNECTED =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$|CERT|^ERR_(SSL|TLS)/;

export interface Request {
  method: 'GET' | 'POST';
  url: string;
  /** Asked anew for each attempt, since a token may run out during the pauses. */
  headers(): Promise<Record<string, string>>;
  body?: string;
  /** Set when doing it twice would store something twice. */
  isOnceOnly?: boolean;
  /** The pause after a 429 that names none, in milliseconds. */
  throttledPause?: number;
}

export interface Reply {
  status: number;
  text: string;
  /** Absent when the text is not JSON. */
  json: Value;
}

/** An attempt that is worth repeating. */
interface Setback {
  cause: string;
  mayHaveArrived: boolean;
  isUnreachable?: boolean;
  /** How long the server wants no request at all, in milliseconds. */
  pause?: number;
}

/** HTTP with a time-out, a rate limit and bounded retries. No request ever leaves the origin that it was made for. */
export class Transport {
  readonly retries: number;
  #nextTurn = 0;
  #pausedUntil = 0;

  constructor(
    private readonly limits: Limits,
    private readonly secrets: Secrets,
  ) {
    this.retries = limits.retries ?? DEFAULT_RETRIES;
  }

  async send(request: Request): Promise<Reply> {
    for (let attempt = 0; ; attempt++) {
      const result = await this.#attempt(request, attempt);
      if ('status' in result) return result;
      const { cause, mayHaveArrived, isUnreachable, pause } = result;
      const isUnsettled = request.isOnceOnly && mayHaveArrived;
      if (pause !== undefined) this.#pausedUntil = Math.max(this.#pausedUntil, performance.now() + pause);
      if (isUnsettled || attempt === this.retries) {
        const tries = isUnsettled ? '' : ` in ${count(attempt + 1, 'attempt')}`;
        const message = `${new URL(request.url).origin} gave no usable answer${tries}: ${cause}`;
        const kind = isUnsettled ? 'unsettled' : isUnreachable ? 'lasting' : 'passing';
        throw new ServiceFailure({ code: 'server-unavailable', message, fix: 'Run again later.' }, kind);
      }
      if (pause === undefined) await sleep(this.backoff(attempt));
    }
  }

  /** The pause after this many earlier retries, in milliseconds. Jitter keeps the workers from returning together. */
  backoff(attempt: number): number {
    const full = Math.min((this.limits.backoffSeconds ?? 0.5) * 1000 * 2 ** attempt, LONGEST_BACKOFF);
    return full * (0.5 + Math.random() / 2);
  }

  async #awaitTurn(): Promise<void> {
    const { requestsPerSecond = Number.POSITIVE_INFINITY } = this.limits;
    do {
      const turn = Math.max(performance.now(), this.#nextTurn, this.#pausedUntil);
      this.#nextTurn = turn + 1000 / requestsPerSecond;
      while (performance.now() < turn) await sleep(turn - performance.now());
    } while (performance.now() < this.#pausedUntil);
  }

  async #attempt(request: Request, attempt: number): Promise<Reply | Setback> {
    await this.#awaitTurn();
    const headers = await request.headers();
    const { timeoutSeconds = 60 } = this.limits;
    let response: Response;
    let text: string;
    try {
      response = await fetchWithinOrigin(request, headers, AbortSignal.timeout(Math.ceil(timeoutSeconds * 1000)));
      text = await response.text();
    } catch (thrown) {
      if (thrown instanceof ServiceFailure) throw thrown;
      const { name, cause = thrown } = thrown as Error;
      if (name === 'TimeoutError') return { cause: `no reply within ${timeoutSeconds} s.`, mayHaveArrived: true };
      const { code = '' } = cause as NodeJS.ErrnoException;
      const isUnreachable = NOT_CONNECTED.test(code);
      const reason = this.secrets.excerpt(messageOf(cause) || code);
      return { cause: `${reason}.`, mayHaveArrived: !isUnreachable, isUnreachable };
    }
    const { status } = response;
    if (!isTransient(status)) return { status, text, json: jsonOf(text) };
    const unnamed = status === 429 ? (request.throttledPause ?? this.backoff(attempt)) : undefined;
    const pause = retryAfter(response) ?? unnamed;
    return { cause: `HTTP ${status} ${this.secrets.excerpt(text)}`.trim(), mayHaveArrived: status !== 429, pause };
  }
}

export const isTransient = (status: number): boolean => status === 408 || status === 429 || status >= 500;

async function fetchWithinOrigin(
  request: Request,
  headers: Record<string, string>,
  signal: AbortSignal,
): Promise<Response> {
  const { method, body } = request;
  let url = new URL(request.url);
  for (let redirects = 0; ; redirects++) {
    const response = await fetch(url, { method, headers, body, signal, redirect: 'manual' });
    if (response.status < 300 || response.status >= 400) return response;
    await response.body?.cancel();
    const location = response.headers.get('location');
    const next = location !== null && URL.canParse(location, url.href) ? new URL(location, url) : undefined;
    const keepsMethod = method === 'GET' || response.status !== 303;
    if (next?.origin !== url.origin || !keepsMethod || redirects === MOST_REDIRECTS) {
      const message = `${url.origin} redirects to ${next?.origin ?? 'nowhere'} (HTTP ${response.status}). That is not followed.`;
      throw new ServiceFailure({ code: 'foreign-address', message, fix: "Give the service's final address." });
    }
    url = next;
  }
}

function retryAfter({ headers }: Response): number | undefined {
  const text = headers.get('retry-after') ?? '';
  const pause = /^\d+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return Number.isNaN(pause) ? undefined : Math.min(Math.max(pause, 0), LONGEST_RETRY_AFTER);
}

function jsonOf(text: string): Value {
  try {
    return parseJson(text);
  } catch (thrown) {
    if (thrown instanceof InputError) return undefined;
    throw thrown;
  }
}
