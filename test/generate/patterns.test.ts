import { describe, expect, it } from 'vitest';
import { NIK, ROWS, visitForm } from '../support/forms.js';

const convertOne = async (rows, values) => (await visitForm(rows, values)).convert(values);

describe('an Observation', () => {
  it.each([
    ['valueString', 'text', 'Baik', 'Baik'],
    ['valueBoolean', 'boolean', 'Tidak', false],
    ['valueInteger', 'integer', '3', 3],
    ['valueDateTime', 'date', '17/08/2024', '2024-08-17'],
    ['valueTime', 'text', '6.30', '06:30:00'],
    ['valuePeriod', 'date', '2024-08-17', { start: '2024-08-17' }],
  ])('holds a %s', async (path, type, x, written) => {
    const { all } = await convertOne([`x,,Observation,${path},SNOMED CT,249215002,,${type}`], { x });
    expect(all('Observation')[0][path]).toEqual(written);
  });

  it('holds the two ends of a range, each with its unit', async () => {
    const rows = ['low', 'high'].map((end) => `${end},,Observation,valueRange.${end},LOINC,55283-6,,numeric,/min`);
    const { valueRange } = (await convertOne(rows, { low: 70, high: 90 })).all('Observation')[0];
    expect(valueRange).toMatchObject({ low: { value: 70, code: '/min' }, high: { value: 90, code: '/min' } });
  });

  it('has a component for each row of an instance, with its own dataAbsentReason', async () => {
    const rows = [
      ['total', 'valueInteger', '9272-6'],
      ['warna', 'component.valueInteger', '32406-1'],
      ['nadi', 'component.valueInteger', '32407-9'],
    ];
    const { all } = await convertOne(
      rows.map(([field, path, code]) => `${field},,Observation,${path},LOINC,${code},,integer,,,,,apgar`),
      { total: 8, warna: 0, nadi: null },
    );
    expect(all('Observation')).toMatchObject([
      {
        code: { coding: [{ code: '9272-6' }] },
        valueInteger: 8,
        component: [
          { code: { coding: [{ code: '32406-1' }] }, valueInteger: 0 },
          { code: { coding: [{ code: '32407-9' }] }, dataAbsentReason: { coding: [{ code: 'unknown' }] } },
        ],
      },
    ]);
  });

  it("carries its patient's NIK, and its source and record", async () => {
    const [observation] = (await convertOne([ROWS.weight], { bb: 52 })).all('Observation');
    expect(observation.subject.identifier).toEqual({ system: 'https://fhir.kemkes.go.id/id/nik', value: NIK });
    expect(observation.meta.source).toBe('urn:fhirloom:form/r1');
  });
});

describe.each([
  ['Condition', 'code', 'SNOMED CT,386661006'],
  ['Procedure', 'code', 'SNOMED CT,409063005'],
  ['Immunization', 'vaccineCode', 'CVX,19'],
])('a %s for a yes or no', (type, path, code) => {
  it('exists only on yes', async () => {
    const form = await visitForm([`x,,${type},${path},${code},,boolean`], { x: 'Ya' });
    const codes = (x) =>
      form
        .convert({ x })
        .all(type)
        .map((it) => it[path].coding[0].code);
    expect(['Ya', true, 1, 'Tidak', false, 0, '', 'mungkin'].map(codes)).toEqual([
      ...Array(3).fill([code.split(',')[1]]),
      [],
      [],
      [],
      [],
      [],
    ]);
  });
});

it('takes a code from the record when the row has only a system', async () => {
  const form = await visitForm(['dx,,Condition,code,ICD-10,,,coded'], { dx: 'O13' });
  const codeOf = (dx) => form.convert({ dx }).all('Condition')[0]?.code;
  expect(codeOf('O90.8')).toEqual({ coding: [{ system: 'http://hl7.org/fhir/sid/icd-10', code: 'O90.8' }] });
  expect(codeOf('darah tinggi')).toEqual({ text: 'darah tinggi' });
  expect(codeOf('')).toBeUndefined();
});

it('sends a diagnosis that has a code or only words, and none for "none"', async () => {
  const form = await visitForm(['dx,,Condition,code,ICD-10,,,coded', 'kata,,Condition,code.text,,,,text'], {
    dx: 'O13',
    kata: 'a',
  });
  const codeOf = (dx, kata) => form.convert({ dx, kata }).all('Condition')[0]?.code;
  expect(codeOf('O13', '')).toEqual({ coding: [{ system: 'http://hl7.org/fhir/sid/icd-10', code: 'O13' }] });
  expect(codeOf('', 'Perdarahan')).toEqual({ text: 'Perdarahan' });
  for (const nothing of ['Tidak ada', 'N/A', 'nihil', 'Tidak ada keluhan.'])
    expect(codeOf('', nothing)).toBeUndefined();
  expect(codeOf('', 'Tidak ada gerakan janin')).toEqual({ text: 'Tidak ada gerakan janin' });
});

