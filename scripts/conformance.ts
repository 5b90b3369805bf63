/** Measures the built command against outside data: `npm run conformance -- FOLDER [SUITE...]`. */
import { existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import type { Suite } from './conformance/suite.js';

const [folder, ...wanted] = process.argv.slice(2);
const SUITES = join(import.meta.dirname, 'conformance', 'suites');
const known = readdirSync(SUITES)
  .map((file) => file.replace(/\.ts$/, ''))
  .sort();

if (folder === undefined || !existsSync(folder) || wanted.some((name) => !known.includes(name))) {
  console.error(`Usage: npm run conformance -- FOLDER [${known.join('|')}]...`);
  process.exit(2);
}

let [passed, failed] = [0, 0];
for (const name of wanted.length > 0 ? wanted : known) {
  const { suite }: { suite: Suite } = await import(`./conformance/suites/${name}.js`);
  const scratch = mkdtempSync(join(tmpdir(), 'fhirloom-conformance-'));
  console.log(`\n${name}`);
  try {
    for (const { claim, faults, notes = [] } of await suite({ data: resolve(folder), scratch })) {
      console.log(`  ${faults.length === 0 ? 'ok  ' : 'FAIL'}  ${claim}`);
      for (const line of [...faults.slice(0, 20), ...notes]) console.log(`          ${line}`);
      if (faults.length === 0) passed++;
      else failed++;
    }
  } finally {
    rmSync(scratch, { recursive: true, force: true });
  }
}
console.log(`\n${passed} passed, ${failed} failed`);
process.exitCode = failed === 0 ? 0 : 1;
