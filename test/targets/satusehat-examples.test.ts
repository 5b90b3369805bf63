import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { refusals } from '../deliver/support/satusehat-rules.js';
import { fhirloom } from '../support/command.js';
import { folderWith, ROOT } from '../support/files.js';
import { SATUSEHAT_FAULTS, withFault } from '../support/satusehat-faults.js';

const EXAMPLES = join(ROOT, 'dictionaries');
const settings = { organization: '100000001', practitioner: 'N10000001', location: 'room-1' };

function bundlesOf(name, ...flags) {
  const project = folderWith({ 'fhirloom.json': { settings, timezone: 'Asia/Jakarta' } });
  const samples = join(
    EXAMPLES,
    readdirSync(EXAMPLES).find((file) => file.startsWith(`${name}.samples.`)),
  );
  const files = [join(EXAMPLES, `${name}.csv`), samples];
  const { json } = fhirloom(project, [
    'generate',
    ...files,
    ...flags,
    '--target',
    'satusehat',
    '--yes',
    '--no-llm',
    '--json',
  ]);
  return { report: json, bundles: fhirloom(project, ['convert', name, samples]).bundles };
}

const refusalsIn = ({ entry }) => entry.flatMap(({ resource }) => refusals(resource));

it("the demo's Bundles pass the stand-in's own rules, and lack nothing usual", () => {
  const { report, bundles } = bundlesOf('postnatal', '--reference', join(ROOT, 'reference-templates/antenatal.json'));
  expect(report).toMatchObject({ ok: true, repairCycles: 0 });
  const warnings = report.findings.filter(({ severity }) => severity !== 'info').map(({ code }) => code);
  expect(warnings).toEqual(['own-questions', 'unknown-visit-number', 'unknown-visit-number']);
  expect(bundles.map(refusalsIn)).toEqual([[], []]);
  const vaccines = bundles[0].entry.filter(({ resource }) => resource.resourceType === 'Immunization');
  expect(vaccines).toMatchObject([{ resource: { primarySource: true, lotNumber: 'CONTOH-01' } }]);
});

describe('the hospital visit', () => {
  const { report, bundles } = bundlesOf('hospital-visit');

  it("passes the stand-in's own rules without a warning", () => {
    expect(report.findings.filter(({ severity }) => severity !== 'info')).toEqual([]);
    expect(bundles.map(refusalsIn)).toEqual([[]]);
  });

  it.each(
    SATUSEHAT_FAULTS.filter(([fault]) => /^no \w+\.\w+$|date|future|empty|system/.test(fault) && !/NIK/.test(fault)),
  )('is refused by the stand-in with %s', (_, type, damage) => {
    expect(refusalsIn(withFault(bundles[0], type, damage))).toContainEqual({
      expression: expect.stringContaining(`${type}.`),
      text: expect.any(String),
    });
  });
});
