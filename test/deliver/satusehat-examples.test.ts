import { readdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { generateSource } from '../../src/agent/flow.js';
import { isError } from '../../src/finding.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { folderWith, jsonAt, ROOT } from '../support/files.js';
import { clinic, settingsFor } from './support/clinic.js';
import { CLIENT } from './support/loopback.js';
import { CREATION_SHAPES, PATIENT_SHAPES, satuSehatServer } from './support/satusehat.js';

const EXAMPLES = join(ROOT, 'dictionaries');
const SHAPES = Object.keys(PATIENT_SHAPES).map((shows, at) => ({ shows, creates: Object.keys(CREATION_SHAPES)[at] }));

async function example(name) {
  const project = await openProject(folderWith());
  const from = join(
    EXAMPLES,
    readdirSync(EXAMPLES).find((file) => file.startsWith(`${name}.samples.`)),
  );
  const request = { dictionary: join(EXAMPLES, `${name}.csv`), samples: from, name: 'anc', target: 'satusehat' };
  const { template } = (await generateSource(project, await readSource(project, request))).proof;
  const at = (server) => clinic(template, server, { variables: CLIENT, settings: settingsFor(template) });
  return { from, at };
}

describe.each(['postnatal', 'hospital-visit'])('the example %s', async (name) => {
  const { from, at } = await example(name);

  it.each(SHAPES)(
    'is stored once, also when the log is lost, by a server that shows $shows and gives $creates',
    async (shapes) => {
      const server = await satuSehatServer(shapes);
      const { run, logFile } = at(server);
      const first = await run([], { from });
      expect([first.findings.filter(isError), Object.keys(first.counts)]).toEqual([[], ['sent']]);
      const before = ['Patient', 'Encounter', 'Observation'].map(server.all);
      expect(before.map(({ length }) => length > 0)).toEqual([true, true, true]);
      rmSync(logFile);
      expect((await run([], { from })).counts).toEqual(first.counts);
      expect(['Patient', 'Encounter', 'Observation'].map(server.all)).toEqual(before);
    },
  );
});

it('postnatal care closes the pregnancy, and its own episodes with their last visits', async () => {
  const [{ from, at }, server] = [await example('postnatal'), await satuSehatServer()];
  const [whole] = jsonAt(from);
  const early = Object.fromEntries(Object.entries(whole).filter(([field]) => !/k[fn]_?[2-9]/i.test(field)));
  const { run } = at(server);
  await run([early]);
  const [mother] = server.all('EpisodeOfCare');
  const start = '2023-11-20T02:00:00+00:00';
  const type = [{ coding: [{ ...mother.type[0].coding[0], code: 'ANC' }] }];
  const identifier = [{ ...mother.identifier[0], value: 'anc' }];
  server.add({
    ...mother,
    id: 'anc',
    identifier,
    type,
    period: { start },
    statusHistory: [{ status: 'active', period: { start } }],
  });
  expect(server.all('EpisodeOfCare').map(({ status }) => status)).toEqual(['active', 'active', 'active']);
  await run([whole]);
  expect(server.all('EpisodeOfCare').map(({ status, period }) => `${status} ${period.end.slice(0, 10)}`)).toEqual([
    'finished 2024-10-02',
    'finished 2024-09-18',
    'finished 2024-08-22',
  ]);
});
