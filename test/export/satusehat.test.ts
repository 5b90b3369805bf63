import { describe, expect, it } from 'vitest';
import { sharedId } from '../../src/fhir/identifiers.js';
import { CREATION_READERS } from '../../src/targets/creation-readers.js';
import { findTarget } from '../../src/targets/targets.js';
import { outcome, SECRET } from '../deliver/support/loopback.js';
import { NIK, OTHER_NIK } from '../support/forms.js';
import { exported, runWorkflow } from './support/openfn.js';
import { CREATED_REPLIES, NIK_SYSTEM, satuSehat } from './support/satusehat.js';

const OWN = 'http://sys-ids.kemkes.go.id/encounter/1';
const job = exported({
  name: 'form',
  target: 'satusehat',
  resources: [{ resourceType: 'Patient', optionalFields: { 'name.0.text': '[name]' } }],
});

const person = (system, value, text, birthDate, more) => ({
  resourceType: 'Patient',
  identifier: [{ system, value }],
  name: [{ text }],
  birthDate,
  gender: 'female',
  address: [
    { line: ['Jl. Contoh 1'], city: 'Contoh', extension: [{ url: 'https://example.org/region', valueCode: '99' }] },
  ],
  multipleBirthInteger: 0,
  ...more,
});
const mother = (more) => person(NIK_SYSTEM, NIK, 'Sari Contoh', '1995-07-05', more);
const baby = (name, more) => person(`${NIK_SYSTEM}-ibu`, NIK, name, '2024-03-01', more);
const uuid = (at) => `00000000-0000-5000-8000-00000000000${at}`;
const to = (at) => ({ reference: `urn:uuid:${uuid(at)}` });
const visit = (value = 'v1', more = {}) => ({
  resourceType: 'Encounter',
  identifier: [{ system: OWN, value }],
  subject: to(0),
  ...more,
});
const episode = (value, patient) => ({
  resourceType: 'EpisodeOfCare',
  identifier: [{ system: OWN, value }],
  status: 'active',
  type: [{ coding: [{ code: 'ANC' }] }],
  patient,
});

/** Runs the upload step on a Bundle such as the convert step leaves. Gives the last state, with its error. */
async function upload(server, resources, { edit = (text) => text, ...more } = {}) {
  const entry = resources.map((resource, at) => ({
    fullUrl: to(at).reference,
    resource: { id: uuid(at), ...resource },
    request: { method: 'PUT', url: `${resource.resourceType}/${uuid(at)}` },
  }));
  const bundleText = edit(JSON.stringify({ resourceType: 'Bundle', type: 'transaction', entry }));
  const runs = [{ state: { bundle: JSON.parse(bundleText), bundleText, ...more }, start: 'upload' }];
  const [state] = await runWorkflow(job.folder, runs, server);
  return { ...state, error: state.errors?.upload.message };
}

const subjectsOn = (server) => server.all('Encounter').map(({ subject }) => subject.reference);

it('gets one token, confirms the patient, and posts the rest with its digits', async () => {
  const server = await satuSehat(mother({ id: 'M' }));
  const weight = { resourceType: 'Observation', subject: to(0), encounter: to(1), valueQuantity: { value: 52.5 } };
  const { error, data } = await upload(server, [mother(), visit(), weight], {
    edit: (text) => text.replace('52.5', '52.50'),
  });
  expect(error).toBeUndefined();
  expect(server.requests.map(({ method, path }) => `${method} ${path}`)).toEqual([
    'POST /oauth2/v1/accesstoken',
    'GET /fhir-r4/v1/Patient',
    'POST /fhir-r4/v1',
  ]);
  expect(Object.fromEntries(server.requests[1].url.searchParams)).toEqual({
    name: 'Sari Contoh',
    birthdate: '1995-07-05',
    identifier: `${NIK_SYSTEM}|${NIK}`,
  });
  expect(server.requests[2].body).toContain('"value":52.50');
  expect(server.all('Observation')).toMatchObject([
    { subject: { reference: 'Patient/M' }, encounter: { reference: `Encounter/${data.entry[0].response.resourceID}` } },
  ]);
});

