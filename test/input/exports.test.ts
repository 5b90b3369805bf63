import { describe, expect, it } from 'vitest';
import { recordLinker, toRecord } from '../../src/input/record.js';
import { codesOf, NIK, ROWS, VISIT, VISIT_ROWS, visitForm, weave } from '../support/forms.js';
import { recordsIn } from '../support/records.js';

const link = (fields, record) => Object.fromEntries(recordLinker(fields)(toRecord(record)));
const lines = (...records) => records.map((record) => JSON.stringify(record)).join('\n');

describe('a key', () => {
  it.each([
    ["Kobo's path fits a bare name", ['suhu'], { 'kf1/vital/Suhu': 37 }, { suhu: 37 }],
    ["ODK's nesting fits a bare name", ['suhu'], { kf1: { suhu: 37 } }, { suhu: 37 }],
    ['that is bare fits a path', ['kf1/suhu'], { suhu: 37 }, { 'kf1/suhu': 37 }],
    ['fits the longest field', ['suhu', 'kf1/suhu'], { 'a/kf1/suhu': 37 }, { 'kf1/suhu': 37 }],
    ['fits inside its repeat', ['anak', 'anak/ukur/bb'], { 'anak/bb': 3 }, { 'anak/ukur/bb': 3 }],
    ["is the form's id in any spelling", [], { _UUID: 'a', meta_rootUuid: 'b' }, { _uuid: 'a', 'meta/rootUuid': 'b' }],
  ])('%s', (_, fields, record, linked) => {
    expect(link(fields, record)).toEqual(linked);
  });

  it.each([
    ['of another group', ['kf1/suhu'], { 'kf2/suhu': 37 }],
    ['that fits two fields', ['kf1/suhu', 'kf2/suhu'], { suhu: 37 }],
    ['that shares its field', ['nama'], { 'ibu/nama': 'a', 'bayi/nama': 'b' }],
    ['that is ignored', ['nama', 'bayi/nama'], { 'bayi/nama': 'b' }],
    ['inside a repeat', ['nama', 'anak'], { 'anak/nama': 'b' }],
    ['outside a repeat', ['anak', 'anak/nama'], { nama: 'a' }],
    ['of metadata', ['uuid'], { 'formhub/uuid': 'a' }],
    ['of a group that is named like a field', ['anemia', 'obat'], { 'anemia/anemia': 1, 'anemia/obat': 1 }],
  ])('%s stays as it is', (_, fields, record) => {
    expect(link(fields, record)).toEqual(record);
  });

  it('is not linked by a guess where its rival is only in another record', async () => {
    const content = lines({ bb: 1 }, { 'ibu/nama': 'Sari' }, { 'bayi/nama': 'Budi' });
    expect(await recordsIn('a.ndjson', content, ['nama', 'bb'])).toMatchObject({
      records: [{ bb: 1 }],
      findings: [
        { severity: 'error', code: 'ambiguous-field', record: 2, field: 'ibu/nama' },
        { severity: 'error', code: 'ambiguous-field', record: 3, field: 'bayi/nama' },
      ],
    });
  });

  it('with a group among bare ones is linked with a warning, and in an export of groups without', async () => {
    const read = (record) => recordsIn('a.json', [record, record], ['nik', 'nama', 'bb']);
    expect(await read({ nik: 1, nama: 'a', 'bayi/bb': 3 })).toMatchObject({
      records: [{}, {}],
      findings: [{ severity: 'warning', code: 'field-linked', field: 'bayi/bb' }],
    });
    expect((await read({ nik: 1, 'ibu/nama': 'a', 'kf/bb': 3 })).findings).toEqual([]);
  });

  it('that only a later record has is linked with a warning too', async () => {
    const records = [
      { nik: 1, nama: 'a', 'kf/suhu': 37 },
      { nik: 2, nama: 'b', 'bayi/bb': 3 },
      { nik: 3, nama: 'c', 'bayi/bb': 4 },
    ];
    const { findings } = await recordsIn('a.json', records, ['nik', 'nama', 'suhu', 'bb']);
    expect(findings.map(({ code, field }) => `${code} ${field}`)).toEqual([
      'field-linked kf/suhu',
      'field-linked bayi/bb',
    ]);
  });

  it("of ODK Central's CSV is named as in its JSON", async () => {
    const content = 'SubmissionDate,ibu-vital-berat-badan,KEY\n2024-03-05,52,uuid:a\n';
    expect((await recordsIn('a.csv', content, ['berat-badan'])).records).toEqual([
      { SubmissionDate: '2024-03-05', 'ibu/vital/berat-badan': '52', __id: 'uuid:a' },
    ]);
  });
});

describe('a page of an API', () => {
  it("is unwrapped from OData's envelope, and what it leaves out is reported", async () => {
    const page = { value: [{ bb: 1, 'anak@odata.navigationLink': 'x' }], '@odata.nextLink': 'y' };
    expect(await recordsIn('a.json', page, ['bb'])).toMatchObject({
      records: [{ bb: 1 }],
      findings: [{ code: 'more-pages' }, { code: 'repeat-not-in-file', field: 'anak' }],
    });
  });
});

