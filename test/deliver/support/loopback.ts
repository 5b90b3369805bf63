import { once } from 'node:events';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';

/**
 * An HTTP server on a free loopback port, for one test. `answer` gives `{ status, json | text, headers }`.
 * A test may set `interfere(request, proceed)` to answer in its place, and return 'drop' to cut the connection.
 */
export async function serve(answer) {
  const stand = { requests: [], interfere: (_request, proceed) => proceed() };
  const server = createServer(async (incoming, response) => {
    const chunks = [];
    try {
      for await (const chunk of incoming) chunks.push(chunk);
    } catch {
      return; // The sender was killed.
    }
    const { method, headers } = incoming;
    const url = new URL(incoming.url, stand.origin);
    const request = { method, url, path: url.pathname, headers, body: Buffer.concat(chunks).toString() };
    request.isTransaction = request.body.startsWith('{"resourceType":"Bundle"');
    stand.requests.push(request);
    const reply = await stand.interfere(request, async () => answer(request));
    if (reply === 'drop') return void response.destroy();
    const type = reply.json ? 'application/json' : 'text/plain';
    response.writeHead(reply.status ?? 200, { 'content-type': type, ...reply.headers });
    response.end(reply.json ? JSON.stringify(reply.json) : reply.text);
  });
  // On a busy machine a connection may idle for long, and closing it would add retries to the requests that a test counts.
  server.keepAliveTimeout = 0;
  await once(server.listen(0, '127.0.0.1'), 'listening');
  stand.origin = `http://127.0.0.1:${server.address().port}`;
  stand.transactions = () => stand.requests.filter(({ isTransaction }) => isTransaction);
  stand.behave = () => {
    stand.interfere = (_request, proceed) => proceed();
  };
  stand.close = () => new Promise((resolve) => server.close(resolve).closeAllConnections());
  onTestFinished(stand.close);
  return stand;
}

export const outcome = (status, text, more = {}) => ({
  status,
  json: { resourceType: 'OperationOutcome', issue: [{ severity: 'error', code: 'value', details: { text }, ...more }] },
});

export const SECRET = 's3cr3t/+=&x';
export const CLIENT = { FHIRLOOM_CLIENT_ID: 'clinic', FHIRLOOM_CLIENT_SECRET: SECRET };

/** Hands out tokens for `CLIENT`, in SatuSehat's form. */
export function tokenDesk() {
  const desk = { issued: 0, valid: new Set(), lifetime: '3599' };
  desk.issue = ({ body, url }) => {
    const form = new URLSearchParams(body);
    const grant = form.get('grant_type') ?? url.searchParams.get('grant_type');
    if (grant !== 'client_credentials' || form.get('client_id') !== 'clinic' || form.get('client_secret') !== SECRET) {
      return { status: 401, json: { error: `invalid_client ${body}` } };
    }
    const token = `t0ken-${++desk.issued}-x`;
    desk.valid.add(token);
    return { json: { access_token: token, token_type: 'BearerToken', expires_in: desk.lifetime } };
  };
  desk.admits = ({ headers }) => desk.valid.has(/^Bearer (.*)/.exec(headers.authorization)?.[1]);
  return desk;
}

/** Makes each record's first transaction fail, in turn by a 429, a 503, a lost request, a lost reply and an expired token. */
export function makeFlaky(server) {
  const seen = new Set();
  server.interfere = async (request, proceed) => {
    const record = request.isTransaction && /"source":"[^"]*"/.exec(request.body)[0];
    if (!record || seen.has(record)) return proceed();
    const turn = seen.add(record).size % 5;
    if (turn === 0) return { status: 429, text: 'Slow down' };
    if (turn === 1) return { status: 503, text: 'upstream connect error' };
    if (turn === 3) await proceed();
    if (turn < 4) return 'drop';
    server.tokens.valid.clear();
    return proceed();
  };
}
