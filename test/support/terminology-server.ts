import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { folderWith } from './files.js';

export const expansionOf = (...contains) => ({
  resourceType: 'ValueSet',
  status: 'active',
  expansion: { timestamp: '2024-01-01T00:00:00Z', contains },
});

/** A project whose terminology server is on loopback. `answer` gives the reply to a request, or its status and reply. */
export async function projectWithServer(answer) {
  const requests = [];
  const server = createServer(async (request, response) => {
    const { pathname, searchParams } = new URL(request.url, 'http://127.0.0.1');
    const body = await text(request);
    const seen = { path: pathname, query: Object.fromEntries(searchParams), body: body && JSON.parse(body) };
    requests.push(seen);
    const reply = answer(seen);
    const [status, json] = Array.isArray(reply) ? reply : [200, reply];
    response.writeHead(status).end(JSON.stringify(json));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const base = `http://127.0.0.1:${server.address().port}/fhir`;
  return {
    base,
    requests,
    folder: folderWith({ 'fhirloom.json': { terminology: { server: base, timeoutSeconds: 120 } } }),
  };
}
