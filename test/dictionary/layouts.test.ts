import { describe, expect, it } from 'vitest';
import { readDictionary } from '../../src/dictionary/parse.js';
import { fileWith } from '../support/files.js';
import { codesOf, dictionaryOf, visitForm } from '../support/forms.js';
import { formatted, workbook } from '../support/workbook.js';

const LOINC = 'http://loinc.org';
const SNOMED = 'http://snomed.info/sct';
const read = (content, options) => readDictionary(fileWith('form', content), options);
const WEIGHT = {
  field: 'bb',
  description: 'Berat',
  resources: ['Observation'],
  path: 'valueQuantity',
  system: LOINC,
  code: '29463-7',
  type: 'numeric',
};

describe('headers and types', () => {
  it.each([
    'Variable,Label,FHIR Resource,FHIR Path,Code System,Code,Data Type\nbb,Berat,Observation,valueQuantity,LOINC,29463-7,Decimal',
    'KAMUS DATA\n\nTipe Data;Kode;Sistem Kode;NAMA\u00a0VARIABEL*;Keterangan;Resource FHIR;Path (wajib)\nA. PEMERIKSAAN\nAngka;29463-7;LOINC;bb;Berat;Observation;valueQuantity',
    'Nama Variabel,Keterangan,FHIR Path,Kode SNOMED CT,Kode LOINC,Tipe Data\nData ibu,,,,,\nbb,Berat,Observation.valueQuantity,27113001,29463-7,Numerik',
  ])('go by their usual names in %j', async (content) => {
    expect(await read(content)).toMatchObject({ rows: [WEIGHT], fields: ['bb'], findings: [] });
  });

  it('that are not known are named with the setting, which maps them', async () => {
    const content = 'Isian,resource,type\nbb,Observation,Skala\n';
    await expect(read(content)).rejects.toMatchObject({
      findings: [{ code: 'missing-column', fix: expect.stringContaining('"dictionaryHeaders"') }],
    });
    const { rows } = await read(content, { dictionaryHeaders: { isian: 'field' }, typeNames: { Skala: 'integer' } });
    expect(rows).toMatchObject([{ field: 'bb', type: 'integer' }]);
  });

  it('are reported when two mean the same, and the surer one is read', async () => {
    const { rows, findings } = await read('Nama,Variable,resource,Catatan\nBerat,bb,Observation,x\n');
    expect(rows[0].field).toBe('bb');
    expect(findings.map(({ severity, code }) => [severity, code])).toEqual([
      ['warning', 'unknown-column'],
      ['info', 'unknown-column'],
    ]);
  });

  it("take a project's own words for yes and no", async () => {
    const files = { 'fhirloom.json': { yesNoWords: { inggih: 'yes', mboten: 'no' } } };
    const form = await visitForm(
      ['batuk,,Condition,code,SNOMED CT,49727002,Cough,boolean'],
      { batuk: 'Inggih' },
      { files },
    );
    expect(['inggih', 'mboten'].map((batuk) => form.convert({ batuk }).all('Condition').length)).toEqual([1, 0]);
  });
});

describe('a workbook', () => {
  const HEADER = ['field', 'resource', 'path', 'code_system', 'code', 'options'];

  it('gives the rows of each sheet that is a dictionary, with their place', async () => {
    const { rows, findings } = await read(
      workbook({
        Sampul: [['Kamus data']],
        Ibu: { rows: [HEADER, ['nama', 'Patient', 'name'], ['lahir', '', 'birthDate']], merges: ['B2:B3'] },
        Bayi: [['Bayi'], HEADER, ['bb', 'Observasion']],
      }),
    );
    expect(rows).toMatchObject([
      { sheet: 'Ibu', row: 2, field: 'nama' },
      { sheet: 'Ibu', row: 3, field: 'lahir', resources: ['Patient'] },
    ]);
    expect(findings).toMatchObject([
      { code: 'sheet-not-read', sheet: 'Sampul' },
      { code: 'unknown-resource-type', sheet: 'Bayi', row: 3 },
    ]);
  });

  it('may list options below a field that is merged over them', async () => {
    const question = ['letak', 'Observation', '', 'LOINC', '72155-5'];
    const option = ['', '', '', 'SNOMED CT', 70028003, 'kepala'];
    const sheet = { rows: [HEADER, question, option, ['', '', '', '', '', 'lain']], merges: ['A2:A4', 'B2:B4'] };
    expect((await read(workbook({ sheet }))).rows).toMatchObject([
      { code: '72155-5', options: [{ answer: 'kepala', system: SNOMED, code: '70028003' }, { answer: 'lain' }] },
    ]);
  });

  it('gives back the LOINC codes that it stores as dates', async () => {
    const serial = (year, month) => (Date.UTC(year, month - 1, 1) - Date.UTC(1899, 11, 30)) / 86_400_000;
    const row = (field, code) => [field, 'Observation', '', 'LOINC', formatted(code, 'yyyy-m')];
    const { rows, findings } = await read(
      workbook({ a: [HEADER, row('td', serial(8480, 6)), row('suhu', serial(8310, 5))] }),
    );
    expect(rows.map(({ code }) => code)).toEqual(['8480-6', '8310-5']);
    expect(codesOf(findings, 'info')).toEqual(['code-recovered', 'code-recovered']);
  });

  it('reports a SNOMED CT code that it has rounded', async () => {
    const { rows, findings } = await read(
      workbook({ a: [HEADER, ['x', 'Condition', '', 'SNOMED CT', formatted('1.56399210001191E+16')]] }),
    );
    expect({ rows, findings }).toMatchObject({ rows: [], findings: [{ severity: 'error', code: 'damaged-code' }] });
  });
});

describe('a LOINC code that became a date in CSV', () => {
  const codeIn = (cell) => read(dictionaryOf([`td,,Observation,,LOINC,${cell}`]));

  it.each(['8480-06', '8480-06-01', '8480-06-01 00:00:00', '01/06/8480', '6/1/8480', 'Jun-8480', "'8480-6"])(
    'is recovered from %s',
    async (cell) => {
      expect((await codeIn(cell)).rows[0].code).toBe('8480-6');
    },
  );

  it.each(['8480-07-01', 'Jun-80'])('is reported when nothing confirms %s', async (cell) => {
    expect(await codeIn(cell)).toMatchObject({ rows: [], findings: [{ code: 'damaged-code' }] });
  });
});
