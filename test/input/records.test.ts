import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { readSamples } from '../../src/input/records.js';
import { textOf } from '../../src/input/value.js';
import { fileWith } from '../support/files.js';

const FIELDS = ['nama', 'bb'];
const read = (name, content) => readSamples(fileWith(name, content), FIELDS);
const CSV = 'nama,bb\nRené,36.50\nDewi,0\n';
const OBJECTS = ['{"nama":"René","bb":36.50}', '{"nama":"Dewi","bb":0}'];

describe('records', () => {
  it.each([
    ['CSV', 'a.csv', CSV],
    ['CSV with a mark and CRLF', 'a.csv', `\ufeff${CSV.replaceAll('\n', '\r\n')}`],
    ['semicolons under a title', 'a.csv', `Export\n\n${CSV.replaceAll(',', ';')}`],
    ['UTF-16 with tabs', 'a.txt', iconv.encode(CSV.replaceAll(',', '\t'), 'utf16le')],
    ['Windows-1252', 'a.csv', iconv.encode(CSV, 'windows-1252')],
    ['a JSON array', 'a.json', `[${OBJECTS}]`],
    ['NDJSON', 'a.ndjson', OBJECTS.join('\n')],
    ["Kobo's envelope", 'a.json', `{"count":2,"results":[${OBJECTS}]}`],
  ])('read the same from %s', async (_, name, content) => {
    const { samples } = await read(name, content);
    expect(samples.map(({ record }) => FIELDS.map((field) => textOf(record.get(field))))).toEqual([
      ['René', '36.50'],
      ['Dewi', '0'],
    ]);
  });

  it('keep both columns of a header that occurs twice, and say so', async () => {
    const { samples, findings } = await read('a.csv', 'nama,bb,bb\nSari,1,2\n');
    expect([...samples[0].record.values()]).toEqual(['Sari', '1', '2']);
    expect(findings).toMatchObject([{ code: 'duplicate-header', field: 'bb', row: 1 }]);
  });

  it.each([
    ['an empty file', 'a.json', '', { code: 'empty-file' }],
    ['broken JSON', 'a.json', '[\n{"nama": }\n]', { code: 'invalid-json', row: 2 }],
    ['a shifted row', 'a.csv', 'nama,bb\nSari,36,5\n', { code: 'uneven-row', row: 2, record: 1 }],
    ['an open quotation mark', 'a.csv', 'nama,bb\nSari,1\n"Dewi,2\n', { code: 'invalid-csv', row: 3 }],
    ['a number for a record', 'a.json', '[1]', { code: 'not-a-record', record: 1 }],
  ])('are refused with place and cause for %s', async (_, name, content, finding) => {
    await expect(read(name, content)).rejects.toMatchObject({ findings: [finding] });
  });
});
