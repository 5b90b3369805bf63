import { cpSync, existsSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { fhirServer } from './deliver/support/fhir-server.js';
import { CLIENT } from './deliver/support/loopback.js';
import { satuSehatServer } from './deliver/support/satusehat.js';
import { folderWith, jsonAt, ROOT, textAt } from './support/files.js';
import { alarmsIn, follow, shell } from './support/manual.js';

const reaching = (server) => ({ FHIR_SERVER: server.base, FHIRLOOM_TOKEN: 'dummy' });
const counts = (server, ...types) => Promise.all(types.map(async (type) => (await server.all(type)).length));

it('finds the code of each warning and error, also where the message has two lines', () => {
  const printed =
    'info  A [assumption]\nwarning  B [no-unit]\n   Give it.\nerror  C\n   D [changed-on-server]\n0 errors';
  expect(alarmsIn(printed)).toEqual(['no-unit', 'changed-on-server']);
});

it("the README's commands work as written", async () => {
  const folder = folderWith();
  for (const name of ['dictionaries', 'reference-templates', 'dist']) symlinkSync(join(ROOT, name), join(folder, name));
  const { printed } = await shell(folder, jsonAt(ROOT, 'package.json').scripts.demo.replace(/^.*&& /, ''));
  expect(printed).toMatch(/Resources +322/);
  expect(existsSync(join(folder, 'demo/reports/postnatal/review.html'))).toBe(true);
  await follow('README.md', folder);
});

it('the tutorial takes three records to a server', async () => {
  const [folder, server] = [folderWith(), await fhirServer()];
  await follow('docs/tutorial.md', folder, reaching(server));
  expect(textAt(folder, 'bundles.ndjson')).toContain('"value":58.50');
  // A weight and a blood pressure panel for each record.
  expect(await counts(server, 'Patient', 'Observation', 'Condition')).toEqual([3, 6, 1]);
});

it('the guide to a Kobo form sends a repeat and a multi-select, and no rejected submission', async () => {
  const server = await fhirServer();
  await follow('docs/kobo.md', folderWith(), reaching(server));
  expect(await counts(server, 'Patient', 'Condition', 'MedicationStatement')).toEqual([2, 2, 2]);
});

it('the guide to hospital tables sends all six', async () => {
  const [folder, server] = [folderWith(), await fhirServer()];
  cpSync(join(ROOT, 'dictionaries/hospital'), folder, { recursive: true });
  const printed = await follow('docs/hospital-tables.md', folder, reaching(server));
  expect(printed.match(/^Wrote .*: 0 errors, 0 warnings/gm)).toHaveLength(6);
  expect(await counts(server, 'Observation')).toEqual([9]);
});

it('the guide to SatuSehat creates a patient and her visit', async () => {
  const server = await satuSehatServer();
  await follow('docs/satusehat.md', folderWith(), { FHIR_SERVER: server.base, ...CLIENT });
  expect(await counts(server, 'Patient', 'Encounter', 'Observation', 'Condition')).toEqual([1, 1, 1, 1]);
});

it('the guide to moving in learns from old templates, and replaces none', async () => {
  const folder = folderWith();
  cpSync(join(ROOT, 'reference-templates'), join(folder, 'templates'), { recursive: true });
  cpSync(join(ROOT, 'dictionaries/pregnancy-tracker.samples.json'), join(folder, 'samples.json'));
  await follow('docs/moving-in.md', folder);
  expect(Object.keys(jsonAt(folder, 'fhirloom.json').sources)).toEqual(['new-form', 'tracker-new']);
  expect(textAt(folder, 'templates/pregnancy-tracker.json')).toBe(
    textAt(ROOT, 'reference-templates/pregnancy-tracker.json'),
  );
});

it('the guide to corrections leaves the server saying what the source says', async () => {
  const server = await fhirServer({ kind: 'hapi' });
  await follow('docs/corrections.md', folderWith(), reaching(server));
  const weights = (await server.all('Observation')).map(({ status, valueQuantity }) => [valueQuantity.value, status]);
  expect(weights.sort()).toEqual([
    [60, 'final'],
    [71, 'entered-in-error'],
  ]);
  const [fever] = await server.all('Condition');
  expect(fever.verificationStatus.coding[0].code).toBe('entered-in-error');
  expect(JSON.stringify(await server.all('Patient'))).toContain('Sari Contoh');
});

it('the guide to CI catches a stale template, and mends it', async () => {
  const folder = folderWith();
  await follow('docs/ci.md', folder);
  expect(textAt(folder, 'structure/clinic.json')).toContain('8302-2');
});

it('the guide to reviewing shows a change of unit as breaking', async () => {
  expect(await follow('docs/review.md', folderWith())).toContain('1 breaking');
});

it('the guide to auditing writes its page', async () => {
  const folder = folderWith();
  await follow('docs/audit.md', folder);
  expect(existsSync(join(folder, 'reports/clinic/audit.html'))).toBe(true);
});

it('the guide to Claude Code registers the server', async () => {
  const folder = folderWith();
  await follow('docs/claude-code.md', folder);
  expect(jsonAt(folder, '.mcp.json').mcpServers).toHaveProperty('fhirloom');
});
