// A FHIR server that does next to no work, and answers after the given number of milliseconds. It stores nothing.
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';

const delay = Number(process.argv[2]);
let requests = 0;

function answer({ method, url }, body) {
  if (method === 'POST') {
    const entry = JSON.parse(body).entry.map(({ request }) => ({
      response: { status: '201 Created', location: `${request.url}/_history/1`, etag: 'W/"1"' },
    }));
    return [200, { resourceType: 'Bundle', type: 'transaction-response', entry }];
  }
  if (url.includes('?')) return [200, { resourceType: 'Bundle', type: 'searchset', total: 0 }];
  return [404, { resourceType: 'OperationOutcome', issue: [{ severity: 'error', code: 'not-found' }] }];
}

const server = createServer(async (request, response) => {
  if (request.url === '/requests') {
    response.end(String(requests));
    requests = 0;
    return;
  }
  requests++;
  const [[status, json]] = await Promise.all([text(request).then((body) => answer(request, body)), sleep(delay)]);
  response.writeHead(status, { 'content-type': 'application/fhir+json' }).end(JSON.stringify(json));
});
server.listen(0, '127.0.0.1', () => console.log(`http://127.0.0.1:${server.address().port}`));
