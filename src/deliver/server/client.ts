import { isObject, textOf } from '../../input/value.js';
import type { Limits } from '../../project/settings/delivery.js';
import { Secrets, ServiceFailure } from '../failure.js';
import { addressOf, type ExactResource, type Identifier, isId, objectsAt, textAt } from '../resource.js';
import { Undeliverable } from '../submission.js';
import type { Credentials, TokenConventions } from './credentials.js';
import { objectionsIn } from './objections.js';
import type { TokenSource } from './tokens.js';
import { tokenSource } from './tokens.js';
import { type Reply, type Request, Transport } from './transport.js';

const MOST_PAGES = 200;
const MOST_RENEWALS = 3;

export interface Connection {
  /** The FHIR base, without a slash at its end. */
  server: string;
  credentials?: Credentials;
  limits: Limits;
  /** Tells a person of a long wait. */
  say?(note: string): void;
}

export interface ServerConventions {
  mediaType: string;
  token: TokenConventions;
  /** The search for a patient's resources of one type. */
  patientSearch(type: string, patient: string): Search;
  /** Further headers for every request. */
  headers?: Record<string, string>;
  /** How many matches to ask for on one page, if the server lets a client say. */
  pageSize?: number;
}

/** A list of values finds what has any of them. */
export type Search = Record<string, string | Identifier | (string | Identifier)[]>;

/** In a search, a comma means "or", and a bar and a dollar sign part a value (R4 search, "Escaping Search Parameters"). */
function searchValue(value: string | Identifier): string {
  if (typeof value !== 'string') return `${searchValue(value.system)}|${searchValue(value.value)}`;
  return value.toWellFormed().replace(/[\\,|$]/g, '\\$&');
}

interface WriteOptions extends Partial<Pick<Request, 'method' | 'guard'>> {
  mediaType?: string;
  /** The version that the write is to replace. */
  version?: string;
}

/** The server does not know the search. */
export class UnsupportedSearch extends Undeliverable {}

/** The credentials are good, and do not reach this far. */
class Forbidden extends ServiceFailure {}

export class FhirClient {
  readonly secrets = new Secrets();
  readonly transport: Transport;
  readonly #base: string;
  readonly #tokens: TokenSource;

  constructor(
    { server, credentials, limits, say }: Connection,
    readonly conventions: ServerConventions,
  ) {
    this.#base = server;
    this.transport = new Transport(limits, this.secrets, say);
    const { transport, secrets } = this;
    this.#tokens = tokenSource(credentials, { base: server, conventions: conventions.token, transport, secrets });
  }

  /** Nothing when the server has no such resource, or has deleted it. */
  async read(type: string, id: string): Promise<ExactResource | undefined> {
    if (!isId(id)) return undefined;
    const reply = await this.#send({ method: 'GET', url: `${this.#base}/${type}/${id}` });
    if (reply.status === 404 || reply.status === 410) return undefined;
    if (reply.status >= 400) throw new Undeliverable('rejected', objectionsIn(reply, [], this.secrets));
    return this.expect(type, reply);
  }

  /** Every match, from all pages: a part of them could hide the second candidate that makes a match uncertain. */
  async search(
    type: string,
    search: Search,
    { mayBeUnknown = false, isBounded = false } = {},
  ): Promise<ExactResource[]> {
    const query = Object.entries(search).map(
      ([name, values]) =>
        `${name}=${[values]
          .flat()
          .map((value) => encodeURIComponent(searchValue(value)))
          .join()}`,
    );
    if (this.conventions.pageSize) query.push(`_count=${this.conventions.pageSize}`);
    const found = new Map<string, ExactResource>();
    let url: string | undefined = `${this.#base}/${type}?${query.join('&')}`;
    for (let pages = 0; url !== undefined; pages++) {
      if (pages === MOST_PAGES) {
        const message = `A search for ${type} has more than ${MOST_PAGES} pages.`;
        throw new ServiceFailure({ code: 'unexpected-reply', message }, 'passing');
      }
      const reply = await this.#send({ method: 'GET', url });
      if ([400, 414, 422].includes(reply.status))
        throw new (pages > 0 ? Undeliverable : UnsupportedSearch)('rejected', objectionsIn(reply, [], this.secrets));
      if (reply.status === 404 && mayBeUnknown) throw new UnsupportedSearch('rejected', []);
      const page = this.expect('Bundle', reply);
      for (const resource of objectsAt(page, 'entry.resource')) {
        if (resource.resourceType === type && isId(textOf(resource.id))) found.set(addressOf(resource), resource);
      }
      url = this.#nextPage(page, url);
      if (isBounded && (url !== undefined || Number(page.total) > found.size))
        throw new UnsupportedSearch('rejected', []);
    }
    return [...found.values()];
  }

