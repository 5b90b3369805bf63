import { truncateSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readDictionary } from '../../src/dictionary/parse.js';
import { LIMITS } from '../../src/input/limits.js';
import { openRecords, readSamples } from '../../src/input/records.js';
import { fileWith } from '../support/files.js';
import { recordsIn } from '../support/records.js';
import { partsOf, workbook, zipOf } from '../support/workbook.js';

const over = (unit) => ({ findings: [{ code: 'over-limit', message: expect.stringContaining(unit) }] });

describe('a limit refuses', () => {
  it('a workbook that is too large, without reading it', async () => {
    const file = fileWith('a.xlsx', workbook({ a: [['x']] }));
    truncateSync(file, LIMITS.heldBytes + 1);
    await expect(openRecords(file, [])).rejects.toMatchObject(over('200,000,000 bytes'));
  });

  it.each([
    ['too large', LIMITS.unzippedBytes + 1, 'over-limit'],
    ['larger than it says', 10, 'invalid-workbook'],
  ])('a sheet that unzips %s', async (_, size, code) => {
    const zip = Buffer.from(workbook({ a: [['x'], [1]] }));
    // The size stands 24 bytes into a part's entry in the directory, and the sheet's entry is the last.
    zip.writeUInt32LE(size, zip.lastIndexOf('PK\x01\x02', undefined, 'latin1') + 24);
    await expect(recordsIn('a.xlsx', zip, [])).rejects.toMatchObject({ findings: [{ code }] });
  });

  it('a few cells that span too many', async () => {
    const rows = '<row><c r="XFD1"><v>1</v></c></row>'.repeat(700);
    const parts = { ...partsOf({ a: [] }), 'xl/worksheets/sheet0.xml': `<worksheet>${rows}</worksheet>` };
    await expect(recordsIn('a.xlsx', zipOf(parts), [])).rejects.toMatchObject(over('cells'));
  });

  it('too many columns', async () => {
    await expect(recordsIn('a.csv', 'x,'.repeat(LIMITS.columns), [])).rejects.toMatchObject(over('columns'));
  });

  it('too many rows of a dictionary', async () => {
    const file = fileWith('a.csv', `field,resource\n${'x,\n'.repeat(LIMITS.dictionaryRows + 1)}`);
    await expect(readDictionary(file)).rejects.toMatchObject(over('rows'));
  });

  it('too many samples', async () => {
    const file = fileWith('a.ndjson', '{}\n'.repeat(LIMITS.samples + 1));
    await expect(readSamples(file, [])).rejects.toMatchObject(over('records'));
  });

  it.each([
    [LIMITS.nesting + 1, 'over-limit'],
    [100_000, 'invalid-json'],
  ])('only the record that is nested %i deep', async (depth, code) => {
    const content = `${'{"a":'.repeat(depth)}1${'}'.repeat(depth)}\n{"x":1}\n`;
    expect(await recordsIn('a.ndjson', content, ['x'])).toMatchObject({
      records: [{ x: 1 }],
      findings: [{ code, record: 1 }],
    });
  });
});
