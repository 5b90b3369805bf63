import { describe, expect, it } from 'vitest';
import { codesOf, NIK, ROWS, VISIT, visitForm } from '../support/forms.js';

const form = await visitForm(
  [
    ROWS.weight,
    'lahir,Date of birth,Patient,birthDate,,,,date',
    'rm,Record number,Patient,identifier.value,https://example.org/mrn,,,text',
    'gravida,Pregnancies,Observation,valueInteger,LOINC,11996-6,,integer',
    'kontraksi,Contractions,Observation,valueBoolean,SNOMED CT,289700000,,boolean',
    'letak,Presentation,Observation,valueCodeableConcept,LOINC,72155-5,,coded,,kepala=SNOMED CT|70028003|Vertex presentation',
  ],
  { bb: 52, lahir: '1995-07-05', rm: '1', gravida: 1, kontraksi: true, letak: 'kepala' },
  { timezone: 'Asia/Jakarta' },
);
const weightOf = (bb) => form.convert({ bb }).coded('29463-7')[0];

describe('a number', () => {
  it.each([
    ['0.50', '0.50'],
    ['36.50', '36.50'],
    ['065.8', '65.8'],
    ['36,5', '36.5'],
    ['065,80', '65.80'],
    [' 52 kg', '52'],
    ['123,45', '123.45'],
  ])('typed as %j is written as %s', (typed, written) => {
    expect(form.convert({ bb: typed }).text).toContain(`"valueQuantity":{"value":${written},"unit":"kg"`);
  });

  it('keeps the precision of a bare JSON number', () => {
    const record = JSON.stringify({ ...VISIT, bb: 0 }).replace('"bb":0', '"bb":36.50');
    expect(form.convertAsIs(record).text).toContain('"value":36.50,');
  });

  it('takes 0 and false for values', () => {
    const { coded } = form.convert({ gravida: 0, kontraksi: false });
    expect(coded('11996-6')[0]).toMatchObject({ valueInteger: 0 });
    expect(coded('289700000')[0]).toMatchObject({ valueBoolean: false });
    expect(coded('289700000')[0].dataAbsentReason).toBeUndefined();
  });

  it('keeps its comparator', () => {
    expect(weightOf('<10').valueQuantity).toMatchObject({ value: 10, comparator: '<' });
  });

  it.each([
    ['Tidak ada', 'not-a-number'],
    ['52 cm', 'unit-mismatch'],
    ['50-55', 'not-a-number'],
    ['1,000', 'ambiguous-number'],
    ['1.000', 'ambiguous-number'],
  ])('that reads %j becomes a dataAbsentReason with that text, and a warning', (typed, code) => {
    const { coded, findings } = form.convert({ bb: typed });
    expect(coded('29463-7')[0].valueQuantity).toBeUndefined();
    expect(coded('29463-7')[0].dataAbsentReason.text).toBe(typed);
    expect(findings).toMatchObject([{ severity: 'warning', code, field: 'bb' }]);
  });

  it.each([[''], ['  '], [null], [undefined]])('that is %j gives a dataAbsentReason and no value', (blank) => {
    expect(weightOf(blank).valueQuantity).toBeUndefined();
    expect(weightOf(blank).dataAbsentReason.coding[0].code).toBe('unknown');
  });

  it.each([
    ['3,25', 3150],
    ['3.25', 3.15],
  ])('such as 3.150 is settled by a sample such as %s', async (other, meant) => {
    const settled = await visitForm(['x,Blood loss,Observation,valueQuantity,,,,numeric,mL'], { x: other });
    expect(settled.convert({ x: '3.150' }).all('Observation')[0].valueQuantity.value).toBe(meant);
  });

  it("such as 1,000 is settled by the project's setting", async () => {
    const settled = await visitForm([ROWS.weight], { bb: 3 }, { files: { 'fhirloom.json': { decimalMark: 'comma' } } });
    expect(settled.convert({ bb: '1,000' }).text).toContain('"value":1.000,');
  });
});

describe('an answer', () => {
  it('gets the code of its option, in any letter case', () => {
    expect(form.convert({ letak: 'KEPALA' }).coded('72155-5')[0].valueCodeableConcept).toEqual({
      coding: [{ system: 'http://snomed.info/sct', code: '70028003', display: 'Vertex presentation' }],
    });
  });

  it('outside the options is kept as text, with a warning', () => {
    const { coded, findings } = form.convert({ letak: 'miring' });
    expect(coded('72155-5')[0].valueCodeableConcept).toEqual({ text: 'miring' });
    expect(codesOf(findings, 'warning')).toEqual(['answer-outside-options']);
  });
});