  /** Nothing when the server does not know the search or does not allow it, or when one that `isBounded` fills more than a page. */
  searchIfAble(type: string, search: Search, { isBounded = false } = {}): Promise<ExactResource[] | undefined> {
    return this.search(type, search, { mayBeUnknown: true, isBounded }).catch((thrown: unknown) => {
      if (thrown instanceof UnsupportedSearch || thrown instanceof Forbidden) return undefined;
      throw thrown;
    });
  }

  /** What the server says of itself, if it does. Only a server that cannot be reached at all is a failure. */
  async capabilities(): Promise<ExactResource | undefined> {
    const headers = async (): Promise<Record<string, string>> => this.#headers(await this.#tokens.current(), false);
    const reply = await this.transport.send({ method: 'GET', url: `${this.#base}/metadata`, headers, isAside: true });
    return isObject(reply.json) && reply.json.resourceType === 'CapabilityStatement' ? reply.json : undefined;
  }

  /** Writes to a path, or with an empty one to the base. A write that may have arrived is never repeated blindly. */
  write(path: string, body: string, { method = 'POST', guard, mediaType, version }: WriteOptions = {}): Promise<Reply> {
    const url = path ? `${this.#base}/${path}` : this.#base;
    const more = { ...(mediaType && { 'content-type': mediaType }), ...(version && { 'if-match': `W/"${version}"` }) };
    return this.#send({ method, url, body, isOnceOnly: true, guard }, more);
  }

  /** The reply's resource. A proxy's or a portal's page must never pass for a server's consent. */
  expect(type: string, { status, json, text }: Reply): ExactResource {
    if (status < 300 && isObject(json) && json.resourceType === type) return json;
    const message =
      `The server's reply is not a FHIR ${type}: HTTP ${status} ${this.secrets.excerpt(text, 120)}`.trim();
    throw new ServiceFailure({ code: 'unexpected-reply', message, fix: 'Check that --server is the FHIR base URL.' });
  }

  #nextPage(page: ExactResource, current: string): string | undefined {
    const next = objectsAt(page, 'link').find(({ relation }) => relation === 'next');
    const link = textAt(next, 'url');
    if (link === undefined) return undefined;
    const url = URL.canParse(link, current) ? new URL(link, current) : undefined;
    if (url?.origin === new URL(this.#base).origin) return url.href;
    const message = `The next page of a search is at ${url?.origin ?? 'no address'}, not on the server. That is not followed.`;
    const fix = 'Give --server the address that the server calls its own, or correct that on the server.';
    throw new ServiceFailure({ code: 'foreign-address', message, fix });
  }

  #headers(token: string | undefined, hasBody: boolean): Record<string, string> {
    const { mediaType } = this.conventions;
    return {
      accept: mediaType,
      ...this.conventions.headers,
      // A cached search would not show the Patient that the record before has just created.
      ...(hasBody ? { 'content-type': mediaType } : { 'cache-control': 'no-cache' }),
      ...(token && { authorization: `Bearer ${token}` }),
    };
  }

  async #send(request: Omit<Request, 'headers'>, more: Record<string, string> = {}): Promise<Reply> {
    let token: string | undefined;
    const headers = async (): Promise<Record<string, string>> => {
      token = await this.#tokens.current();
      return { ...this.#headers(token, request.body !== undefined), ...more };
    };
    for (let renewals = 0; ; renewals++) {
      const reply = await this.transport.send({ ...request, headers });
      if (reply.status === 403) {
        const [refusal] = objectionsIn(reply, [], this.secrets);
        const fix = 'Check the credentials, and that they may read, search, create and update these resources.';
        throw new Forbidden({ code: 'not-authorised', message: refusal?.message ?? '', fix });
      }
      if (reply.status !== 401) return reply;
      if (renewals < MOST_RENEWALS && this.#tokens.discard(token)) continue;
      const message = `The server ${token ? 'does not accept the token' : 'asks for credentials'} (HTTP 401).`;
      const fix = 'Set FHIRLOOM_TOKEN, or FHIRLOOM_CLIENT_ID and FHIRLOOM_CLIENT_SECRET, for this server.';
      throw new ServiceFailure({ code: 'not-authorised', message, fix });
    }
  }
}
