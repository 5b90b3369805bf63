/** Reads Postman collections, and finds the requests that the server is shown to have accepted. */
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { valuesAt } from '../../src/fhir/paths.js';

export interface AcceptedRequest {
  name: string;
  /** Nothing when the body is not JSON. */
  resource: unknown;
}

const VARIABLE = /\{\{[^{}]*\}\}/g;
const STAND_IN = '00000000-0000-4000-8000-000000000000';

const textAt = (json: unknown, path: string): string => String(valuesAt(json, path)[0] ?? '');

/** Postman allows comments in a body, and a variable in a number's place. */
function parseBody(text: string): unknown {
  const json = text.replace(/"(?:[^"\\]|\\.)*"|\/\/.*|\/\*[\s\S]*?\*\/|\{\{[^{}"]*\}\}/g, (token) =>
    token.startsWith('"') ? token : token.startsWith('{') ? '1' : '',
  );
  try {
    return JSON.parse(json);
  } catch {
    return undefined;
  }
}

/** A text with a variable takes the value that the reply has in its place, or else a stand-in. */
function filled(sent: unknown, echoed: unknown, key = ''): unknown {
  if (typeof sent === 'string') {
    if (sent.search(VARIABLE) < 0) return sent;
    const isBare = key === 'reference' && sent.startsWith('{{');
    return typeof echoed === 'string' ? echoed : (isBare ? 'urn:uuid:' : '') + sent.replace(VARIABLE, STAND_IN);
  }
  if (typeof sent !== 'object' || sent === null) return sent;
  const inner = Object.entries(sent).map(([at, value]) => {
    // The server adds identifiers of its own, so theirs do not line up.
    const theirs = at === 'identifier' ? undefined : (echoed as Record<string, unknown> | undefined)?.[at];
    return [at, filled(value, theirs, at)] as const;
  });
  return Array.isArray(sent) ? inner.map(([, value]) => value) : Object.fromEntries(inner);
}

function acceptedIn(item: unknown): AcceptedRequest[] {
  const own = valuesAt(item, 'response').flatMap((response) => {
    const body = textAt(response, 'originalRequest.body.raw');
    const reply = parseBody(textAt(response, 'body'));
    const isWrite = ['POST', 'PUT'].includes(textAt(response, 'originalRequest.method'));
    // A refusal of a new Patient has the status 200 too.
    const isRefused = ['success', 'create_patient.success'].some((path) => textAt(reply, path) === 'false');
    if (!isWrite || isRefused || !textAt(response, 'code').startsWith('2') || !body.includes('"resourceType"'))
      return [];
    return { name: textAt(item, 'name'), resource: filled(parseBody(body), reply) };
  });
  return [...own, ...valuesAt(item, 'item').flatMap(acceptedIn)];
}

export function acceptedRequests(folder: string): AcceptedRequest[] {
  return readdirSync(folder)
    .filter((file) => file.endsWith('.json'))
    .sort()
    .flatMap((file) => acceptedIn(JSON.parse(readFileSync(join(folder, file), 'utf8'))));
}
