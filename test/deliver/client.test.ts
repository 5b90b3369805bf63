import { expect, it } from 'vitest';
import { STANDARD_CONVENTIONS } from '../../src/deliver/dialects/standard.js';
import { loadPeer } from '../../src/deliver/failure.js';
import { Sender } from '../../src/deliver/sender.js';
import { FhirClient } from '../../src/deliver/server/client.js';
import { readCredentials } from '../../src/deliver/server/credentials.js';
import { CLIENT, outcome, serve, tokenDesk } from './support/loopback.js';

const page = (id, next) => ({
  json: {
    resourceType: 'Bundle',
    entry: [{ resource: { resourceType: 'Patient', id } }],
    link: next && [{ relation: 'next', url: next }],
  },
});

function clientOf({ origin }, limits = {}, variables = { FHIRLOOM_TOKEN: 't0ken-fixed' }) {
  const connection = {
    server: origin,
    credentials: readCredentials(variables),
    limits: { backoffSeconds: 0.001, retries: 2, ...limits },
  };
  return new FhirClient(connection, STANDARD_CONVENTIONS);
}

it('escapes the values of a search, and reads every page', async () => {
  const server = await serve(({ path }) => (path === '/Patient' ? page('a', '/more') : page('b')));
  const found = await clientOf(server).search('Patient', {
    name: 'A,B&_id=1#\\',
    identifier: { system: 'urn:x', value: '1|2$' },
  });
  expect(found.map(({ id }) => id)).toEqual(['a', 'b']);
  expect([...server.requests[0].url.searchParams]).toEqual([
    ['name', 'A\\,B&_id=1#\\\\'],
    ['identifier', 'urn:x|1\\|2\\$'],
    ['_count', '1000'],
  ]);
});

it.each([
  ['a redirect', (location) => ({ status: 307, headers: { location } })],
  ['a next page', (location) => page('a', location)],
])('does not follow %s to another origin', async (_, pointTo) => {
  const elsewhere = await serve(() => page('b'));
  const server = await serve(() => pointTo(`${elsewhere.origin}/Patient`));
  await expect(clientOf(server).search('Patient', {})).rejects.toMatchObject({ finding: { code: 'foreign-address' } });
  expect(elsewhere.requests).toEqual([]);
});

it('does not carry a client secret along a redirect', async () => {
  const elsewhere = await serve(() => ({ json: {} }));
  const server = await serve(() => ({ status: 308, headers: { location: elsewhere.origin } }));
  const client = clientOf(server, {}, { ...CLIENT, FHIRLOOM_TOKEN_URL: server.origin });
  await expect(client.read('Patient', 'a')).rejects.toMatchObject({ finding: { code: 'foreign-address' } });
  expect(elsewhere.requests).toEqual([]);
});

it('follows a redirect within the server', async () => {
  const server = await serve(({ path }) => (path === '/' ? { status: 308, headers: { location: '/r4' } } : page('a')));
  await clientOf(server).write('', '{}');
  expect(server.requests.at(-1)).toMatchObject({ method: 'POST', path: '/r4', body: '{}' });
});

it.each([
  ['500', () => ({ status: 500, text: 'Oops' }), 1],
  ['429', () => ({ status: 429 }), 3],
  ['a broken connection', () => 'drop', 1],
])(
  'gives up on %s after its retries, and repeats a create only if it cannot have arrived',
  async (_, answer, creates) => {
    const server = await serve(answer);
    await expect(clientOf(server).read('Patient', 'a')).rejects.toMatchObject({ kind: 'passing' });
    expect(server.requests).toHaveLength(3);
    await expect(clientOf(server).write('', '{}')).rejects.toThrow('no usable answer');
    expect(server.requests).toHaveLength(3 + creates);
  },
);

it('gives up on a server that never answers', async () => {
  const server = await serve(() => new Promise(() => {}));
  await expect(clientOf(server, { timeoutSeconds: 0.05 }).read('Patient', 'a')).rejects.toThrow(
    'no reply within 0.05 s',
  );
});

