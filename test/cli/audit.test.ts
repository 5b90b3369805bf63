import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fhirloom } from '../support/command.js';
import { folderWith, textAt } from '../support/files.js';
import { csvOf, DAY, PATIENT, VISITS } from '../support/tables.js';

const measured = (field, code, unit, more) => ({
  field,
  at: 'Observation.valueQuantity',
  code_system: 'LOINC',
  code,
  unit,
  ...more,
});
const ROWS = [
  PATIENT,
  DAY,
  { field: 'visit', at: 'Encounter.identifier.value', code_system: VISITS },
  { field: 'name', at: 'Patient.name.text' },
  { field: 'dx', at: 'Condition.code' },
  measured('weight', '29463-7', 'kg', { missing: '0=not-performed' }),
  measured('sugar', '2339-0', 'mg/dL'),
  measured('pulse', '8867-4', '/min'),
  measured('temp', '8310-5', 'Cel'),
];
const recordAt = (at) => ({
  mrn: `P${at}`,
  visit: `V${at}`,
  day: '2025-02-03',
  name: `Secret ${at}`,
  dx: ['<script>alert(1)</script>', 'None'][at % 2],
  weight: at < 3 ? 999 : at < 5 ? 0 : 40 + at,
  sugar: at % 4 === 0 ? 88 : 100 + at,
  pulse: at < 30 ? 60 + at : '',
  voided: 0,
});
const RECORDS = [
  ...Array.from({ length: 40 }, (_, at) => recordAt(at)),
  { ...recordAt(2), weight: 61, pulse: '' },
  { ...recordAt(50), voided: 1 },
  { ...recordAt(51), day: 'soon' },
];

function project(rows, sample, records) {
  const folder = folderWith({ 'form.csv': csvOf(rows), 'samples.json': [sample], 'export.json': records });
  expect(fhirloom(folder, ['generate', 'form.csv', 'samples.json', '--yes', '--no-llm']).status).toBe(0);
  return folder;
}

describe('audit', () => {
  const folder = project(ROWS, { ...recordAt(9), temp: 37 }, RECORDS);
  const { json, status } = fhirloom(folder, ['audit', 'form', 'export.json', '--json']);
  const field = (name) => json.fields.find((it) => it.field === name);

  it('accounts for every record, and fails when one is refused', () => {
    expect([status, json.ok, json.records]).toEqual([
      1,
      false,
      { read: 43, converted: 40, skipped: 1, replaced: 1, refused: 1 },
    ]);
  });

  it("counts each field's values in the records that stand, with why they are withheld", () => {
    expect(field('weight')).toMatchObject({ filled: 40, sent: 36, withheld: 4, histogram: { from: 45, to: 79 } });
    expect(field('weight').reasons).toEqual([
      { reason: 'implausible-value', count: 2, example: '999' },
      { reason: 'stated-missing', count: 2, example: '0' },
    ]);
    expect(field('weight').histogram.counts.reduce((sum, count) => sum + count)).toBe(36);
    expect(field('dx')).toMatchObject({ withheld: 0, answers: [{ count: 20 }, { count: 20 }] });
  });

  it('finds a spike, a column that went silent and one that is missing, and no other', () => {
    const ofColumns = json.findings.filter(({ code }) => /^(spike|column-)/.test(code));
    expect(ofColumns.map(({ code, field }) => `${code} ${field}`)).toEqual([
      'column-missing temp',
      'column-silent pulse',
      'spike sugar',
    ]);
    expect([field('sugar').spikes, field('pulse').silentAfter]).toEqual([[{ answer: '88', count: 10 }], 30]);
  });

  it('writes a page in which answers are text and names are not listed, where git does not look', () => {
    const page = textAt(folder, json.page);
    expect(page).toContain('&#60;script&#62;alert(1)');
    expect(page + JSON.stringify(json)).not.toContain('Secret');
    expect([existsSync(join(folder, 'reports/.gitignore')), existsSync(join(folder, 'runs'))]).toEqual([true, false]);
  });

  it('says the same in text', () => {
    const { stdout } = fhirloom(folder, ['audit', 'form', 'export.json', '--out', 'page.html']);
    expect(stdout).toContain('43 read = 40 converted + 1 skipped + 1 replaced + 1 refused');
    expect(stdout).toMatch(/^weight +40 +36 +4 +45 [▁-█]{12} 79\n +2 withheld: impossible, such as "999"/m);
  });

  it("counts a repeat's items one by one, and what a condition leaves out", () => {
    const rows = [PATIENT, DAY, measured('checks/pulse', '8867-4', '/min', { when: "${checks/done} = 'y'" })];
    const checks = [70, 888, 888, 75].map((pulse, at) => ({ pulse, done: at < 3 ? 'y' : 'n' }));
    const record = { mrn: 'A', day: '2025-02-03', checks };
    const { fields } = fhirloom(project(rows, record, [record]), ['audit', 'form', 'export.json', '--json']).json;
    expect(fields.find((it) => it.field === 'checks/pulse')).toMatchObject({
      filled: 4,
      sent: 1,
      reasons: [{ count: 2 }, { reason: 'condition', count: 1 }],
    });
  });
});

it("generate's summary counts what is inferred and what is withheld", () => {
  const folder = folderWith({ 'form.csv': csvOf(ROWS), 'samples.json': RECORDS.slice(0, 8) });
  const run = (...flags) =>
    fhirloom(folder, ['generate', 'form.csv', 'samples.json', '--yes', '--no-llm', '--locale', 'fr', ...flags]);
  const { withheld, facts, locale, layers } = run('--json').json;
  expect([withheld, locale, layers[7]]).toMatchObject([3, 'fr', { name: 'plausibility', warnings: 1 }]);
  expect(run().stdout).toMatch(
    new RegExp(`Withheld +3 values.*\n +Facts +${facts.stated} stated, 0 answered, ${facts.inferred} inferred`),
  );
});
