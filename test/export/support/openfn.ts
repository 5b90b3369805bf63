import { fork } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { bundleText } from '../../../src/convert/converter.js';
import { convertRecords } from '../../../src/convert/stream.js';
import { exportToOpenFn } from '../../../src/export/openfn/openfn.js';
import { unpack } from '../../../src/export/openfn/sandbox/pack.js';
import { openRecords } from '../../../src/input/records.js';
import { builtInStandards } from '../../../src/targets/standards.js';
import { bindTemplate } from '../../../src/template/bind.js';
import { fieldsKnown } from '../../../src/template/fields.js';
import { entryVerifier } from '../../../src/validate/outgoing.js';
import { BARE_ENV } from '../../support/command.js';
import { fileWith, folderWith } from '../../support/files.js';
import { PLAIN } from '../../support/forms.js';

const CREDENTIAL = { name: 'fhir-server', owner: 'admin@example.org' };

/** One for a test file, since loading the adaptors takes longer than most runs. */
const openFn = fork(join(import.meta.dirname, 'openfn-process.mjs'), {
  execArgv: ['--experimental-vm-modules', '--no-warnings'],
  env: BARE_ENV,
});
const ended = once(openFn, 'exit');
afterAll(() => openFn.kill());

/** Runs the workflow.json of a folder once for each `{ state, start, end }`. Without a server, it only converts. */
export async function runWorkflow(folder, runs, server) {
  const credential =
    server && (server.credential ?? { baseUrl: server.origin, apiPath: 'fhir', access_token: 'dummy' });
  const range = server ? {} : { end: 'convert' };
  openFn.send({ folder, credential, runs: runs.map((run) => ({ ...range, ...run })) });
  const [states] = await Promise.race([once(openFn, 'message'), ended]);
  if (!Array.isArray(states)) throw new Error("OpenFn's runtime crashed; see stderr.");
  return states;
}

/** A template's export, and beside it what `convert` makes of a file with one record. */
export function exported(template, given = {}) {
  const environment = { ...PLAIN, notation: {}, ...given };
  const { files, findings } = exportToOpenFn(template, environment, CREDENTIAL);
  const folder = files && folderWith(Object.fromEntries(files));
  const program = bindTemplate(template, environment.functions);
  return {
    files,
    findings,
    folder,
    /** The files in the convert job's archive. */
    archive: () => unpack(/^archive: \[([^\]]+)/m.exec(files.get('jobs/convert.js'))[1].replace(/[\s',]/g, '')),
    post(records, server) {
      const runs = records.map((data) => ({ state: { data } }));
      return runWorkflow(folder, runs, server);
    },
    async convert(data) {
      const file = fileWith('record.json', typeof data === 'string' ? data : JSON.stringify(data));
      const records = await openRecords(file, fieldsKnown(program));
      const verify = entryVerifier({ standards: builtInStandards(template.target ?? 'r4') });
      for await (const { entries, findings } of convertRecords(program, { ...environment, verify }, records)) {
        const bundle = entries && bundleText(entries);
        return { bundle, findings: findings.map((finding) => ({ ...finding, file: 'state.data' })) };
      }
    },
  };
}
