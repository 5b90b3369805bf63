import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { stringify } from 'lossless-json';
import { expect, it } from 'vitest';
import { generateSource } from '../../src/agent/flow.js';
import { groupBy } from '../../src/collections.js';
import { readSamples } from '../../src/input/records.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { fhirServer } from '../deliver/support/fhir-server.js';
import { serve } from '../deliver/support/loopback.js';
import { folderWith, ROOT } from '../support/files.js';
import { exported, runWorkflow } from './support/openfn.js';
import { SETTINGS, satuSehat } from './support/satusehat.js';

const FOLDER = join(ROOT, 'dictionaries');
const EXAMPLES = readdirSync(FOLDER).filter((file) => file.includes('.samples.'));

async function exampleOf(samplesFile, target, dictionaryFile = samplesFile.replace(/\.samples\.\w+$/, '.csv')) {
  const project = await openProject(folderWith({ 'fhirloom.json': { settings: SETTINGS } }));
  const samples = join(FOLDER, samplesFile);
  const dictionary = join(FOLDER, dictionaryFile);
  const source = await readSource(project, { dictionary, samples, target, timezone: 'Asia/Jakarta' });
  const { proof } = await generateSource(project, source);
  const records = (await readSamples(samples, [])).samples.map(({ record }) => Object.fromEntries(record));
  return { job: exported(proof.template, project.environment), records };
}

/** The record with each third value left out, blank, or unreadable, and with nothing but its first value. */
function withGaps(record) {
  const entries = Object.entries(record);
  const spoil = (gap, turn) => entries.map(([key, value], at) => [key, at % 3 === turn ? gap : value]);
  return [spoil(undefined, 0), spoil('', 1), spoil('Tidak ada', 2), entries.slice(0, 1)].map(Object.fromEntries);
}

/** A server that stores nothing, and so takes a patch of a resource that it does not have. */
const acceptAll = () =>
  serve(({ body }) => ({
    json: { resourceType: 'Bundle', entry: JSON.parse(body).entry.map(() => ({ response: { status: '200 OK' } })) },
  }));

const withLiteralReferences = (text) =>
  JSON.parse(text).entry.reduce(
    (all, { fullUrl, request }) => all.replaceAll(`"reference":"${fullUrl}"`, `"reference":"${request.url}"`),
    text,
  );

it.each(EXAMPLES)(
  "the export of %s gives convert's Bundles and findings, and uploads them with literal references",
  async (file) => {
    const { job, records } = await exampleOf(file, 'r4');
    const parsed = (record) => JSON.parse(stringify(record));
    const posted = [stringify(records[0]), ...records.map(parsed), ...withGaps(records[0]).map(parsed)];
    const expected = await Promise.all(posted.map(job.convert));
    const server = await acceptAll();
    const states = await job.post(posted, server);

    expect(expected.slice(0, records.length + 1).filter(({ bundle }) => !bundle)).toEqual([]);
    for (const [at, { bundle, findings }] of expected.entries()) {
      expect(states[at].findings).toEqual(findings);
      expect(states[at].bundleText).toBe(bundle);
      expect(states[at].bundle).toEqual(bundle && JSON.parse(bundle));
      if (bundle) expect(states[at].errors).toBeUndefined();
      else expect(states[at].errors.convert.message).toContain(findings.at(-1).message);
    }
    expect(server.requests.map(({ body }) => body)).toEqual(
      expected.flatMap(({ bundle }) => bundle ?? []).map(withLiteralReferences),
    );
    expect(server.requests[0].body).not.toContain('"reference":"urn:');

    const { entry } = states[0].bundle;
    if (entry.some(({ request }) => request.method === 'PATCH')) return;
    const store = await fhirServer();
    const [{ errors }] = await runWorkflow(job.folder, [{ state: states[0], start: 'upload' }], store);
    expect(errors).toBeUndefined();
    const { resourceType, id } = entry.at(-1).resource;
    expect((await store.all(resourceType)).map((stored) => stored.id)).toContain(id);
  },
);

it.each(['results', 'vitals', 'diagnoses'])(
  "the hospital's long table of %s gives convert's Bundles",
  async (table) => {
    const { job, records } = await exampleOf(`hospital/export/${table}.csv`, 'r4', `hospital/${table}.csv`);
    const posted = records.slice(0, 8).map((record) => stringify(record));
    const states = await job.post(posted);
    const expected = await Promise.all(posted.map(job.convert));
    expect(expected.filter(({ bundle }) => bundle).length).toBeGreaterThan(1);
    expect(states.map(({ bundleText, skipped }) => (skipped ? undefined : bundleText))).toEqual(
      expected.map(({ bundle }) => bundle),
    );
  },
);

it('the rows of one panel, posted together, give one Observation with both pressures', async () => {
  const { job, records } = await exampleOf('hospital/export/vitals.csv', 'r4', 'hospital/vitals.csv');
  const [{ errors, bundle }] = await job.post([stringify(records.slice(0, 2))]);
  expect(errors).toBeUndefined();
  const components = bundle.entry.flatMap(({ resource }) => resource.component ?? []);
  expect(components.map(({ valueQuantity }) => valueQuantity.value)).toEqual([118, 76]);
});

it("the postnatal example gives convert's Bundles for SatuSehat, which stores them whole", async () => {
  const { job, records } = await exampleOf('postnatal.samples.json', 'satusehat');
  const posted = records.map((record) => stringify(record));
  const server = await satuSehat();
  const states = await job.post(posted, server);
  const expected = await Promise.all(posted.map(job.convert));

  expect(states.map(({ errors, bundleText }) => errors ?? bundleText)).toEqual(expected.map(({ bundle }) => bundle));
  const types = states.flatMap(({ bundle }) => bundle.entry.map(({ resource }) => resource.resourceType));
  for (const [type, { length }] of groupBy(types, (it) => it)) expect(server.all(type), type).toHaveLength(length);
  // The time to compile it grows with its length.
  expect(job.files.get('jobs/convert.js').length).toBeLessThan(290_000);
});

it('a FHIR server stores the upload with its references resolved, and once when it is sent twice', async () => {
  const { job, records } = await exampleOf('antenatal.samples.ndjson', 'r4');
  const server = await fhirServer();
  const [first, second] = await job.post([stringify(records[0]), stringify(records[0])], server);

  expect([first.errors, second.errors]).toEqual([undefined, undefined]);
  expect(server.requests[0]).toMatchObject({
    method: 'POST',
    path: '/fhir',
    headers: { authorization: 'Bearer dummy', 'content-type': 'application/fhir+json' },
  });
  const [patient, ...others] = await server.all('Patient');
  const observations = await server.all('Observation');
  expect(others).toEqual([]);
  expect(observations).toHaveLength(
    first.bundle.entry.filter(({ request }) => /^Observation/.test(request.url)).length,
  );
  expect(new Set(observations.map(({ subject }) => subject.reference))).toEqual(new Set([`Patient/${patient.id}`]));
});
