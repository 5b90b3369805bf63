import { setTimeout as sleep } from 'node:timers/promises';
import { InputError, messageOf } from '../../finding.js';
import { parseJson } from '../../input/json.js';
import type { Value } from '../../input/value.js';
import type { Limits } from '../../project/settings/delivery.js';
import { count } from '../../wording.js';
import { type Secrets, ServiceFailure } from '../failure.js';
import { formatDuration } from '../progress.js';
import { Pace } from './pace.js';

export const DEFAULT_RETRIES = 5;

const LONGEST_BACKOFF = 30_000;
const LONGEST_RETRY_AFTER = 120_000;
const MOST_REDIRECTS = 3;
/** A quota by the minute has come round twice in this time. */
const QUOTA_WAIT_SECONDS = 150;
/** A person hears of a wait that is longer than the first, and at most once in the second. */
const [LONG_WAIT, BETWEEN_NOTES] = [2000, 10_000];

/** Errors that come before any byte of the request has left. */
const NOT_CONNECTED =
  /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|E(HOST|NET)UNREACH|UND_ERR_CONNECT_TIMEOUT)$|CERT|^ERR_(SSL|TLS)/;

export interface Request {
  method: 'GET' | 'POST' | 'PUT' | 'PATCH';
  url: string;
  /** Asked anew for each attempt, since a token may run out during the pauses. */
  headers(): Promise<Record<string, string>>;
  body?: string;
  /** Set when doing it twice would store something twice. */
  isOnceOnly?: boolean;
  /** Asked just before the request leaves. It throws to keep the request back. */
  guard?(): Promise<void>;
  /** A request for a token or for metadata, whose faults are the caller's to judge, and which says nothing of a quota when it passes. */
  isAside?: boolean;
  /** The pause after a 429 that names none, in milliseconds. */
  throttledPause?: number;
}

export interface Reply {
  status: number;
  text: string;
  /** Absent when the text is not JSON. */
  json: Value;
  etag?: string;
}

/** An attempt that is worth repeating. */
interface Setback {
  cause: string;
  mayHaveArrived: boolean;
  isUnreachable?: boolean;
  /** How long the server wants no request at all, in milliseconds. */
  pause?: number;
  reply?: Reply;
}

/** HTTP with a time-out, a rate limit and bounded retries. No request ever leaves the origin that it was made for. */
export class Transport {
  readonly retries: number;
  readonly #pace: Pace;
  #hasPassed = false;
  #notedAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly limits: Limits,
    private readonly secrets: Secrets,
    private readonly say: (note: string) => void = () => {},
  ) {
    this.retries = limits.retries ?? DEFAULT_RETRIES;
    const leastGap = 1000 / (limits.requestsPerSecond ?? Number.POSITIVE_INFINITY);
    const onWait = (wait: number): void =>
      this.#noteWait(wait > leastGap ? wait : 0, 'the server limits how fast it is asked');
    this.#pace = new Pace(leastGap, Math.max(this.#firstBackoff, 1), onWait);
  }

  async send(request: Request): Promise<Reply> {
    const { origin } = new URL(request.url);
    const { quotaWaitSeconds = QUOTA_WAIT_SECONDS } = this.limits;
    for (let attempt = 0; ; ) {
      const leftAt = await this.#pace.turn();
      const result = await this.#attempt(request);
      if ('status' in result) {
        this.#hasPassed ||= !request.isAside;
        this.#pace.passed();
        return result;
      }
      const { cause, mayHaveArrived, isUnreachable, pause, reply } = result;
      if (pause !== undefined) this.#pace.pause(pause);
      // A quota is waited out, unless the user's own number of retries has not seen one request pass.
      if (
        reply?.status === 429 &&
        request.throttledPause === undefined &&
        (this.#hasPassed || this.limits.retries === undefined)
      ) {
        if (this.#pace.refused(leftAt) <= quotaWaitSeconds * 1000) continue;
        this.#pace.release();
        const message = `${origin} has refused every request for ${formatDuration(quotaWaitSeconds)}: ${cause}`;
        const fix = 'Run again when its quota allows, or raise delivery.quotaWaitSeconds.';
        throw new ServiceFailure({ code: 'server-unavailable', message, fix });
      }
      const isUnsettled = request.isOnceOnly && mayHaveArrived;
      if (isUnsettled || attempt === this.retries) {
        if (request.isAside && !isUnreachable) return reply ?? { status: 504, text: cause, json: undefined };
        const tries = isUnsettled ? '' : ` in ${count(attempt + 1, 'attempt')}`;
        const message = `${origin} gave no usable answer${tries}: ${cause}`;
        const kind = isUnsettled ? 'unsettled' : isUnreachable ? 'lasting' : 'passing';
        throw new ServiceFailure({ code: 'server-unavailable', message, fix: 'Run again later.' }, kind);
      }
      if (pause === undefined) await this.backOff(attempt, cause);
      attempt++;
    }
  }

  /** Waits after this many earlier retries. Jitter keeps the workers from returning together. */
  async backOff(attempt: number, cause: string): Promise<void> {
    const wait = Math.min(this.#firstBackoff * 2 ** attempt, LONGEST_BACKOFF) * (0.5 + Math.random() / 2);
    this.#noteWait(wait, `a request failed (${cause.replace(/\.$/, '')})`);
    await sleep(wait);
  }

  get #firstBackoff(): number {
    return (this.limits.backoffSeconds ?? 0.5) * 1000;
  }

  #noteWait(wait: number, why: string): void {
    if (wait >= LONG_WAIT) this.#note(`Waiting ${formatDuration(wait / 1000)}, since ${why}.`);
  }

  #note(note: string): void {
    if (performance.now() - this.#notedAt < BETWEEN_NOTES) return;
    this.#notedAt = performance.now();
    this.say(note);
  }

  async #attempt(request: Request): Promise<Reply | Setback> {
    const headers = await request.headers();
    await request.guard?.();
    const { timeoutSeconds = 60 } = this.limits;
    const slow = setInterval(
      () => this.#note(`Waiting for the server's reply, for up to ${timeoutSeconds} s.`),
      BETWEEN_NOTES,
    );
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
    } finally {
      clearInterval(slow);
    }
    const { status } = response;
    const reply = { status, text, json: jsonOf(text), etag: response.headers.get('etag') ?? undefined };
    if (!isTransient(status)) return reply;
    const pause = retryAfter(response) ?? (status === 429 ? request.throttledPause : undefined);
    const cause = `HTTP ${status} ${this.secrets.excerpt(text)}`.trim();
    return { cause, mayHaveArrived: status !== 429, pause, reply };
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
