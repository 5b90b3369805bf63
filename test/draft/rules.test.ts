import { describe, expect, it } from 'vitest';
import { draftOf } from '../support/drafts.js';
import { NIK } from '../support/forms.js';
import { workbook } from '../support/workbook.js';

const samples = (...records) => draftOf('samples.json', records);
const form = (...rows) => draftOf('form.xlsx', workbook({ survey: [['type', 'name', 'label'], ...rows] }));
const placeOf = ({ resource, path, subject }) => [resource, path, subject].filter(Boolean).join(' ');

describe('the rules', () => {
  it.each([
    ['nama_lengkap', 'Sari', 'Patient name.text'],
    ['patientId', 1234, 'Patient identifier.value'],
    ['fecha_de_nacimiento', '1990-01-02', 'Patient birthDate'],
    ['sexe', 'F', 'Patient gender'],
    ['namba_ya_simu', '712345678', 'Patient telecom.value'],
    ['endereço', 'Rua 1', 'Patient address.text'],
    ['date_of_visit', '2024-03-05', 'Encounter period.start'],
    ['visit_number', 'V-1021', 'Encounter identifier.value'],
    ['created_at', '2024-03-05', 'ignore'],
    ['nama_bidan', 'Dewi', ''],
    ['husband_phone', '0812', ''],
    ['drug_name', 'Iron', ''],
    ['place_of_birth', 'Home', ''],
    ['visit_number', 2, ''],
    ['dob', 'yes', ''],
    ['phone', 'yes', ''],
  ])('place %s with %j at %j', async (field, value, place) => {
    const { cells } = await samples({ [field]: value });
    expect([placeOf(cells[0]), cells[0].review]).toEqual([place, place ? 'suggested' : undefined]);
  });

  it("read the label, and leave a name whose label or section is another's", async () => {
    const { cells } = await form(
      ['text', 'q1', "What is the client's full name?"],
      ['begin group', 'midwife'],
      ['text', 'phone', 'Phone'],
      ['end group'],
      ['text', 'name', 'Name of the ointment'],
      ['date', 'date', 'Date of the last period'],
    );
    expect(cells.map(placeOf)).toEqual(['Patient name.text', '', '', '']);
  });

  it('tell a mother from her baby, and the result converts', async () => {
    const record = {
      'group_ab12/nik_ibu': NIK,
      'group_ab12/nik_ibu_ulang': NIK,
      'group_ab12/Nama_Ibu': 'Sari',
      'bayi/nama': 'Budi',
      'bayi/tanggal_lahir': '2024-03-01',
      'bayi/berat': 3.1,
      tanggal_kunjungan: '2024-03-05',
    };
    const draft = await samples(record);
    expect([draft.row('nik_ibu_ulang').resource, draft.row('berat').subject]).toEqual(['ignore', 'baby']);
    expect((await draft.accepted([record])).convert(record).all('Patient')).toMatchObject([
      { name: [{ text: 'Sari' }], identifier: [{ system: 'https://fhir.kemkes.go.id/id/nik', value: NIK }] },
      { name: [{ text: 'Budi' }], birthDate: '2024-03-01' },
    ]);
  });

  it("do not give a child its mother's number as its own", async () => {
    const { row } = await samples({ nama_balita: 'Budi', nik_ibu: NIK });
    expect(row('nik_ibu').code_system).toBe('NIK ibu');
  });

  it("do not give a baby's birth date to a name that may be its mother's", async () => {
    const { cells } = await samples({ name: 'Sari', baby_dob: '2024-03-01' });
    expect(cells.map(placeOf)).toEqual(['Patient name.text', '']);
  });

  it('fill an element once, from the field that says most', async () => {
    const { cells } = await samples({ date: '2024-03-04', visit_date: '2024-03-05' });
    expect(cells.map(placeOf)).toEqual(['', 'Encounter period.start']);
  });
});

describe('a drafted row', () => {
  it('is text when its digits are a phone number or an identifier', async () => {
    const ofSamples = await samples({ telepon_suami: 81234567, household_id: 17, number_of_phone_calls: 3 });
    const ofForm = await form(['integer', 'q1', 'Mobile number'], ['integer', 'q2', 'Age']);
    const ofRedcap = await draftOf(
      'r.csv',
      'field_name,form_name,field_type,text_validation_type_or_show_slider_number\nmrn,a,text,integer\n',
    );
    expect([...ofSamples.cells, ...ofForm.cells, ofRedcap.cells[0]].map(({ type }) => type)).toEqual([
      'text',
      'text',
      'numeric',
      'text',
      'integer',
      'text',
    ]);
  });

  it('has a group only in a visit of its own', async () => {
    const { cells } = await samples({
      'vitals/a': 1,
      'group_k1ab23/b': 1,
      'section_2/c': 1,
      'care/visit_2/d': 1,
      'kf1/e': 1,
      'baseline/f': 1,
    });
    expect(cells.map(({ group }) => group)).toEqual([undefined, undefined, undefined, 'visit_2', 'kf1', 'baseline']);
    const dated = await samples({ 'home/visit_date': '2024-03-05', 'ward/visit_date': '2024-03-06' });
    expect(dated.cells.map(({ group }) => group)).toEqual(['home', 'ward']);
  });

  it.each([
    [['fever cough', 'fever', 'cough rash', 'cough'], 'cough; fever; rash'],
    [['Sore throat; Fever', 'Fever', 'Sore throat'], 'Fever; Sore throat'],
    [['bcg polio_1'], 'bcg; polio_1'],
    [['1 3', '3', '1'], '1; 3'],
    [['very good', 'good', 'very bad', 'bad'], undefined],
    [['tidak ada', 'ada', 'tidak'], undefined],
    [['Came with her sister'], undefined],
  ])('with the answers %j has the choices %j', async (answers, choices) => {
    const [{ type, options }] = (await samples(...answers.map((signs) => ({ signs })))).cells;
    expect(type === 'multi-select' ? options : undefined).toBe(choices);
  });

  it('is one multi-select for its columns of 0 and 1', async () => {
    const { cells } = await draftOf('a.csv', 'signs/fever,signs/cough,exam/pale,exam/pulse\n1,0,1,80\n0,0,0,72\n');
    expect(cells.map(({ field, options }) => [field, options])).toEqual([
      ['signs', 'fever; cough'],
      ['pale', undefined],
      ['pulse', undefined],
    ]);
  });
});