describe('an identifier', () => {
  const identifiersOf = ({ all }) => all('Patient')[0].identifier?.map(({ value }) => value);

  it('keeps its leading zeros', () => {
    expect(identifiersOf(form.convert({ rm: '00123' }))).toEqual([NIK, '00123']);
  });

  it('keeps every digit of a bare JSON number', () => {
    const record = '{"_uuid":"r1","nik":9171014507900001,"tanggal":"2024-03-05"}';
    expect(identifiersOf(form.convertAsIs(record))).toEqual(['9171014507900001']);
  });

  it('that a spreadsheet damaged refuses the record', () => {
    const { bundle, findings } = form.convert({ nik: '3.30301E+15' });
    expect(bundle).toBeUndefined();
    expect(findings).toMatchObject([{ severity: 'error', code: 'damaged-identifier', field: 'nik' }]);
  });

  it.each(['0', '-', '1111111111111111', '0000000000000000'])('of %s is none, and merges nobody', (nik) => {
    const [first, second] = ['a', 'b'].map((_uuid) => form.convert({ _uuid, nik }));
    expect(identifiersOf(first)).toBeUndefined();
    expect(first.all('Patient')[0].id).not.toBe(second.all('Patient')[0].id);
  });
});

it.each([
  ['2024-03-15 08:00', '2024-03-16', '2024-03-16', []],
  ['2024-03-15 08:00', '2024-03-15', '2024-03-15T08:00:00+00:00', []],
  ['2024-03-15', '2024-03-15 10:00', undefined, ['ends-before-start']],
  ['2024-03-15', '2024-03-14', undefined, ['ends-before-start']],
])('a visit from %s to %s ends %s', async (tanggal, pulang, end, codes) => {
  const stay = await visitForm(['pulang,,Encounter,period.end,,,,datetime'], { tanggal, pulang });
  const { all, findings } = stay.convert({ tanggal, pulang });
  expect([all('Encounter')[0].period.end, codesOf(findings)]).toEqual([end, codes]);
});

describe('a date', () => {
  const startOf = (tanggal) => form.convert({ tanggal }).all('Encounter')[0]?.period.start;

  it.each([
    ['2024-03-05 06:30', '2024-03-05T06:30:00+07:00'],
    ['2024-03-05T06:30:00Z', '2024-03-05T06:30:00+00:00'],
    ['2024-03-05 06:30:00 UTC', '2024-03-05T06:30:00+00:00'],
    ['2024-03-05', '2024-03-05'],
    ['17/08/2024', '2024-08-17'],
    ['5 Maret 2024', '2024-03-05'],
  ])('typed as %s is written as %s', (typed, written) => {
    expect(startOf(typed)).toBe(written);
  });

  it('of birth never shifts with a zone', () => {
    expect(form.convert({ lahir: '1995-07-05T23:30:00Z' }).all('Patient')[0].birthDate).toBe('1995-07-05');
  });

  it.each([
    ['2024-02-30', 'impossible-date'],
    ['03/04/2024', 'ambiguous-date'],
  ])('of %s is reported', (typed, code) => {
    expect(form.convert({ tanggal: typed }).findings).toMatchObject([{ severity: 'error', code, field: 'tanggal' }]);
    const { all, findings } = form.convert({ lahir: typed });
    expect(all('Patient')[0].birthDate).toBeUndefined();
    expect(codesOf(findings, 'warning')).toEqual([code]);
  });

  it.each(['2024', '2024-03'])('of a visit is refused when it is only %s', (tanggal) => {
    expect(form.convert({ tanggal }).findings).toMatchObject([
      { severity: 'error', code: 'not-a-date', field: 'tanggal' },
    ]);
  });

  it.each([
    ['25/04/2024', '2024-04-03'],
    ['04/25/2024', '2024-03-04'],
  ])('such as 03/04/2024 is settled by a sample such as %s', async (tanggal, meant) => {
    const settled = await visitForm([], { tanggal });
    expect(settled.convert({ tanggal: '03/04/2024' }).all('Encounter')[0].period.start).toBe(meant);
  });
});
