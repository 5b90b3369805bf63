// Measures the built program, and prints the tables of docs/benchmarks.md. Name parts to run only those.
import { mkdtempSync, rmSync } from 'node:fs';
import { availableParallelism, cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { type Example, generate, openExample } from './example.js';
import { markdown, meetsGoals, type Table } from './table.js';

const PARTS = ['convert', 'threads', 'engines', 'check', 'generate', 'watch', 'memory', 'run'];

const asked = process.argv.slice(2);
const unknown = asked.find((name) => !PARTS.includes(name));
if (unknown !== undefined) {
  console.error(`There is no part "${unknown}". The parts are ${PARTS.join(', ')}.`);
  process.exit(2);
}

const folder = mkdtempSync(join(tmpdir(), 'fhirloom-bench-'));
try {
  console.log(
    `Measured on ${availableParallelism()} cores of ${cpus()[0]?.model}, with Node ${process.versions.node}.`,
  );
  generate(folder);
  const example = await openExample(folder);
  for (const name of asked.length > 0 ? asked : PARTS) {
    const { measure }: { measure: (example: Example) => Promise<Table> } = await import(`./parts/${name}.js`);
    const table = await measure(example);
    console.log(`\n## ${name}\n\n${markdown(table)}`);
    if (!meetsGoals(table)) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true, force: true });
}
