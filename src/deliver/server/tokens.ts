import { randomUUID } from 'node:crypto';
import type { GoogleAuth } from 'google-auth-library';
import { messageOf } from '../../finding.js';
import { loadPeer, type Secrets, ServiceFailure } from '../failure.js';
import { textAt } from '../resource.js';
import { isInTheClear, isLoopback } from './address.js';
import type { ClientProof, Credentials, OAuthClient, TokenConventions } from './credentials.js';
import { isHeaderSafe, rejectCredentials } from './credentials.js';
import type { Transport } from './transport.js';

/** SatuSehat allows one attempt a minute after a failed one, and no server likes more. */
const PAUSE_AFTER_REFUSAL = 60_000;
const GOOGLE_SCOPE = 'https://www.googleapis.com/auth/cloud-healthcare';
const SMART_SCOPE = 'system/*.read system/*.write';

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
  if (credentials && 'isGoogle' in credentials) return googleTokens(setting);
  setting.secrets.add(credentials?.token);
  return { current: async () => credentials?.token, discard: () => false };
}

/** Google's application default credentials. Its library renews the token in time. */
function googleTokens({ base, secrets }: TokenContext): TokenSource {
  if (!new URL(base).hostname.endsWith('.googleapis.com') && !isLoopback(base))
    rejectCredentials("Google's credentials open much more than a FHIR store, so they go only to googleapis.com.");
  const connect = async (): Promise<GoogleAuth> => {
    const library = await loadPeer(
      () => import('google-auth-library'),
      'FHIRLOOM_AUTH=google',
      'google-auth-library@10',
    );
    // With a project's name at hand, the library does not ask gcloud or a metadata server for one.
    return new library.GoogleAuth({ scopes: GOOGLE_SCOPE, projectId: /\/projects\/([^/]+)/.exec(base)?.[1] ?? '-' });
  };
  let auth: Promise<GoogleAuth> | undefined;
  let current: string | undefined;
  return {
    async current() {
      auth ??= connect();
      current = await (await auth).getAccessToken().then(
        (token) => token ?? undefined,
        (thrown: unknown) => {
          const message = `Google gave no token: ${secrets.excerpt(messageOf(thrown))}`;
          throw new ServiceFailure({ code: 'not-authorised', message, fix: 'Check GOOGLE_APPLICATION_CREDENTIALS.' });
        },
      );
      secrets.add(current);
      return current;
    },
    discard(token) {
      if (token === current) [auth, current] = [undefined, undefined];
      return true;
    },
  };
}

/** The client credentials grant. All workers share one token, and one request for the next. */
class OAuthTokens implements TokenSource {
  #url: string | undefined;
  #pending?: Promise<string>;
  #token?: string;
  #goodUntil = 0;

  constructor(
    private readonly credentials: OAuthClient & ClientProof,
    private readonly setting: TokenContext,
  ) {
    this.#url = credentials.tokenUrl ?? setting.conventions.url?.(setting.base);
    if (!('clientSecret' in credentials)) return;
    // A secret must not go to an address that only the server has named. An assertion is of use at that address alone.
    if (this.#url === undefined) rejectCredentials('Client credentials need FHIRLOOM_TOKEN_URL.');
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

  async #discover(): Promise<string> {
    const { base, transport } = this.setting;
    const headers = async (): Promise<Record<string, string>> => ({ accept: 'application/json' });
    const { json } = await transport.send({
      method: 'GET',
      url: `${base}/.well-known/smart-configuration`,
      headers,
      isAside: true,
    });
    const url = textAt(json, 'token_endpoint') ?? '';
    if (/^https?:/.test(url) && URL.canParse(url) && !isInTheClear(url)) return url;
    const message = 'The server names no safe token endpoint in its SMART configuration.';
    throw new ServiceFailure({ code: 'not-authorised', message, fix: 'Set FHIRLOOM_TOKEN_URL.' });
  }

  /** What shows the server who asks: fields of the form, or a header. */
  async #proof(url: string): Promise<{ fields: Record<string, string>; authorization?: string }> {
    const {
      credentials,
      setting: { secrets },
    } = this;
    const { clientId } = credentials;
    if ('clientSecret' in credentials) {
      const basic = btoa(`${encodeURIComponent(clientId)}:${encodeURIComponent(credentials.clientSecret)}`);
      secrets.add(basic);
      if (credentials.usesBasic) return { fields: {}, authorization: `Basic ${basic}` };
      return { fields: { client_id: clientId, client_secret: credentials.clientSecret } };
    }
    const { SignJWT } = await import('jose');
    const assertion = await new SignJWT({ iss: clientId, sub: clientId, aud: url, jti: randomUUID() })
      .setProtectedHeader({ alg: credentials.algorithm, kid: credentials.keyId, typ: 'JWT' })
      .setExpirationTime('4m')
      .sign(credentials.key);
    secrets.add(assertion);
    const kind = 'urn:ietf:params:oauth:client-assertion-type:jwt-bearer';
    return { fields: { scope: SMART_SCOPE, client_assertion_type: kind, client_assertion: assertion } };
  }

  async #request(): Promise<string> {
    const { scope } = this.credentials;
    const { transport, secrets, conventions } = this.setting;
    this.#url ??= await this.#discover();
    const { fields, authorization } = await this.#proof(this.#url);
    const form = new URLSearchParams({
      ...(!new URL(this.#url).searchParams.has('grant_type') && { grant_type: 'client_credentials' }),
      ...fields,
      ...(scope && { scope }),
    });
    const { status, json } = await transport.send({
      method: 'POST',
      url: this.#url,
      headers: async () => ({
        accept: 'application/json',
        'content-type': 'application/x-www-form-urlencoded',
        ...(authorization && { authorization }),
      }),
      body: form.toString(),
      throttledPause: conventions.throttledPause,
      isAside: true,
    });
    const token = textAt(json, 'access_token');
    secrets.add(token);
    if (status !== 200 || !token || !isHeaderSafe(token)) {
      const reason = secrets.excerpt(textAt(json, 'error') ?? textAt(json, 'issue.details.text') ?? '', 100);
      const message = `${new URL(this.#url).origin} gave no token (HTTP ${`${status} ${reason}`.trim()}).`;
      const fix = `Check FHIRLOOM_CLIENT_ID, ${'key' in this.credentials ? 'FHIRLOOM_PRIVATE_KEY, FHIRLOOM_KEY_ID' : 'FHIRLOOM_CLIENT_SECRET'} and FHIRLOOM_TOKEN_URL.`;
      throw new ServiceFailure({ code: 'not-authorised', message, fix });
    }
    // SatuSehat writes the lifetime as a string. The last tenth is left unused.
    this.#goodUntil = performance.now() + (Number(textAt(json, 'expires_in')) || Number.POSITIVE_INFINITY) * 900;
    this.#token = token;
    return token;
  }
}
