import { describe, expect, it } from 'vitest';
import { codesOf, NIK } from '../support/forms.js';
import { DAY, MRN, PATIENT, table } from '../support/tables.js';

const MOTHER = [
  { field: 'nik', at: 'Patient.identifier.value', code_system: 'NIK' },
  { field: 'mother_name', at: 'Patient.name.text' },
];
const BABY = { field: 'baby_name', at: 'Patient.name.text' };
const PEOPLE = { nik: NIK, mother_name: 'Sari Contoh', baby_name: 'Ani Contoh' };
const WEIGHT = { at: 'Observation', code_system: 'LOINC', code: '29463-7', type: 'numeric', unit: 'kg' };
const BIRTH_WEIGHT = { ...WEIGHT, code: '8339-4' };

async function weighed(row, people = [...MOTHER, BABY]) {
  const record = { ...Object.fromEntries(people.map(({ field }) => [field, PEOPLE[field]])), [row.field]: '3.1' };
  const form = await table([...people, DAY, row], [record]);
  const { all, bundle } = form.convert(record);
  const patient = bundle.entry.find(({ fullUrl }) => fullUrl === all('Observation')[0].subject.reference);
  return {
    whose: patient.resource.name[0].text,
    isAsked: form.mapping.questions.some(({ kind, field }) => kind === 'subject' && field === row.field),
    isWarned: codesOf(form.warnings).includes('subject-unclear'),
  };
}

describe('signs that disagree on whom a row is about', () => {
  it.each([
    ['Ani Contoh', { ...BIRTH_WEIGHT, field: 'berat_ibu', description: 'Weight of the baby' }],
    ['Sari Contoh', { ...BIRTH_WEIGHT, field: 'mother_bw' }],
    ['Sari Contoh', { ...WEIGHT, field: 'mother_kg', description: 'Weight of the newborn' }],
    ['Ani Contoh', { ...WEIGHT, field: 'baby_kg', description: "Mother's weight" }],
  ])('are a Question, whose default is %s', async (whose, row) => {
    expect(await weighed(row)).toEqual({ whose, isAsked: true, isWarned: false });
  });

  it.each([
    ['Ani Contoh', { ...BIRTH_WEIGHT, field: 'berat_ibu', description: 'Weight of the baby', subject: 'baby' }],
    ['Sari Contoh', { ...WEIGHT, field: 'mother_kg', description: "Mother's weight without the baby" }],
  ])('are not seen where the cell is filled or the signs agree (%s)', async (whose, row) => {
    expect(await weighed(row)).toEqual({ whose, isAsked: false, isWarned: false });
  });

  it('are a warning where the mother is the only Patient, until the cell is filled', async () => {
    const row = { ...BIRTH_WEIGHT, field: 'bw' };
    expect((await weighed(row, MOTHER)).isWarned).toBe(true);
    expect((await weighed({ ...WEIGHT, field: 'baby_kg' }, MOTHER)).isWarned).toBe(true);
    expect((await weighed({ ...row, subject: 'mother' }, MOTHER)).isWarned).toBe(false);
    expect((await weighed(row, [BABY])).isWarned).toBe(false);
  });

  it("are a warning on a Patient's own row", async () => {
    const born = { field: 'mother_dob', description: "Baby's date of birth", at: 'Patient.birthDate' };
    const form = await table([...MOTHER, BABY, DAY, born], [{ ...PEOPLE, mother_dob: '2025-02-01' }]);
    expect(form.warnings.filter(({ code }) => code === 'subject-unclear').map(({ field }) => field)).toEqual([
      'mother_dob',
    ]);
  });
});

describe('a Patient with a NIK and a shared record number', () => {
  it('has its id from the record number, and is traced by the NIK when there is one', async () => {
    const shared = { ...PATIENT, key: 'shared' };
    const form = await table([MOTHER[0], shared, DAY], [{ nik: NIK }]);
    const withoutNik = await table([shared, DAY], [{}]);
    expect(form.one('Patient', { nik: NIK }).id).toBe(withoutNik.one('Patient', {}).id);
    expect(form.one('Encounter', { nik: NIK }).subject.identifier.value).toBe(NIK);
    expect(form.one('Encounter', {}).subject.identifier).toEqual({ system: MRN, value: 'A1' });
  });
});
