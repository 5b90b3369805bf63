import { describe, expect, it } from 'vitest';
import { readNumber } from '../../src/input/numbers.js';
import { textOf } from '../../src/input/value.js';
import { recordsIn } from '../support/records.js';
import { formatted, partsOf, workbook, zipOf } from '../support/workbook.js';

const read = (sheets, fields = ['nama', 'x'], options) => recordsIn('a.xlsx', workbook(sheets, options), fields);
const HEADER = ['nama', 'x'];
const cellOf = async (cell, options) => (await read({ a: [HEADER, ['Sari', cell]] }, HEADER, options)).records[0].x;

describe('a cell', () => {
  it.each([
    [formatted('0.30000000000000004'), '0.3'],
    [formatted(36.5, '0.00'), '36.50'],
    [formatted(36.567, '0.0'), '36.567'],
    [formatted(52, '0.0 "kg"'), '52.0'],
    [formatted(5, '[Red]0" days"'), '5'],
    [formatted(123, '00000'), '00123'],
    [formatted(0.98, 9), '98%'],
    [formatted(45356, 14), '2024-03-05'],
    [formatted(45356.25, '[$-421]dd\\ mmmm\\ yyyy\\ hh:mm;@'), '2024-03-05 06:00:00'],
    [formatted('0.27083333333333331', 20), '06:30:00'],
    [formatted(1.5, '[h]:mm'), '36:00:00'],
    [formatted(0, 14), '0'],
    [formatted('3301014507950001'), '3301014507950001'],
    [formatted('9901014507950001'), '9901014507950001'],
    [formatted('3301014507950000'), '3.30101450795000E+15'],
    [formatted('9.901014507950002E+15'), '9.90101450795000E+15'],
    [true, 'true'],
    ['a_x000A_b <&>', 'a\nb <&>'],
    [{ type: 'inlineStr', xml: '<is><r><t>Sa</t></r><r><t>ri</t></r><rPh><t>x</t></rPh></is>' }, 'Sari'],
    [{ type: 'n', xml: '<f>1+1</f><v>2</v>' }, '2'],
    [{ type: 'e', xml: '<f>1/0</f><v>#DIV/0!</v>' }, '#DIV/0!'],
  ])('%j is read as %j', async (cell, text) => {
    expect(textOf(await cellOf(cell))).toBe(text);
  });

  it('counts its days from 1904 where the workbook does', async () => {
    expect(await cellOf(formatted(45356 - 1462, 14), { date1904: true })).toBe('2024-03-05');
  });

  it('that is a number leaves no doubt about its decimal mark', async () => {
    expect(readNumber(await cellOf(3.125))).toEqual({ value: 3.125 });
  });

  it('with a formula and no result is reported', async () => {
    const { findings } = await read({ a: [HEADER, ['Sari', { type: 'n', xml: '<f>1+1</f><v/>' }]] });
    expect(findings).toMatchObject([{ code: 'formula-without-value', sheet: 'a', row: 2 }]);
  });

  it('that is merged over rows counts for each', async () => {
    const { records } = await read({ a: { rows: [HEADER, ['Sari', 1], ['', 2], ['', 3]], merges: ['A2:A3'] } });
    expect(records.map(({ nama }) => nama)).toEqual(['Sari', 'Sari', '']);
  });
});

describe('a workbook of records', () => {
  it('is read from the sheets that have the fields, and names the others', async () => {
    const { records, findings } = await read({
      Petunjuk: [['Isi semua kolom']],
      Januari: [['Laporan'], [], HEADER, ['Sari', 1]],
      Februari: [HEADER.toReversed(), [2, 'Dewi']],
      Lama: { rows: [HEADER, ['Ani', 3]], hidden: true },
    });
    expect(records).toEqual([
      { nama: 'Sari', x: 1 },
      { nama: 'Dewi', x: 2 },
    ]);
    expect(findings).toMatchObject([
      { code: 'sheet-not-read', sheet: 'Lama' },
      { code: 'several-sheets' },
      { code: 'sheet-not-read', sheet: 'Petunjuk' },
    ]);
  });

  it('takes no legend of the fields for records', async () => {
    const fields = [...'abcde'];
    const { records } = await read(
      { Data: [['Berat'], [52]], Legenda: fields.map((field) => [field, 'arti']) },
      fields,
    );
    expect(records).toEqual([{ Berat: 52 }]);
  });

  it("nests the sheets of Kobo's repeats, and reports a row without a parent", async () => {
    const links = ['_index', '_parent_table_name', '_parent_index', '_submission__uuid'];
    const { records, findings } = await read({
      form: [
        ['nama', '_index'],
        ['Sari', 1],
        ['Dewi', 2],
      ],
      anak: [
        ['x', ...links],
        ['a', 1, 'form', 1, 'u'],
        ['b', 2, 'form', 1, 'u'],
        ['c', 3, 'form', 9, 'u'],
      ],
      dosis: [
        ['anak/dosis/y', ...links],
        [5, 1, 'anak', 2, 'u'],
      ],
    });
    expect(records).toEqual([
      { nama: 'Sari', _index: 1, anak: [{ x: 'a' }, { x: 'b', 'anak/dosis': [{ 'anak/dosis/y': 5 }] }] },
      { nama: 'Dewi', _index: 2 },
    ]);
    expect(findings).toMatchObject([{ severity: 'error', code: 'repeat-without-record', sheet: 'anak', row: 4 }]);
  });

  const parts = partsOf({ a: [HEADER] });
  it.each([
    ['one that is cut short', zipOf(parts).subarray(0, 300), 'invalid-workbook'],
    ['another kind of zip file', zipOf({ 'a.txt': 'a' }), 'invalid-workbook'],
    ['broken XML', zipOf({ ...parts, 'xl/worksheets/sheet0.xml': '<worksheet><row>' }), 'invalid-workbook'],
    ['an .xls file', Buffer.from('d0cf11e0a1b11ae1', 'hex'), 'not-text'],
    ['one without cells', workbook({ a: [] }), 'empty-file'],
  ])('is refused for %s', async (_, content, code) => {
    await expect(recordsIn('a.xlsx', content, HEADER)).rejects.toMatchObject({ findings: [{ code }] });
  });
});
