import { z } from 'zod';
import { messageOf } from '../../finding.js';
import type { BareCode } from './terminology.js';

export interface Endpoint {
  /** The server's FHIR base. */
  url: string;
  timeoutSeconds: number;
  token?: string;
}

/** `denied` is a no without its reason: some servers say the same of a system that they do not have. */
export type ValidateCodeReply =
  { verdict: 'valid'; display?: string; isRetired?: boolean } | { verdict: 'invalid' | 'denied' | 'unknown' };

/** Its message completes "The terminology server …". */
export class ServerFailure extends Error {}

const LOOPBACK = /^(localhost|127(\.\d+){3}|\[::1\])$/;
const MOST_REDIRECTS = 3;
const MOST_BYTES = 1_000_000;
/** With an OperationOutcome, these are how a working server says that it does not have a system. */
const REFUSALS = [400, 404, 422];

const outcomeSchema = z.object({
  resourceType: z.literal('OperationOutcome'),
  issue: z.array(
    z.object({
      severity: z.string().optional(),
      details: z.object({ coding: z.array(z.object({ code: z.string().optional() })).optional() }).optional(),
    }),
  ),
});

const parametersSchema = z.object({
  resourceType: z.literal('Parameters'),
  parameter: z.array(
    z.object({
      name: z.string(),
      valueBoolean: z.boolean().optional(),
      valueString: z.string().optional(),
      resource: z.unknown().optional(),
    }),
  ),
});

/** One call of CodeSystem/$validate-code. It sends the system and the code, and nothing else. */
export async function validateCode(endpoint: Endpoint, { system, code }: BareCode): Promise<ValidateCodeReply> {
  const url = new URL(endpoint.url);
  url.pathname = `${url.pathname.replace(/\/+$/, '')}/CodeSystem/$validate-code`;
  url.searchParams.set('url', system);
  url.searchParams.set('code', code);
  if (endpoint.token && url.protocol !== 'https:' && !LOOPBACK.test(url.hostname)) {
    throw new ServerFailure('is not asked, because its token would travel unencrypted');
  }
  const signal = AbortSignal.timeout(Math.ceil(endpoint.timeoutSeconds * 1000));
  try {
    const response = await get(url, endpoint.token, signal);
    return replyOf(response.status, await jsonOf(response));
  } catch (thrown) {
    if (thrown instanceof ServerFailure) throw thrown;
    if (signal.aborted) throw new ServerFailure(`did not answer within ${endpoint.timeoutSeconds} s`);
    const cause = (thrown as { cause?: NodeJS.ErrnoException }).cause;
    throw new ServerFailure(`cannot be reached (${cause?.code ?? messageOf(cause ?? 'the request is not valid')})`);
  }
}

async function get(url: URL, token: string | undefined, signal: AbortSignal, redirects = 0): Promise<Response> {
  const headers = { accept: 'application/fhir+json', ...(token && { authorization: `Bearer ${token}` }) };
  const response = await fetch(url, { headers, signal, redirect: 'manual' });
  const location = response.headers.get('location');
  if (location === null || response.status < 300 || response.status > 399) return response;
  await response.body?.cancel();
  const next = new URL(location, url);
  if (next.origin !== url.origin) throw new ServerFailure(`redirects to ${next.origin}, which is not followed`);
  if (redirects === MOST_REDIRECTS) throw new ServerFailure('redirects without end');
  return get(next, token, signal, redirects + 1);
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

function replyOf(status: number, json: unknown): ValidateCodeReply {
  if (REFUSALS.includes(status) && outcomeSchema.safeParse(json).success) return { verdict: 'unknown' };
  if (status !== 200) throw new ServerFailure(`answers with HTTP ${status}`);
  const parameters = parametersSchema.safeParse(json).data?.parameter ?? [];
  const named = (name: string): (typeof parameters)[number] | undefined => parameters.find((it) => it.name === name);
  const result = named('result')?.valueBoolean;
  if (result === undefined) throw new ServerFailure('does not answer with the result of $validate-code');
  const issues = outcomeSchema.safeParse(named('issues')?.resource).data?.issue ?? [];
  // The types are those of HL7's code system tx-issue-type.
  const issueOf = (type: string): (typeof issues)[number] | undefined =>
    issues.find(({ details }) => details?.coding?.some(({ code }) => code === type));
  const invalid = issueOf('invalid-code');
  // A server that holds only a fragment of a system says no more than a warning about a code that it lacks.
  if (invalid) return { verdict: invalid.severity === 'error' ? 'invalid' : 'unknown' };
  if (!result) return { verdict: issueOf('not-found') ? 'unknown' : 'denied' };
  return { verdict: 'valid', display: named('display')?.valueString, isRetired: named('inactive')?.valueBoolean };
}
