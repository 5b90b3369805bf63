import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { readSamples } from '../../src/input/records.js';
import { textOf } from '../../src/input/value.js';
import { fileWith } from '../support/files.js';
import { recordsIn } from '../support/records.js';

const FIELDS = ['nama', 'bb', 'suhu'];
const CSV = 'nama,bb,suhu\nRené,52,36.50\nDewi,0,37\n';
const CLEAN = [
  ['René', '52', '36.50'],
  ['Dewi', '0', '37'],
];
const read = async (content, options) => {
  const { records, findings } = await recordsIn('a.csv', content, FIELDS, options);
  return { values: records.map((record) => Object.values(record).map(textOf)), findings };
};

describe('delimited text', () => {
  it.each([
    ['tabs', CSV.replaceAll(',', '\t')],
    ['pipes', CSV.replaceAll(',', '|')],
    ['a sep= line', `sep=^\r\n${CSV.replaceAll(',', '^')}`],
    ['carriage returns alone', CSV.replaceAll('\n', '\r')],
    ['UTF-16 with a mark', iconv.encode(CSV, 'utf16be', { addBOM: true })],
    [
      'a title, guidance and blank rows',
      `Laporan, 2024\n"Isi nama, lalu bb"\n,,\n${CSV.replace('Dewi', ',,\n\nDewi')}`,
    ],
    ['padding and non-breaking spaces', CSV.replaceAll(',', '\u00a0, ')],
    ['padding around quoted cells', CSV.replace(/[^,\n]+/g, ' "$&" ')],
    ['headers in capitals', CSV.replace('nama,bb', 'NAMA,Bb')],
    ['a NUL in a cell', CSV.replace('Dewi', 'Dewi\0')],
    ['colour codes', CSV.replace('52', '\u001b[1;31m52\u001b[0m')],
    ['full-width digits', CSV.replace('36.50', '３６．５０')],
    ['marks of direction', CSV.replace('52', '\u202a52\u202c')],
    ['="…" around a number', CSV.replace('36.50', '="36.50"')],
  ])('reads the same with %s', async (_, content) => {
    expect(await read(content)).toEqual({ values: CLEAN, findings: [] });
  });

  it.each([
    ['totals', `${CSV}Total,52,73.5\n`, 4],
    ['Indonesian totals', `${CSV}JUMLAH,52,\n`, 4],
    ['units', CSV.replace('René', ',kg,(°C)\nRené'), 2],
    ['dashes', CSV.replace('René', '-,-,\nRené'), 2],
    ['the header again', CSV.replace('Dewi', 'nama,bb,suhu\nDewi'), 3],
    ['a footer', `${CSV}Dicetak 5 Maret 2024\n`, 4],
  ])('passes over a row of %s, and says so', async (_, content, row) => {
    expect(await read(content)).toMatchObject({
      values: CLEAN,
      findings: [{ severity: 'warning', code: 'row-passed-over', row }],
    });
  });

  it('finds a header that is longer than one chunk of the file', async () => {
    const fields = Array.from({ length: 3000 }, (_, at) => `a_rather_long_name_of_a_field_${at}`);
    const { records } = await recordsIn('a.csv', `${fields}\n${fields.map((_, at) => at)}\n`, fields);
    expect(records[0][fields[2999]]).toBe('2999');
  });

  it('warns when every long number of a column ends in 0', async () => {
    const column = (last) =>
      fileWith('a.csv', `nik\n${[1, 2, 3, 4].map((n) => `99010145079500${n}${last}`).join('\n')}`);
    expect((await readSamples(column(0), ['nik'])).findings).toMatchObject([{ code: 'rounded-column', field: 'nik' }]);
    expect((await readSamples(column(1), ['nik'])).findings).toEqual([]);
  });
});

describe('an encoding', () => {
  it.each(['René', 'Conceição', 'MÜLLER', 'Ma’ruf', 'Nuñez (36°C, 5 µg, kg/m²)', 'Þórður'])(
    'is taken for Windows-1252 with %s',
    async (name) => {
      const { values, findings } = await read(iconv.encode(CSV.replace('René', `"${name}"`), 'windows-1252'));
      expect([values[0][0], findings[0].code]).toEqual([name, 'encoding-guessed']);
    },
  );

  it.each([
    ['windows-1251', 'Наталья'],
    ['windows-1250', 'Małgorzata'],
    ['cp850', 'René'],
    ['macintosh', 'René'],
    ['shift_jis', '山田はな'],
    ['gbk', '王秀英'],
  ])('is not guessed for %s, and the setting settles it', async (encoding, name) => {
    const content = iconv.encode(CSV.replace('René', name), encoding);
    await expect(read(content)).rejects.toMatchObject({
      findings: [{ row: 2, fix: expect.stringContaining('"encoding"') }],
    });
    expect((await read(content, { encoding })).values[0][0]).toBe(name);
  });

  it('of a legacy file is not forced on a UTF-8 one', async () => {
    expect((await read(CSV, { encoding: 'windows-1251' })).values).toEqual(CLEAN);
  });

  it('is not changed by one stray byte, whose line is named', async () => {
    const content = Buffer.concat([Buffer.from(CSV), Buffer.from('Andr\xe9,1,2\n', 'latin1')]);
    await expect(read(content)).rejects.toMatchObject({ findings: [{ code: 'mixed-encoding', row: 4 }] });
  });
});
