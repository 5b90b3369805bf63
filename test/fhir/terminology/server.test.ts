import { once } from 'node:events';
import { createServer } from 'node:http';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { ICD_10, LOINC, SNOMED_CT } from '../../../src/fhir/terminology/systems.js';
import { openProject } from '../../../src/project/project.js';
import { openTerminology } from '../../../src/project/terminology.js';
import { NIK } from '../../../src/targets/national/indonesia.js';
import { folderWith } from '../../support/files.js';

const KFA = 'http://sys-ids.kemkes.go.id/kfa';
const HELD = { '2160-0': 'Creatinine', '8310-5': 'Body temperature', '70028003': 'Vertex presentation' };
const CREATININE = { system: LOINC, code: '2160-0' };
const GLUCOSE = { system: LOINC, code: '2345-7' };

afterEach(() => vi.unstubAllEnvs());

const result = (valueBoolean, ...rest) =>
  JSON.stringify({ resourceType: 'Parameters', parameter: [{ name: 'result', valueBoolean }, ...rest] });
const issues = (severity, code) => ({
  name: 'issues',
  resource: { resourceType: 'OperationOutcome', issue: [{ severity, details: { coding: [{ code }] } }] },
});

function fromHeld(response, url) {
  const display = HELD[url.searchParams.get('code')];
  response.end(display ? result(true, { name: 'display', valueString: display }) : result(false));
}

async function serve(answer = fromHeld) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request);
    answer(response, new URL(request.url, base));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => server.close().closeAllConnections());
  const base = `http://127.0.0.1:${server.address().port}/fhir`;
  return { base, requests };
}

const projectOf = ({ base }, settings) =>
  folderWith({ 'fhirloom.json': { terminology: { server: base, timeoutSeconds: 120, ...settings } } });

async function ask(folder, codings) {
  const terminology = await openTerminology(await openProject(folder));
  const findings = await terminology.prefetch(codings);
  return { terminology, findings, statuses: codings.map((coding) => terminology.judge(coding).status) };
}

it('verifies and refutes codes, and remembers both for the next run', async () => {
  const server = await serve();
  const folder = projectOf(server);
  const expected = { findings: [], statuses: ['verified', 'wrong', 'verified'] };
  expect(await ask(folder, [CREATININE, GLUCOSE, CREATININE])).toMatchObject(expected);
  expect(await ask(folder, [CREATININE, GLUCOSE, CREATININE])).toMatchObject(expected);
  expect(server.requests).toHaveLength(2);
});

it('asks again once an answer is too old', async () => {
  const server = await serve();
  const folder = projectOf(server, { cacheDays: 0 });
  await ask(folder, [CREATININE]);
  await ask(folder, [CREATININE]);
  expect(server.requests).toHaveLength(2);
});

it('revises what was judged before it was asked, and compares displays at home', async () => {
  const { terminology } = await ask(projectOf(await serve()), []);
  const coding = { ...CREATININE, display: 'Body height' };
  expect(terminology.judge(coding)).toEqual({ status: 'unverified' });
  await terminology.prefetch([coding]);
  expect(terminology.judge(coding)).toMatchObject({ status: 'verified', problem: { code: 'wrong-display' } });
});

it('is sent only well-formed codes of public systems that are not held', async () => {
  vi.stubEnv('FHIRLOOM_TERMINOLOGY_TOKEN', 'dummy');
  const server = await serve();
  await ask(projectOf(server), [
    { ...CREATININE, display: 'Sari Contoh' },
    { system: LOINC, code: '29463-7' },
    { system: ICD_10, code: 'Sari' },
    { system: SNOMED_CT, code: '70028003|Sari|' },
    { system: NIK.system, code: '12345' },
    { system: 'https://example.org/villages', code: 'v1' },
    ...['Sari', '9901014507950001', '1995-07-05', '0812-3456-7890'].map((code) => ({ system: KFA, code })),
  ]);
  expect(server.requests.map(({ method, url, headers }) => [method, url, headers.authorization])).toEqual([
    ['GET', '/fhir/CodeSystem/$validate-code?url=http%3A%2F%2Floinc.org&code=2160-0', 'Bearer dummy'],
  ]);
});

it("is asked about a project's own system when that is listed", async () => {
  const system = 'https://example.org/villages';
  const folder = projectOf(await serve((response) => response.end(result(true))), { systems: [system] });
  expect((await ask(folder, [{ system, code: 'a&b' }])).statuses).toEqual(['verified']);
});

