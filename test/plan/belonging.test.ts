import { describe, expect, it } from 'vitest';
import { codesOf, NIK, OTHER_NIK, visitForm, weave } from '../support/forms.js';

const WEIGHT = 'Observation,,LOINC,29463-7,,numeric,kg';
const TEMPERATURE = 'Observation,,LOINC,8310-5,,numeric';
const BABY = 'nama_bayi,,Patient,name';

describe('the person of a row', () => {
  it.each([
    ['x,"The baby is yellow, as the mother sees it",Observation,,,,,text', 'baby'],
    ['x,The mother feeds the baby,Observation,,,,,text', 'patient'],
    ['x,,Observation,,LOINC,8339-4,,numeric,g', 'baby'],
    [`kf1_x,Suhu bayi,${TEMPERATURE}`, 'baby'],
    [`kn1_x,Suhu ibu,${TEMPERATURE}`, 'patient'],
    [`suhu_anak,,${TEMPERATURE}`, 'baby'],
    ['jumlah_anak,,Observation,,,,,integer', 'patient'],
    ['jk_anak,,Patient,gender', 'baby'],
  ])('%s is about %s', async (row, subject) => {
    const dates = ['kf1_tgl,,Encounter,period.start', 'kn1_tgl,,Encounter,period.start'];
    const form = await visitForm([BABY, ...dates, row], {});
    expect(form.field(row.split(',')[0]).subject).toBe(subject);
  });

  it('is the twin that its name or description numbers', async () => {
    const twins = ['nama_bayi1,,Patient,name', 'nama_bayi2,,Patient,name', 'lahir_bayi,,Patient,birthDate'];
    const form = await visitForm([...twins, `bb_bayi_kedua,,${WEIGHT}`, `t,Suhu bayi 2,${TEMPERATURE}`], {});
    expect(['bb_bayi_kedua', 't'].map((name) => form.field(name).subject)).toEqual(['baby-2', 'baby-2']);
    expect(codesOf(form.findings)).toContain('baby-assumed');
  });

  it("never takes a mother's NIK for her child's own", async () => {
    const rows = ['nik_ibu,,Patient,identifier', 'nik_anak,,Patient,identifier', 'nama_anak,,Patient,name'];
    const record = { _uuid: 'r1', nik_ibu: NIK, nik_anak: OTHER_NIK, nama_anak: 'Ani' };
    const [child] = (await weave(rows, [record])).convert(record).all('Patient');
    expect(child.identifier).toMatchObject([
      { system: 'https://fhir.kemkes.go.id/id/nik-ibu', value: NIK },
      { system: 'https://fhir.kemkes.go.id/id/nik', value: OTHER_NIK },
    ]);
  });
});

describe('the visit of a row', () => {
  it('is the one at the edge of a name that holds two', async () => {
    const names = ['k2_vit_k1', 'vit_k1_k2'];
    const dates = ['tgl_k1,,Encounter,period.start', 'tgl_k2,,Encounter,period.start'];
    const form = await visitForm([...dates, ...names.map((name) => `${name},,Observation,,,,,boolean`)], {});
    expect(names.map((name) => form.field(name).visit)).toEqual(['k2', 'k2']);
  });

  it('is not the main one when its block only lacks a date', async () => {
    const form = await visitForm(['kf1_tgl,,Encounter,period.start', `kf1_bb,,${WEIGHT}`, `kf2_bb,,${WEIGHT}`], {});
    expect(form.field('kf2_bb').visit).toBe('kf2');
    expect(codesOf(form.findings)).toContain('visit-without-date');
  });
});

describe('the resource of a row', () => {
  const converted = async (rows, record) => (await visitForm(rows, record)).convert(record);

  it('is the diagnosis with its number', async () => {
    const rows = ['dx1,,Condition,code,ICD-10', 'dx2,,Condition,code,ICD-10'];
    const names = ['dx1_nama,,Condition,code.text', 'dx2_nama,,Condition,code.text'];
    const { all } = await converted([...rows, ...names], { dx1: 'O13', dx2: 'I10', dx1_nama: 'one', dx2_nama: 'two' });
    expect(all('Condition').map(({ code }) => `${code.coding[0].code} ${code.text}`)).toEqual(['O13 one', 'I10 two']);
  });

  it('is the one test that it dates', async () => {
    const rows = [`bb_hasil,,${WEIGHT}`, `suhu,,${TEMPERATURE}`, 'bb_tgl,,Observation,effectiveDateTime'];
    const { coded } = await converted(rows, { bb_hasil: 50, suhu: 37, bb_tgl: '2024-03-07' });
    expect(['29463-7', '8310-5'].map((code) => coded(code)[0].effectiveDateTime)).toEqual(['2024-03-07', '2024-03-05']);
  });

  it.each([
    ['s1', 's2', 'd1', 'd2'],
    ['s1', 's2', 'd2', 'd1'],
  ])('is the panel of its own reading, in the order %s %s %s %s', async (...names) => {
    const rows = names.map((name) => `${name},,Observation,component,LOINC,${name[0] === 's' ? '8480-6' : '8462-4'}`);
    const { coded } = await converted(rows, { s1: 150, d1: 95, s2: 140, d2: 90 });
    const readings = coded('85354-9').map(({ component }) => component.map((it) => it.valueQuantity.value).join('/'));
    expect(readings).toEqual(['150/95', '140/90']);
  });

  it('keeps two practitioners and two contacts apart', async () => {
    const staff = ['dokter,,Practitioner,name', 'bidan,,Practitioner,name'];
    const contacts = ['suami', 'kakak'].flatMap((who) => [
      `nama_${who},,Patient,contact.name`,
      `hp_${who},,Patient,contact.telecom`,
    ]);
    const record = { dokter: 'A', bidan: 'B', nama_suami: 'C', hp_suami: '0811', nama_kakak: 'D', hp_kakak: '0822' };
    const { all } = await converted([...staff, ...contacts], record);
    expect(all('Practitioner').map(({ name }) => name)).toEqual([[{ text: 'A' }], [{ text: 'B' }]]);
    expect(all('Patient')[0].contact.map(({ name, telecom }) => name.text + telecom[0].value)).toEqual([
      'C0811',
      'D0822',
    ]);
  });
});
