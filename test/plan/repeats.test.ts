import { describe, expect, it } from 'vitest';
import { codesOf, NIK, OTHER_NIK, ROWS, visitForm, weave } from '../support/forms.js';

const FEVER =
  'keluhan,,Condition,code,,,,multi-select,,mual=SNOMED CT|422587007|Nausea; batuk=SNOMED CT|49727002|Cough';
const target = ({ bundle }, { reference }) => bundle.entry.find(({ fullUrl }) => fullUrl === reference).resource;

describe.each([
  ["Kobo's", (repeat, key) => `${repeat}/${key}`],
  ["ODK's", (_, key) => key],
])('a repeat with %s keys', async (_, keyed) => {
  const item = (repeat, values) =>
    Object.fromEntries(Object.entries(values).map(([key, value]) => [keyed(repeat, key), value]));

  describe('and a date', async () => {
    const visits = [
      { tanggal: '2024-03-05', bb: '52,5', keluhan: 'mual batuk' },
      { tanggal: '2024-04-02', bb: '54', keluhan: 'batuk' },
      { tanggal: '2024-05-07' },
    ];
    const record = (items) => ({ _uuid: 'r1', nik: NIK, kunjungan: items.map((values) => item('kunjungan', values)) });
    const form = await weave([ROWS.nik, ROWS.date, ROWS.weight, FEVER], [record(visits)]);

    it('passes without a finding', () => {
      expect(form.findings).toEqual([]);
    });

    it.each([0, 1, 3])('is a visit for each of %i items', (length) => {
      const out = form.convert(record(visits.slice(0, length)));
      const weights = out
        .coded('29463-7')
        .map((it) => [target(out, it.encounter).period.start, it.effectiveDateTime, it.valueQuantity?.value]);
      expect(weights).toEqual(
        [
          ['2024-03-05', '2024-03-05', 52.5],
          ['2024-04-02', '2024-04-02', 54],
          ['2024-05-07', '2024-05-07', undefined],
        ].slice(0, length),
      );
      expect(out.findings).toEqual([]);
    });

    it("gives each item's choices to that item's visit", () => {
      const out = form.convert(record(visits));
      expect(
        out.all('Condition').map((it) => [target(out, it.encounter).period.start, it.code.coding[0].display]),
      ).toEqual([
        ['2024-03-05', 'Nausea'],
        ['2024-03-05', 'Cough'],
        ['2024-04-02', 'Cough'],
      ]);
    });

    it('reports the value of an item without a date', () => {
      expect(form.convert(record([visits[0], { bb: 60 }])).findings).toMatchObject([
        { code: 'value-not-sent', field: 'kunjungan/bb' },
      ]);
    });
  });

  it('inside another puts each value on the child around it', async () => {
    const rows = [
      'nik_ibu,,Patient,identifier.value,NIK',
      'nama_ibu,,Patient,name.text',
      'nama_anak,,Patient,name.text',
      ROWS.date,
      ROWS.weight,
    ];
    const child = (nama_anak, weights) =>
      item('anak', {
        nama_anak,
        ukur: weights.map((bb, at) => item('anak/ukur', { bb, tanggal: `2024-0${at + 1}-15` })),
      });
    const record = {
      _uuid: 'r1',
      nik_ibu: NIK,
      nama_ibu: 'Sari',
      anak: [child('Bima', [8, 9]), child('Ayu', []), child('Laras', [5])],
    };
    const form = await weave(rows, [record]);
    const out = form.convert(record);
    expect(form.findings).toEqual([]);
    expect(out.all('Patient').map(({ identifier }) => identifier[0].system.split('/').at(-1))).toEqual([
      'nik',
      'nik-ibu',
      'nik-ibu',
      'nik-ibu',
    ]);
    expect(
      out
        .coded('29463-7')
        .map((it) => [target(out, it.subject).name[0].text, it.effectiveDateTime, it.valueQuantity.value]),
    ).toEqual([
      ['Bima', '2024-01-15', 8],
      ['Bima', '2024-02-15', 9],
      ['Laras', '2024-01-15', 5],
    ]);
  });
});

it("keeps a repeat without a date in the form's visit, and reads one item that is written as a group", async () => {
  const form = await visitForm([ROWS.weight], { ukur: [{ bb: 1 }, { bb: 2 }] });
  expect(form.convert({ ukur: [{ bb: 1 }, { bb: 2 }] }).all('Encounter')).toHaveLength(1);
  expect(form.convert({ ukur: { bb: 3 } }).text).toBe(form.convert({ ukur: [{ bb: 3 }] }).text);
});

it("does not give a household's members the NIK of its head", async () => {
  const form = await visitForm(['nik_anggota,,Patient,identifier.value,NIK', ROWS.weight], {
    anggota: [{ nik_anggota: OTHER_NIK, bb: 60 }],
  });
  const out = form.convert({ anggota: [{ nik_anggota: OTHER_NIK, bb: 60 }] });
  expect(out.all('Patient').map(({ identifier }) => identifier.map(({ value }) => value))).toEqual([
    [NIK],
    [OTHER_NIK],
  ]);
  expect(out.coded('29463-7')[0].subject.identifier.value).toBe(OTHER_NIK);
});

it('reports a field of an item that the dictionary lacks, and one that its Patient cannot hold', async () => {
  const { findings } = await weave(
    [ROWS.nik, 'hp,,Patient,telecom.value'],
    [{ _uuid: 'r1', nik: NIK, kontak: [{ hp: '0800', jenis: 'x' }] }],
  );
  expect(codesOf(findings)).toEqual(['repeat-mismatch', 'unmapped-field']);
});