describe('a patient', () => {
  it.each([
    ["a stranger's NIK", mother({ name: [{ text: 'Dewi Teladan' }], birthDate: '1989-11-12' })],
    ['a name that only fits the mask', mother({ name: [{ text: 'Santi Corak' }] })],
    ['another birth date', mother({ birthDate: '1995-05-07' })],
    ['no birth date', mother({ birthDate: undefined })],
    ['no number', mother({ identifier: undefined })],
    ["a stranger's id", mother({ id: 'M', identifier: undefined, name: [{ text: 'Dewi Teladan' }] })],
  ])('with %s is held', async (_, patient) => {
    const server = await satuSehat(mother({ id: 'M' }));
    expect((await upload(server, [patient, visit()])).error).toMatch(/^The record is held/);
    expect([server.all('Patient').length, subjectsOn(server)]).toEqual([1, []]);
  });

  it('is the one whom a person names', async () => {
    const server = await satuSehat(mother({ id: 'M' }));
    const record = [mother({ birthDate: '1995-05-07' }), visit()];
    const settle = (id) => ({ settle: { [`Patient/${uuid(0)}`]: id } });
    expect((await upload(server, record)).error).toContain(`"settle": {"Patient/${uuid(0)}": "ID"}`);
    expect((await upload(server, record, settle('../x'))).error).toContain('has no Patient/../x');
    await upload(server, record, settle('M'));
    expect(subjectsOn(server)).toEqual(['Patient/M']);
  });

  it.each(CREATED_REPLIES)('is created before her baby, whatever the shape of the reply (%#)', async (created) => {
    const server = Object.assign(await satuSehat(), { created });
    expect((await upload(server, [baby('Bayi Ny. Sari'), mother(), visit()])).error).toBeUndefined();
    const [, child] = server.all('Patient');
    expect([child.birthDate, subjectsOn(server)]).toEqual(['2024-03-01', [`Patient/${child.id}`]]);
    expect(server.requests).toHaveLength(7);
  });

  it('is not created without an address', async () => {
    const server = await satuSehat();
    expect((await upload(server, [mother({ address: undefined }), visit()])).error).toContain('needs address.line');
    expect(server.all('Patient')).toEqual([]);
  });

  it.each([
    [{ success: false, message: 'Citizen Not Exists' }, 'Citizen Not Exists'],
    [{ success: false, message: 'Patient Resource Exists', data: { resourceID: 'X' } }, 'Exists: Patient/X'],
  ])('is held when the server answers %j', async (json, said) => {
    const server = await satuSehat(person(NIK_SYSTEM, OTHER_NIK, 'Dewi Teladan', '1989-11-12', { id: 'X' }));
    server.interfere = ({ method, path }, proceed) =>
      method === 'POST' && path.endsWith('Patient') ? { json } : proceed();
    expect((await upload(server, [mother(), visit()])).error).toContain(said);
    expect(subjectsOn(server)).toEqual([]);
  });

  it("is found among her mother's children, on any page, and never taken for her twin", async () => {
    const older = ['2018-01-01', '2021-01-01'].map((birthDate, at) => baby(`Anak ${at}`, { id: `O${at}`, birthDate }));
    const twins = [1, 2].map((order) => baby('Bayi Ny. Sari', { id: `T${order}`, multipleBirthInteger: order }));
    const server = await satuSehat(mother({ id: 'M' }), ...older, ...twins);
    await upload(server, [baby('Bayi Ny. Sari', { multipleBirthInteger: 2 }), visit()]);
    expect((await upload(server, [baby('Bayi Ny. Sari'), visit('v2')])).error).toContain('Patient/T1, Patient/T2');
    expect(subjectsOn(server)).toEqual(['Patient/T2']);
  });
});

it("joins its own episode, and is held by another pregnancy's", async () => {
  const server = await satuSehat(mother({ id: 'M' }));
  const record = (pregnancy, number) => [
    mother(),
    episode(pregnancy, to(0)),
    visit(number, { episodeOfCare: [to(1)] }),
  ];
  await upload(server, record('first', 'v1'));
  await upload(server, record('first', 'v2'));
  const [{ id }, ...others] = server.all('EpisodeOfCare');
  expect((await upload(server, record('second', 'v3'))).error).toContain(`closed or joined: EpisodeOfCare/${id}`);
  expect(others).toEqual([]);
  expect(server.all('Encounter').map(({ episodeOfCare }) => episodeOfCare)).toEqual(
    Array(2).fill([{ reference: `EpisodeOfCare/${id}` }]),
  );
});