it('sends "no complaints" where an option gives it a code', async () => {
  const options =
    'Nihil=https://clinic.example.org/findings|well|Well; Demam=https://clinic.example.org/findings|fever|Fever';
  const { all } = await convertOne([`dx,Complaint,Condition,code,,,,coded,,${options}`], { dx: 'Nihil' });
  expect(all('Condition').map(({ code }) => code.coding[0].code)).toEqual(['well']);
});

it('gathers questions in one QuestionnaireResponse, without those that are skipped', async () => {
  const rows = [
    'a,Smokes,QuestionnaireResponse,,,,,boolean',
    'b,Children,QuestionnaireResponse,,,,,integer',
    'c,Work,QuestionnaireResponse,,,,,text',
  ];
  const { all } = await convertOne(rows, { a: 'Tidak', b: 0, c: '' });
  expect(all('QuestionnaireResponse').map(({ item }) => item)).toEqual([
    [
      { linkId: 'a', text: 'Smokes', answer: [{ valueBoolean: false }] },
      { linkId: 'b', text: 'Children', answer: [{ valueInteger: 0 }] },
    ],
  ]);
});

it('fills a type that has no pattern through its paths', async () => {
  const rows = [
    'obat,,MedicationStatement,medicationCodeableConcept.text,,,,text',
    'dosis,,MedicationStatement,dosage.text,,,,text',
  ];
  const { all } = await convertOne(rows, { obat: 'Tablet tambah darah', dosis: '1x1' });
  expect(all('MedicationStatement')).toMatchObject([
    {
      medicationCodeableConcept: { text: 'Tablet tambah darah' },
      dosage: [{ text: '1x1' }],
      subject: { reference: `urn:uuid:${all('Patient')[0].id}` },
      context: { reference: `urn:uuid:${all('Encounter')[0].id}` },
    },
  ]);
});

it("makes the patient an Appointment's participant", async () => {
  const { all } = await convertOne(['kontrol,,Appointment,start,,,,datetime'], { kontrol: '2024-04-02 08:00' });
  expect(all('Appointment')).toMatchObject([
    { start: '2024-04-02T08:00:00+00:00', participant: [{ actor: { reference: `urn:uuid:${all('Patient')[0].id}` } }] },
  ]);
});

it('keeps to a required value set that draws on UCUM', async () => {
  const rows = [
    'obat,,MedicationRequest,medicationCodeableConcept.text',
    'per,,MedicationRequest,dosageInstruction.timing.repeat.periodUnit,,,,coded,,hari=d',
  ];
  const form = await visitForm(rows, { obat: 'Besi', per: 'hari' });
  const dosageOf = (per) => form.convert({ obat: 'Besi', per }).all('MedicationRequest')[0].dosageInstruction;
  expect([dosageOf('hari'), dosageOf('kadang')]).toEqual([[{ timing: { repeat: { periodUnit: 'd' } } }], undefined]);
});

it('marks a required element that has no data as absent', async () => {
  const rows = ['bcg,,Immunization,vaccineCode,CVX,19,,boolean', 'tgl_bcg,,Immunization,occurrenceDateTime,,,,date'];
  const form = await visitForm(rows, { bcg: 'Ya', tgl_bcg: '2024-01-02' });
  const [immunization] = form.convert({ bcg: 'Ya' }).all('Immunization');
  expect(immunization.occurrenceDateTime).toBeUndefined();
  expect(immunization._occurrenceDateTime.extension).toEqual([
    { url: 'http://hl7.org/fhir/StructureDefinition/data-absent-reason', valueCode: 'unknown' },
  ]);
});

it("orders resources by kind, whatever the dictionary's order, and names them for their fields", async () => {
  const rows = [
    'konseling,,Procedure,code,SNOMED CT,409063005,,boolean',
    ROWS.weight,
    'demam,,Condition,code,SNOMED CT,386661006,,boolean',
  ];
  const { template } = await visitForm(rows, { konseling: 'Ya', bb: 52, demam: 'Ya' });
  expect(template.resources.map(({ fullUrl }) => fullUrl.replace('urn:uuid:', ''))).toEqual([
    'patient',
    'encounter',
    'condition-demam',
    'observation-bb',
    'procedure-konseling',
  ]);
});
