import { z } from 'zod';
import { messageOf } from '../../finding.js';

export interface Endpoint {
  /** The server's FHIR base. */
  url: string;
  timeoutSeconds: number;
  token?: string;
}

export interface OperationCall {
  path: string;
  query?: Record<string, string>;
  /** With a resource, the call is a POST. */
  body?: object;
}

/** Its message completes "The terminology server …". */
export class ServerFailure extends Error {}

const FHIR_JSON = 'application/fhir+json';
const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
const MOST_REDIRECTS = 3;
const MOST_BYTES = 1_000_000;
/** With an OperationOutcome, these are how a working server says that it does not have a system. */
const REFUSALS = [400, 404, 422];

export const outcomeSchema = z.object({
  resourceType: z.literal('OperationOutcome'),
  issue: z.array(
    z.object({
      severity: z.string().optional(),
      details: z.object({ coding: z.array(z.object({ code: z.string().optional() })).optional() }).optional(),
    }),
  ),
});

/** One call of a terminology server. Nothing when the server works, and lacks what the call is about. */
export async function callOperation(
  endpoint: Endpoint,
  { path, query = {}, body }: OperationCall,
): Promise<{ json: unknown } | undefined> {
  const url = new URL(endpoint.url);
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/${path}`;
  for (const [name, value] of Object.entries(query)) url.searchParams.set(name, value);
  if (endpoint.token && url.protocol !== 'https:' && !LOOPBACK.test(url.hostname)) {
    throw new ServerFailure('is not asked, because its token would travel unencrypted');
  }
  const signal = AbortSignal.timeout(Math.ceil(endpoint.timeoutSeconds * 1000));
  const headers = {
    accept: FHIR_JSON,
    ...(body && { 'content-type': FHIR_JSON }),
    ...(endpoint.token && { authorization: `Bearer ${endpoint.token}` }),
  };
  try {
    const response = await send(url, { headers, signal, ...(body && { method: 'POST', body: JSON.stringify(body) }) });
    const json = await jsonOf(response);
    if (REFUSALS.includes(response.status) && outcomeSchema.safeParse(json).success) return undefined;
    if (response.status !== 200) throw new ServerFailure(`answers with HTTP ${response.status}`);
    return { json };
  } catch (thrown) {
    if (thrown instanceof ServerFailure) throw thrown;
    if (signal.aborted) throw new ServerFailure(`did not answer within ${endpoint.timeoutSeconds} s`);
    const cause = (thrown as { cause?: NodeJS.ErrnoException }).cause;
    throw new ServerFailure(`cannot be reached (${cause?.code ?? messageOf(cause ?? 'the request is not valid')})`);
  }
}

/** Without the query, which may hold a key. */
export function nameOfServer({ url }: Endpoint): string {
  const { origin, pathname } = new URL(url);
  return origin + pathname.replace(/\/+$/, '');
}

async function send(url: URL, request: RequestInit, redirects = 0): Promise<Response> {
  const response = await fetch(url, { ...request, redirect: 'manual' });
  const location = response.headers.get('location');
  if (location === null || response.status < 300 || response.status > 399) return response;
  await response.body?.cancel();
  const next = new URL(location, url);
  if (next.origin !== url.origin) throw new ServerFailure(`redirects to ${next.origin}, which is not followed`);
  if (redirects === MOST_REDIRECTS) throw new ServerFailure('redirects without end');
  return send(next, request, redirects + 1);
}

/** Nothing when the body is not JSON. */
async function jsonOf({ body }: Response): Promise<unknown> {
  const chunks: Uint8Array[] = [];
  let size = 0;
  for await (const chunk of body ?? []) {
    size += chunk.length;
    if (size > MOST_BYTES) throw new ServerFailure('sends an answer of more than 1 MB');
    chunks.push(chunk);
  }
  try {
    return JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
  } catch {
    return undefined;
  }
}