it.each([
  ['is closed', { status: 'finished' }],
  ['began two years ago', { period: { start: '2022-03-01' } }],
])('an episode that %s is not joined, though it has the same identifier', async (_, change) => {
  const server = await satuSehat(mother({ id: 'M' }), {
    ...episode('one', { reference: 'Patient/M' }),
    id: 'E',
    ...change,
  });
  const ours = { ...episode('one', to(0)), period: { start: '2024-03-01' } };
  expect((await upload(server, [mother(), ours, visit()])).error).toMatch(/is held.*EpisodeOfCare\/E/);
  expect(subjectsOn(server)).toEqual([]);
});

it.each([
  ['ANC', 'joined'],
  ['PNC', 'held'],
  ['TB-SO', 'joined'],
])("an episode of the type %s that began 60 days earlier is %s, by its programme's length", async (code, fate) => {
  const since = (start, patient) => ({ ...episode('one', patient), type: [{ coding: [{ code }] }], period: { start } });
  const server = await satuSehat(mother({ id: 'M' }), { ...since('2024-01-01', { reference: 'Patient/M' }), id: 'E' });
  const { error } = await upload(server, [mother(), since('2024-03-01', to(0)), visit()]);
  expect(error).toEqual(fate === 'held' ? expect.stringContaining('began too long before') : undefined);
});

it('reads the reply to a new Patient as run does', () => {
  expect(CREATION_READERS.satusehat).toBe(findTarget('satusehat').server.readCreation);
});

it('refers to what the server has of a shared resource, and waits for what it lacks', async () => {
  const identifier = { system: 'https://example.org/staff', value: '7' };
  const midwife = { resourceType: 'Practitioner', identifier: [identifier] };
  const link = { reference: `Practitioner/${sharedId('Practitioner', identifier.system, '7')}`, identifier };
  const record = (individual, number) => [mother(), visit(number, { participant: [{ individual }] })];
  expect((await upload(await satuSehat(mother({ id: 'M' })), record(link, 'v1'))).error).toContain(
    'nothing with the identifier "7"',
  );

  const server = await satuSehat(mother({ id: 'M' }), { ...midwife, id: 'N7' });
  await upload(server, record(link, 'v1'));
  await upload(server, [...record(to(2), 'v2'), midwife]);
  expect(server.all('Encounter').map(({ participant }) => participant[0].individual.reference)).toEqual([
    'Practitioner/N7',
    'Practitioner/N7',
  ]);
});

describe('the run fails', () => {
  it('on a record that was sent before, and stores nothing twice', async () => {
    const server = await satuSehat();
    await upload(server, [mother(), visit()]);
    expect((await upload(server, [mother(), visit()])).error).toContain('holds this record or a part of it already');
    expect([server.all('Patient').length, server.all('Encounter').length]).toEqual([1, 1]);
  });

  it.each([
    [
      'a refusal',
      'isTransaction',
      outcome(400, 'Wrong class', { expression: ['Encounter.class'] }),
      'Encounter.class: Wrong class',
    ],
    [
      'plain text',
      'isTransaction',
      { status: 504, text: 'upstream request timeout' },
      'failed (504), and may have stored',
    ],
    ['a reply that confirms nothing', 'isTransaction', { text: 'OK' }, 'confirmed 0 of 1'],
    ['a search that fails', 'isSearch', { status: 429, text: 'Slow down' }, 'did not answer with a Bundle: (429)'],
  ])('on %s', async (_, when, reply, said) => {
    const server = await satuSehat(mother({ id: 'M' }));
    server.interfere = (request, proceed) =>
      ({ ...request, isSearch: request.method === 'GET' })[when] ? reply : proceed();
    expect((await upload(server, [mother(), visit()])).error).toContain(said);
    expect(server.all('Patient')).toHaveLength(1);
  });

  it('after one try with a wrong credential, and shows no secret', async () => {
    const server = await satuSehat();
    server.credential.username = 'other';
    const state = await upload(server, [mother(), visit()]);
    expect(state.error).toContain('gave no token (401)');
    expect(server.requests).toHaveLength(1);
    expect(JSON.stringify(state)).not.toContain(SECRET.slice(0, 6));
  });
});