const COMPLAINTS =
  'keluhan,,Condition,code,,,,multi-select,,mual=SNOMED CT|422587007|Nausea; batuk=SNOMED CT|49727002|Cough; lain';
const form = await visitForm([ROWS.weight, COMPLAINTS], { bb: 52, keluhan: 'mual' });
const codesIn = ({ all }) => all('Condition').map(({ code }) => code.coding[0].code);

describe('a multi-select', () => {
  it.each([
    { keluhan: 'mual batuk' },
    { keluhan: 'Nausea, Cough' },
    { keluhan: 'Nausea;Cough' },
    { 'keluhan/mual': '1', 'keluhan/batuk': 1, 'keluhan/lain': '0' },
    { 'g/keluhan': 'mual batuk', 'g/keluhan/mual': true, 'g/keluhan/batuk': true, 'g/keluhan/lain': false },
    { keluhan: 'mual batuk', 'keluhan/mual': '1' },
    { keluhan___mual: '1', keluhan___batuk: '1', keluhan___lain: '0' },
    { 'keluhan (choice=Nausea)': 'Checked', 'keluhan (choice=Cough)': 'Checked', 'keluhan (choice=lain)': 'Unchecked' },
  ])('gives the same Conditions from %j', (answer) => {
    expect(codesIn(form.convert(answer))).toEqual(['422587007', '49727002']);
  });

  it('reaches the planner as one field', async () => {
    const { findings, convert } = await visitForm([COMPLAINTS], { keluhan___mual: '1', keluhan___batuk: '0' });
    expect(codesOf(findings)).not.toContain('unmapped-field');
    expect(codesIn(convert({ keluhan___mual: '0', keluhan___batuk: '1' }))).toEqual(['49727002']);
  });

  it('keeps a column that holds no tick', () => {
    expect(link(['k'], { 'k/a': '1', 'k/b': 'pusing' })).toEqual({ k: ['a'], 'k/b': 'pusing' });
  });
});

describe('a template made from bare names', () => {
  const { text } = form.convert({ bb: 52 });

  it('gives the same Bundle from an export with groups', () => {
    const { _uuid, nik, nama, tanggal } = VISIT;
    expect(form.convertAsIs({ _UUID: _uuid, ibu: { nik, nama }, 'kf/tanggal': tanggal, 'kf/bb': '52' }).text).toBe(
      text,
    );
  });

  it.each([
    '9,901,014,507,950,001',
    '9\u00a0901\u00a0014\u00a0507\u00a0950\u00a0001',
    '９９０１０１４５０７９５０００１',
  ])('gives the same Bundle from the NIK %s', (nik) => {
    expect(form.convert({ bb: 52, nik }).text).toBe(text);
  });

  it.each([
    ['an ignored', ['bayi/bb,,ignore']],
    ['an unlisted', []],
  ])('never reads %s key in place of a skipped question', async (_, rows) => {
    const { convert } = await visitForm([ROWS.weight, ...rows], { bb: 52, 'bayi/bb': 3 });
    expect(convert({ 'bayi/bb': 3 }).coded('29463-7')[0].valueQuantity).toBeUndefined();
  });

  it('gives the same Bundle from a first edit that names only the id it replaces', () => {
    expect(form.convert({ bb: 52, _uuid: 'r2', 'meta/deprecatedID': 'uuid:r1' }).text).toBe(text);
  });
});

describe("REDCap's repeating instruments", () => {
  const HEADER =
    'id,redcap_repeat_instrument,redcap_repeat_instance,nik,nama,tanggal,bb,keluhan___mual,keluhan___batuk';
  const ROWS_OF_EXPORT = [
    `1,,,${NIK},Sari,,,0,0`,
    '1,anc,1,,,2024-03-05,52,1,0',
    '1,anc,2,,,2024-04-05,54,0,1',
    '2,,,,Dewi,,,,',
  ];
  const csv = (...more) => [HEADER, ...ROWS_OF_EXPORT, ...more].join('\n');

  it('become a list in their record, and a row that is apart is refused', async () => {
    const { records, findings } = await recordsIn('a.csv', csv('1,anc,3,,,2024-05-05,55,0,0'), ['nama', 'bb']);
    expect(records).toMatchObject([{ nama: 'Sari', anc: [{ bb: '52' }, { bb: '54' }] }, { nama: 'Dewi' }]);
    expect(findings).toMatchObject([{ code: 'repeat-without-record', row: 6 }]);
  });

  it('give an Encounter and its resources for each instance', async () => {
    const { records } = await recordsIn('a.csv', csv(), []);
    const { errors, convert } = await weave([...VISIT_ROWS, ROWS.weight, COMPLAINTS], records);
    const converted = convert(records[0]);
    expect(errors).toEqual([]);
    expect(converted.all('Encounter')).toHaveLength(2);
    expect(converted.coded('29463-7').map(({ valueQuantity }) => valueQuantity.value)).toEqual([52, 54]);
    expect(codesIn(converted)).toEqual(['422587007', '49727002']);
  });
});
