import { rejectInput } from '../../finding.js';
import { type Secrets, ServiceFailure } from '../failure.js';
import { textAt } from '../resource.js';
import { parseAddress } from './address.js';
import type { Transport } from './transport.js';

/** SatuSehat allows one attempt a minute after a failed one, and no server likes more. */
const PAUSE_AFTER_REFUSAL = 60_000;

export type Variables = Readonly<Record<string, string | undefined>>;

interface ClientCredentials {
  clientId: string;
  clientSecret: string;
  tokenUrl?: string;
  scope?: string;
  usesBasic: boolean;
}

export type Credentials = { token: string } | ClientCredentials;

/** How a kind of server hands out tokens, where that is known from its base. */
export interface TokenConventions {
  url?(base: string): string;
  throttledPause?: number;
}

export const isHeaderSafe = (token: string): boolean => /^[\x21-\x7e]+$/.test(token);

function rejectCredentials(message: string): never {
  return rejectInput({ code: 'invalid-credentials', message, fix: 'docs/production.md lists the variables.' });
}

export function readCredentials(variables: Variables): Credentials | undefined {
  const [token, clientId, clientSecret, tokenUrl, scope, method = 'post'] = [
    'TOKEN',
    'CLIENT_ID',
    'CLIENT_SECRET',
    'TOKEN_URL',
    'SCOPE',
    'CLIENT_AUTH',
  ].map((name) => variables[`FHIRLOOM_${name}`]?.trim() || undefined);
  if (token && (clientId || clientSecret)) rejectCredentials('Set FHIRLOOM_TOKEN or client credentials, not both.');
  if (token) return isHeaderSafe(token) ? { token } : rejectCredentials('FHIRLOOM_TOKEN must be the token alone.');
  if (!clientId && !clientSecret) return undefined;
  if (!clientId || !clientSecret)
    return rejectCredentials('FHIRLOOM_CLIENT_ID and FHIRLOOM_CLIENT_SECRET go together.');
  if (method !== 'post' && method !== 'basic') rejectCredentials('FHIRLOOM_CLIENT_AUTH must be post or basic.');
  const url = tokenUrl && parseAddress(tokenUrl, 'FHIRLOOM_TOKEN_URL').href;
  return { clientId, clientSecret, tokenUrl: url, scope, usesBasic: method === 'basic' };
}

export interface TokenSource {
  current(): Promise<string | undefined>;
  /** Gives up a token that the server refused. False when no other can be had. */
  discard(token: string | undefined): boolean;
}

interface TokenContext {
  base: string;
  conventions: TokenConventions;
  transport: Transport;
  secrets: Secrets;
}

export function tokenSource(credentials: Credentials | undefined, setting: TokenContext): TokenSource {
  if (credentials && 'clientId' in credentials) return new OAuthTokens(credentials, setting);
  setting.secrets.add(credentials?.token);
  return { current: async () => credentials?.token, discard: () => false };
}

/** The client credentials grant. All workers share one token, and one request for the next. */
class OAuthTokens implements TokenSource {
  readonly #url: string;
  #pending?: Promise<string>;
  #token?: string;
  #goodUntil = 0;

  constructor(
    private readonly credentials: ClientCredentials,
    private readonly setting: TokenContext,
  ) {
    this.#url =
      credentials.tokenUrl ??
      setting.conventions.url?.(setting.base) ??
      rejectCredentials('Client credentials need FHIRLOOM_TOKEN_URL.');
    setting.secrets.add(credentials.clientSecret);
  }

  current(): Promise<string> {
    if (!this.#pending || performance.now() >= this.#goodUntil) {
      this.#token = undefined;
      this.#goodUntil = Number.POSITIVE_INFINITY;
      this.#pending = this.#request().catch((thrown: unknown) => {
        this.#goodUntil = performance.now() + PAUSE_AFTER_REFUSAL;
        throw thrown instanceof ServiceFailure ? new ServiceFailure(thrown.finding) : thrown;
      });
    }
    return this.#pending;
  }

  discard(token: string | undefined): boolean {
    if (token === this.#token) this.#goodUntil = 0;
    return true;
  }

  async #request(): Promise<string> {
    const { clientId, clientSecret, scope, usesBasic } = this.credentials;
    const { transport, secrets, conventions } = this.setting;
    const basic = btoa(`${encodeURIComponent(clientId)}:${encodeURIComponent(clientSecret)}`);
    secrets.add(basic);
    const form = new URLSearchParams({
      ...(!new URL(this.#url).searchParams.has('grant_type') && { grant_type: 'client_credentials' }),
      ...(!usesBasic && { client_id: clientId, client_secret: clientSecret }),
      ...(scope && { scope }),
    });
    const { status, json } = await transport.send({
      method: 'POST',
      url: this.#url,
      headers: async () => ({
        accept: 'application/json',
        'content-type': 'application/x-www-form-urlencoded',
        ...(usesBasic && { authorization: `Basic ${basic}` }),
      }),
      body: form.toString(),
      throttledPause: conventions.throttledPause,
    });
    const token = textAt(json, 'access_token');
    secrets.add(token);
    if (status !== 200 || !token || !isHeaderSafe(token)) {
      const reason = secrets.excerpt(textAt(json, 'error') ?? textAt(json, 'issue.details.text') ?? '', 100);
      const message = `${new URL(this.#url).origin} gave no token (HTTP ${`${status} ${reason}`.trim()}).`;
      const fix = 'Check FHIRLOOM_CLIENT_ID, FHIRLOOM_CLIENT_SECRET and FHIRLOOM_TOKEN_URL.';
      throw new ServiceFailure({ code: 'not-authorised', message, fix });
    }
    // SatuSehat writes the lifetime as a string. The last tenth is left unused.
    this.#goodUntil = performance.now() + (Number(textAt(json, 'expires_in')) || Number.POSITIVE_INFINITY) * 900;
    this.#token = token;
    return token;
  }
}
