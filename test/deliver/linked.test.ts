import { cpSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { fhirloom } from '../support/command.js';
import { folderWith, ROOT, textAt } from '../support/files.js';
import { start } from './support/clinic.js';
import { fhirServer } from './support/fhir-server.js';

const generated = folderWith();

beforeAll(() => {
  cpSync(join(ROOT, 'dictionaries/hospital'), generated, { recursive: true });
  for (const name of ['patients', 'staff', 'visits', 'results'])
    fhirloom(generated, ['generate', `${name}.csv`, `export/${name}.csv`, '--timezone', 'UTC', '--yes', '--no-llm']);
}, 120_000);

/** Amara (100231) has the visit V2501 with the results R9001 and R9002, and Tomas (100478) has V2502. */
async function hospital(kind = 'hapi', variables = {}) {
  const [server, folder] = [await fhirServer({ kind }), folderWith()];
  cpSync(generated, folder, { recursive: true });
  const command = ['run', '--all', '--from', 'export', '--server', server.base, '--json'];
  return {
    server,
    async run(...args) {
      const { json } = await start(folder, [...command, ...args], variables).ended;
      const said = json.findings.filter(({ severity }) => severity !== 'info');
      return { ...json, said, codes: said.map(({ code }) => code) };
    },
    edit: (name, from, to) =>
      writeFileSync(join(folder, `export/${name}.csv`), textAt(folder, `export/${name}.csv`).replace(from, to)),
    result: async (number) =>
      (await server.all('Observation')).find(({ identifier }) => identifier[0].value === number),
  };
}

describe.each(['hapi', 'medplum'])('on %s', { timeout: 120_000 }, (kind) => {
  it("a result at another patient's visit is held, in a dry run too, until a person says that it is right", async () => {
    const { run, edit, result } = await hospital(kind, { FHIRLOOM_TOKEN: 'dummy' });
    edit('results', 'R9002,100231', 'R9002,100478');
    const held = { held: 1, said: [{ code: 'target-of-another-patient', field: 'visit_no', record: 2 }] };
    expect(await run('--dry-run')).toMatchObject(held);
    const first = await run();
    expect([first, await result('R9002')]).toMatchObject([held, undefined]);
    const [answer] = /\w+=source/.exec(first.said[0].fix);
    expect(await run('--settle', answer)).toMatchObject({ sent: 1, said: [] });
  });

  it('every run names the results of a visit that is retracted, until they are gone too', async () => {
    const { run, edit, result } = await hospital(kind);
    await run();
    edit('visits', /V2501.*\n/, '');
    for (const args of [['--complete'], []]) {
      const { codes, said } = await run(...args);
      expect(codes).toEqual(['still-referred-to']);
      for (const number of ['R9001', 'R9002']) expect(said[0].message).toContain((await result(number)).id);
    }
    edit('results', '12.6', '11.6');
    expect((await run()).codes).toEqual(['still-referred-to', 'target-retracted']);
    edit('results', /R900[12].*\n/g, '');
    expect((await run('--complete')).codes).toEqual([]);
    expect((await run()).codes).toEqual([]);
  });
});

it('a visit that moves to another patient names the results that have not moved with it', async () => {
  const { server, run, edit, result } = await hospital();
  await run();
  edit('visits', 'V2501,100231', 'V2501,100952');
  const [answer] = /\w+=source/.exec((await run()).said[0].fix);
  edit('results', 'R9001,100231', 'R9001,100952');
  const moved = await run('--settle', answer);
  const stranded = moved.said.find(({ code }) => code === 'still-referred-to');
  expect(stranded).toMatchObject({ record: 1, message: expect.stringContaining((await result('R9002')).id) });
  expect((await run()).codes).toContain('still-referred-to');

  edit('results', 'R9002,100231', 'R9002,100952');
  const answers = (await run()).said.flatMap(({ fix }) => /\w+=source/.exec(fix) ?? []);
  expect((await run(...answers.flatMap((it) => ['--settle', it]))).codes).toEqual([]);
  await run();
  server.requests.length = 0;
  expect([(await run()).codes, server.requests]).toEqual([[], []]);
}, 120_000);
