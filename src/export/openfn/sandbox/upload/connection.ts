import { type ExactResource, objectsAt, textAt, textsAt } from '../../../../deliver/resource.js';
import type { Value } from '../../../../input/value.js';
import type { AssigningServer } from '../../../../targets/target.js';

/** What a job knows of a server that gives the ids itself. */
export interface JobServer
  extends Pick<
    AssigningServer,
    'title' | 'mediaType' | 'neededForPatient' | 'programmes' | 'registeredTypes' | 'ownSystemPrefix'
  > {
  /** The name of its target. */
  target: string;
  /** From the server's host. */
  tokenPath: string;
  /** The types of the template's resources with `mergeWithExistingData`. */
  mergedTypes: string[];
}

/** The credential of OpenFn's FHIR adaptor. The user name and the password are the client's id and secret. */
export interface AdaptorCredential {
  baseUrl?: string;
  apiPath?: string;
  username?: string;
  password?: string;
  access_token?: string;
}

type JobQuery = Record<string, string>;

/** The FHIR adaptor's operation `request`. */
export type AdaptorRequest = (
  method: string,
  path: string,
  options: { headers: Record<string, string>; query?: JobQuery; body?: string; errors: false },
) => (state: { configuration: AdaptorCredential }) => Promise<{ data: Value; response: { statusCode: number } }>;

export interface ServerReply {
  status: number;
  json?: Value;
}

const MOST_PAGES = 20;

/** The server's own words, wherever it puts them. */
export function complaintIn({ status, json }: ServerReply): string {
  const issues = objectsAt(json, 'issue').map((issue) =>
    [...textsAt(issue, 'expression'), textAt(issue, 'details.text') ?? textAt(issue, 'diagnostics')].join(': '),
  );
  return [`(${status})`, ...issues, ...textsAt(json, 'message'), ...textsAt(json, 'create_patient.message')].join(' ');
}

function queryOf(url: string): JobQuery {
  const pairs = url.slice(url.indexOf('?') + 1).split('&');
  return Object.fromEntries(pairs.map((pair) => pair.replaceAll('+', ' ').split(/=(.*)/, 2).map(decodeURIComponent)));
}

/** Requests to the credential's host, and to no other. */
export class JobConnection {
  #token: string | undefined;

  constructor(
    readonly server: JobServer,
    private readonly credential: AdaptorCredential,
    private readonly request: AdaptorRequest,
  ) {
    this.#token = credential.access_token;
  }

  async post(path: string, body: string): Promise<ServerReply> {
    return this.#authorised('POST', path, { body });
  }

  async read(type: string, id: string): Promise<ExactResource | undefined> {
    const reply = await this.#authorised('GET', `${type}/${id}`, {});
    return reply.status === 404 ? undefined : this.#expect(type, reply);
  }

  async search(type: string, first: JobQuery): Promise<ExactResource[]> {
    const found: ExactResource[] = [];
    let query = first;
    for (let page = 0; page < MOST_PAGES; page++) {
      const bundle = this.#expect('Bundle', await this.#authorised('GET', type, { query }));
      const resources = objectsAt(bundle, 'entry.resource').filter(({ resourceType }) => resourceType === type);
      found.push(...resources);
      const next = objectsAt(bundle, 'link').find(({ relation }) => relation === 'next');
      if (!next || resources.length === 0) return found;
      query = queryOf(textAt(next, 'url') ?? '');
    }
    throw new Error(`${this.server.title} has more than ${MOST_PAGES} pages of ${type} for one search.`);
  }

  /** A failed search must never pass for an empty one. */
  #expect(type: string, reply: ServerReply): ExactResource {
    if (reply.status < 300 && textAt(reply.json, 'resourceType') === type) return reply.json as ExactResource;
    throw new Error(`${this.server.title} did not answer with a ${type}: ${complaintIn(reply)}`);
  }

  async #authorised(method: string, path: string, options: { query?: JobQuery; body?: string }): Promise<ServerReply> {
    this.#token ??= await this.#newToken();
    const { mediaType } = this.server;
    const headers = { Authorization: `Bearer ${this.#token}`, accept: mediaType, 'content-type': mediaType };
    return this.#send(this.request(method, path, { ...options, headers, errors: false }), this.credential.apiPath);
  }

  /** It is asked for once, since a failed attempt blocks the next for a minute. */
  async #newToken(): Promise<string> {
    const { username, password } = this.credential;
    const { title, tokenPath } = this.server;
    if (!username || !password)
      throw new Error(`The credential needs ${title}'s client id as its username, and the secret as its password.`);
    const body = `client_id=${encodeURIComponent(username)}&client_secret=${encodeURIComponent(password)}`;
    const headers = { accept: 'application/json', 'content-type': 'application/x-www-form-urlencoded' };
    const { status, json } = await this.#send(this.request('POST', tokenPath, { body, headers, errors: false }));
    const token = status < 300 && textAt(json, 'access_token');
    // The reply is not quoted, since it may repeat the secret.
    if (!token) throw new Error(`${title} gave no token (${status}). Check the credential, and wait a minute.`);
    return token;
  }

  async #send(operation: ReturnType<AdaptorRequest>, apiPath?: string): Promise<ServerReply> {
    try {
      const { data, response } = await operation({ configuration: { baseUrl: this.credential.baseUrl, apiPath } });
      return { status: response.statusCode, json: JSON.parse(JSON.stringify(data ?? null)) };
    } catch (thrown) {
      // The adaptor throws for a reply that is not JSON, with its status as the code.
      const { code } = Object(thrown);
      if (typeof code === 'number') return { status: code };
      throw thrown;
    }
  }
}