it.each([
  ['a bare no, when it has the system', GLUCOSE, fromHeld, 'wrong'],
  ['a bare no to everything', GLUCOSE, (response) => response.end(result(false)), 'unverified'],
  ['an invalid code', GLUCOSE, (response) => response.end(result(false, issues('error', 'invalid-code'))), 'wrong'],
  ['an unknown system', GLUCOSE, (response) => response.end(result(false, issues('error', 'not-found'))), 'unverified'],
  ['a fragment', GLUCOSE, (response) => response.end(result(true, issues('warning', 'invalid-code'))), 'unverified'],
  [
    'a refusal',
    GLUCOSE,
    (response) => response.writeHead(404).end('{"resourceType":"OperationOutcome","issue":[]}'),
    'unverified',
  ],
  [
    'a no to the code of an extension',
    { system: SNOMED_CT, code: '16818451000119104' },
    (response) => response.end(result(false, issues('error', 'invalid-code'))),
    'unverified',
  ],
])('takes %s for what it proves', async (_, coding, answer, status) => {
  const { statuses, findings } = await ask(projectOf(await serve(answer)), [coding]);
  expect(statuses).toEqual([status]);
  expect(findings.map(({ code }) => code)).toEqual(status === 'wrong' ? [] : ['terminology-server-lacks-system']);
});

it.each([
  ['answers with HTTP 503', (response) => response.writeHead(503).end()],
  ['does not answer with the result', (response) => response.end('<html>Sign in</html>')],
  ['cannot be reached', (response) => response.destroy()],
  ['more than 1 MB', (response) => response.end(' '.repeat(2_000_000))],
  ['redirects without end', (response) => response.writeHead(302, { location: '/again' }).end()],
  ['did not answer within 0.05 s', () => {}, { timeoutSeconds: 0.05 }],
])('that fails is one warning, and is left alone: %s', async (cause, answer, settings) => {
  const { terminology, findings, statuses } = await ask(projectOf(await serve(answer), settings), [
    CREATININE,
    GLUCOSE,
  ]);
  expect(findings).toMatchObject([
    { severity: 'warning', code: 'terminology-server-failed', message: expect.stringContaining(cause) },
  ]);
  expect(findings[0].message).toContain('2 codes unverified');
  expect(statuses).toEqual(['unverified', 'unverified']);
  expect(await terminology.prefetch([{ system: ICD_10, code: 'O13' }])).toEqual([]);
});

it('is followed within its own origin, and not to another', async () => {
  const other = await serve();
  const server = await serve((response, url) => {
    if (url.pathname === '/moved') return fromHeld(response, url);
    const location = url.search.includes(CREATININE.code) ? `/moved${url.search}` : other.base;
    response.writeHead(307, { location }).end();
  });
  const { findings, statuses } = await ask(projectOf(server), [CREATININE, GLUCOSE]);
  expect(statuses).toEqual(['verified', 'unverified']);
  expect(findings[0].message).toContain('which is not followed');
  expect(other.requests).toEqual([]);
});

it('has as many requests open as the setting allows, and no more', async () => {
  const waiting = [];
  const batches = [];
  const release = () => {
    batches.push(waiting.length);
    for (const response of waiting.splice(0)) response.end(result(true));
  };
  const server = await serve((response) => waiting.push(response) === 3 && setTimeout(release, 20));
  const codings = Array.from({ length: 9 }, (_, digit) => ({ system: ICD_10, code: `O90.${digit}` }));
  await ask(projectOf(server, { concurrency: 3 }), codings);
  expect(batches).toEqual([3, 3, 3]);
});

it('is not sent a token over plain HTTP to another machine', async () => {
  vi.stubEnv('FHIRLOOM_TERMINOLOGY_TOKEN', 'dummy');
  const send = vi.spyOn(globalThis, 'fetch').mockRejectedValue(new Error('not sent'));
  onTestFinished(() => send.mockRestore());
  const { findings } = await ask(projectOf({ base: 'http://terminology.invalid/fhir' }), [CREATININE]);
  expect(findings[0].message).toContain('unencrypted');
  expect(send).not.toHaveBeenCalled();
});

it.each(['ftp://127.0.0.1/fhir', 'http://user:secret@127.0.0.1/fhir', 'tx'])('cannot be at %s', async (base) => {
  await expect(openProject(projectOf({ base }))).rejects.toMatchObject({ findings: [{ code: 'invalid-config' }] });
});
