// Posts each line of a file, so many at a time, and does nothing else.
import { readFileSync } from 'node:fs';

const [file, server, workers] = process.argv.slice(2);
const bundles = readFileSync(file, 'utf8').trim().split('\n').values();

async function work() {
  for (const body of bundles) {
    const response = await fetch(server, {
      method: 'POST',
      body,
      headers: { 'content-type': 'application/fhir+json' },
    });
    if ((await response.json()).resourceType !== 'Bundle') throw new Error(`HTTP ${response.status}`);
  }
}

await Promise.all(Array.from({ length: Number(workers) }, work));
