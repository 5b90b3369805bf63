import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { fhirloom } from '../support/command.js';
import { textAt } from '../support/files.js';
import { SAMPLE, smallProject } from '../support/small-project.js';

const folder = smallProject();
const line = (values) => JSON.stringify({ ...SAMPLE, ...values });
const weightsOf = (bundles) => bundles.map(({ entry }) => entry[2].resource.valueQuantity.value);

function convert(lines, ...args) {
  writeFileSync(join(folder, 'records.ndjson'), lines.join('\n'));
  return fhirloom(folder, ['convert', 'structure/form.json', 'records.ndjson', ...args]);
}

describe('convert', () => {
  it('prints one Bundle for each record, in order', () => {
    const { status, bundles } = convert([3, 1, 2].map((bb) => line({ _uuid: `r${bb}`, bb })));
    expect([status, weightsOf(bundles)]).toEqual([0, [3, 1, 2]]);
  });

  it('reports a bad record with its number, goes on, and exits 1', () => {
    const { status, bundles, stderr } = convert([
      line({ bb: 1 }),
      '{broken',
      line({ tanggal: '2024-02-30' }),
      line({ _uuid: 'r4', bb: 4 }),
    ]);
    expect([status, weightsOf(bundles)]).toEqual([1, [1, 4]]);
    expect(stderr).toMatch(/error {2}records.ndjson record 2, row 2: This is not valid JSON/);
    expect(stderr).toMatch(/error {2}records.ndjson record 3, row 3 \(tanggal\).*is not a day of the calendar/);
  });

  it("settles a date by the column's later values", () => {
    const { bundles } = convert([line({ tanggal: '03/04/2024' }), line({ _uuid: 'r2', tanggal: '25/04/2024' })]);
    expect(bundles[0].entry[1].resource.period.start).toBe('2024-04-03');
  });

  it('warns when two records would overwrite each other', () => {
    expect(convert([line({}), line({ bb: 53 })]).stderr).toContain('Record 1 has the same key');
  });

  it('writes to --out, and keeps that file when no record converts', () => {
    expect(convert([line({ bb: 7 })], '--out', 'out/b.ndjson').stdout).toBe('');
    expect(convert([line({ tanggal: 'soon' })], '--out', 'out/b.ndjson').status).toBe(1);
    expect(weightsOf([JSON.parse(textAt(folder, 'out/b.ndjson'))])).toEqual([7]);
  });

  it('does not write over its own input', () => {
    expect(convert([line({})], '--out', './records.ndjson').status).toBe(2);
    expect(textAt(folder, 'records.ndjson')).toBe(line({}));
  });

  it('converts nothing with a template that fails the static check', () => {
    writeFileSync(
      join(folder, 'bad.json'),
      textAt(folder, 'structure/form.json').replace('parseQuantity', 'parseAmount'),
    );
    const { status, stdout, stderr } = fhirloom(folder, ['convert', 'bad.json', 'samples.json']);
    expect([status, stdout]).toEqual([1, '']);
    expect(stderr).toContain('There is no function "parseAmount".');
  });
});