// A slow machine only makes these longer.
it('keeps to the rate limit and to Retry-After', async () => {
  const server = await serve(() => page('a'));
  const client = clientOf(server, { requestsPerSecond: 20 });
  const started = performance.now();
  await Promise.all(Array.from({ length: 6 }, () => client.search('Patient', {})));
  const halfway = performance.now();
  expect(halfway - started).toBeGreaterThanOrEqual(250);
  server.interfere = (_, proceed) =>
    server.requests.length === 7 ? { status: 429, headers: { 'retry-after': '1' } } : proceed();
  await client.search('Patient', {});
  expect(performance.now() - halfway).toBeGreaterThanOrEqual(1000);
});

it('gets a new token before the old one runs out', async () => {
  const tokens = Object.assign(tokenDesk(), { lifetime: '0.000001' });
  const server = await serve((request) => (request.path === '/token' ? tokens.issue(request) : page('a')));
  const client = clientOf(server, {}, { ...CLIENT, FHIRLOOM_TOKEN_URL: `${server.origin}/token` });
  await client.search('Patient', {});
  await client.search('Patient', {});
  expect(server.requests.at(-1).headers.authorization).toBe('Bearer t0ken-2-x');
});

it('hides a token that the server quotes back', async () => {
  const server = await serve(({ headers }) => outcome(403, `No access for ${headers.authorization}`));
  await expect(clientOf(server).read('Patient', 'a')).rejects.toThrow('No access for Bearer [secret]');
});

it.each([
  [{ FHIRLOOM_TOKEN: 'two\nlines' }],
  [{ FHIRLOOM_CLIENT_ID: 'a' }],
  [{ FHIRLOOM_CLIENT_ID: 'a', FHIRLOOM_PRIVATE_KEY: '{}' }],
  [{ FHIRLOOM_AUTH: 'azure' }],
  [{ FHIRLOOM_TOKEN: 'a', ...CLIENT }],
])('refuses the credentials %j', (variables) => expect(() => readCredentials(variables)).toThrow('FHIRLOOM_'));

it("gives Google's credentials to no other host", () => {
  expect(() => clientOf({ origin: 'https://fhir.invalid' }, {}, { FHIRLOOM_AUTH: 'google' })).toThrow(
    'only to googleapis.com',
  );
});

it('does not add to a list twice when the reply to a patch is lost', async () => {
  const condition = { resourceType: 'Condition', id: 'c', note: [] };
  const server = await serve(({ method, body }) => {
    if (method === 'GET') return { json: condition };
    const [{ request, resource }] = JSON.parse(body).entry;
    if (request.method === 'PATCH' && request.url === 'Condition/c')
      condition.note.push(resource.parameter[0].part[3].valueAnnotation);
    return 'drop';
  });
  const part = [
    { name: 'type', valueCode: 'add' },
    { name: 'path', valueString: 'Condition' },
    { name: 'name', valueString: 'note' },
    { name: 'value', valueAnnotation: { text: 'Healed' } },
  ];
  const json = JSON.stringify({ resourceType: 'Parameters', id: 'p', parameter: [{ name: 'operation', part }] });
  const items = [{ name: 'patch', type: 'Parameters', id: 'p', fullUrl: 'urn:uuid:p', json, patches: 'Condition/c' }];
  const sender = new Sender({ server: server.origin, limits: { backoffSeconds: 0 } }, { target: 'r4', policy: {} });
  const outline = { name: 'notes', elements: {}, ownTypes: [] };
  const receipts = [];
  await sender.send([{ key: 'r1', items, outline, ids: {}, written: {} }], { onReceipt: (it) => receipts.push(it) });
  const [{ status }] = receipts;
  expect([status, condition.note]).toEqual(['sent', [{ text: 'Healed' }]]);
});

it('says what to install when an optional package is missing', async () => {
  const missing = Object.assign(new Error('Cannot find package'), { code: 'ERR_MODULE_NOT_FOUND' });
  await expect(loadPeer(() => Promise.reject(missing), 'A queue', 'bullmq ioredis')).rejects.toMatchObject({
    findings: [{ code: 'missing-package', fix: expect.stringContaining('npm install bullmq ioredis') }],
  });
});
