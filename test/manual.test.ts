import { execFile } from 'node:child_process';
import { chmodSync, cpSync, existsSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';
import { fhirServer } from './deliver/support/fhir-server.js';
import { BARE_ENV, BIN } from './support/command.js';
import { folderWith, jsonAt, ROOT, textAt } from './support/files.js';

const bin = folderWith({ fhirloom: `#!/bin/sh\nexec "${process.execPath}" "${BIN}" "$@"\n` });
chmodSync(join(bin, 'fhirloom'), 0o755);

function shell(cwd, script, variables = {}) {
  const env = { ...variables, PATH: `${bin}${delimiter}${BARE_ENV.PATH}` };
  return promisify(execFile)('sh', ['-ec', script], { cwd, env });
}

/** Runs a page's commands as they are written, and saves each table under the name that the text before it gives. */
async function follow(page, folder, variables) {
  const printed = [];
  for (const [, prose, language, block] of textAt(ROOT, page).matchAll(/(.*?)```(\w+)\n(.*?)```/gs)) {
    if (language === 'csv') writeFileSync(join(folder, /Save .*? as `(.+?)`/s.exec(prose)[1]), block);
    // Those that install and test are what is running now.
    if (language === 'sh' && !block.startsWith('npm ci')) printed.push((await shell(folder, block, variables)).stdout);
  }
  return printed.join('');
}

it("the README's commands work as written", async () => {
  const folder = folderWith();
  for (const name of ['dictionaries', 'reference-templates', 'dist']) symlinkSync(join(ROOT, name), join(folder, name));
  const { stdout } = await shell(folder, jsonAt(ROOT, 'package.json').scripts.demo.replace(/^.*&& /, ''));
  expect(stdout).toMatch(/Resources +322/);
  expect(existsSync(join(folder, 'demo/reports/postnatal/review.html'))).toBe(true);
  await follow('README.md', folder);
  expect(textAt(folder, 'demo/bundles.ndjson').trim().split('\n')).toHaveLength(3);
});

it('the tutorial works as written, and says what happens', async () => {
  const [folder, server] = [folderWith(), await fhirServer()];
  const printed = await follow('docs/tutorial.md', folder, { FHIR_SERVER: server.base, FHIRLOOM_TOKEN: 'dummy' });
  expect(printed).toContain('0 errors, 1 warning');
  expect(textAt(folder, 'bundles.ndjson')).toContain('"value":58.50');
  const counts = await Promise.all(
    ['Patient', 'Observation', 'Condition'].map(async (type) => (await server.all(type)).length),
  );
  expect(counts).toEqual([3, 9, 1]);
});

it('the page on hospital tables works as written', async () => {
  const [folder, server] = [folderWith(), await fhirServer()];
  cpSync(join(ROOT, 'dictionaries/hospital'), folder, { recursive: true });
  const printed = await follow('docs/hospital-tables.md', folder, {
    FHIR_SERVER: server.base,
    FHIRLOOM_TOKEN: 'dummy',
  });
  expect(printed.match(/0 errors, 0 warnings/g)).toHaveLength(6);
  expect(await server.all('Observation')).toHaveLength(9);
}, 120_000);
