import { describe, expect, it } from 'vitest';
import { ELEMENT_RULES } from '../../src/targets/satusehat/elements/table.js';
import { refusals } from '../deliver/support/satusehat-rules.js';
import { codesOf, NIK, ROWS, VISIT, VISIT_ROWS, visitForm, weave } from '../support/forms.js';

const SETTINGS = { organization: '100000001', practitioner: 'N10000001', location: 'room-1' };
const OPTIONS = { target: 'satusehat', timezone: 'Asia/Jakarta', files: { 'fhirloom.json': { settings: SETTINGS } } };
const START = '2024-03-05T02:00:00+00:00';

const attempt = (rows, values) => weave([...VISIT_ROWS, ...rows], [{ ...VISIT, ...values }], OPTIONS);
const refusalsIn = ({ bundle }) =>
  bundle.entry.flatMap(({ resource }) => (resource.resourceType === 'Patient' ? [] : refusals(resource)));
const codeAt = (concept) => [concept ?? []].flat()[0]?.coding[0].code;
const finding = ({ findings }, wanted) => findings.find(({ code }) => code === wanted);

/** The same form, after a person has answered its Question of this kind. */
async function answered(rows, values, kind, answer) {
  const { decisions } = await attempt(rows, values);
  const saved = decisions.map((it) => (it.kind === kind ? { ...it, answer, by: 'person' } : it));
  const files = { ...OPTIONS.files, 'decisions/form.json': { formatVersion: 1, decisions: saved } };
  return weave([...VISIT_ROWS, ...rows], [{ ...VISIT, ...values }], { ...OPTIONS, files });
}

describe('a vaccine', () => {
  const FLAG = 'hb0,Hepatitis B vaccine,Immunization,vaccineCode,CVX,08,,boolean';
  const LOT = 'hb0_lot,,Immunization,lotNumber,,,,text';
  const DOSE = 'hb0_dosis,,Immunization,protocolApplied.doseNumberPositiveInt,,,,integer';
  const GIVEN = { hb0: 'ya', hb0_lot: 'L1', hb0_dosis: 1 };

  it('is only reported when the form has no lot number, and the rows that it lacks are named', async () => {
    const form = await visitForm([FLAG], { hb0: 'ya' }, OPTIONS);
    const conversion = form.convert({ hb0: 'ya' });
    const [vaccine] = conversion.all('Immunization');
    expect(vaccine).toMatchObject({
      primarySource: false,
      recorded: START,
      location: { reference: 'Location/room-1' },
    });
    expect([codeAt(vaccine.performer[0].function), refusalsIn(conversion)]).toEqual(['EP', []]);
    expect(form.findings.map(({ fix }) => fix).join()).toContain('Immunization vaccineCode.coding[1]');
  });

  it('needs its lot and dose once a person says that it is given here', async () => {
    const { errors } = await answered([FLAG], { hb0: 'ya' }, 'vaccine-source', 'given-here');
    const fix = 'Add rows for Immunization lotNumber; protocolApplied.doseNumberPositiveInt.';
    expect(errors).toMatchObject([{ code: 'missing-row', field: 'hb0', fix }]);
  });

  it('stays behind alone, with a warning, when its record has no lot number', async () => {
    const form = await visitForm([FLAG, LOT, DOSE, ROWS.weight], { ...GIVEN, bb: 52 }, OPTIONS);
    const [whole, partial, none] = [GIVEN, { ...GIVEN, hb0_lot: '' }, { hb0: 'tidak' }].map(form.convert);
    expect(whole.all('Immunization')).toMatchObject([{ primarySource: true, lotNumber: 'L1' }]);
    expect([codeAt(whole.all('Immunization')[0].performer[0].function), refusalsIn(whole)]).toEqual(['AP', []]);
    expect([partial.all('Immunization'), partial.all('Encounter').length]).toEqual([[], 1]);
    expect(finding(partial, 'value-not-sent').message).toContain('lotNumber');
    expect(codesOf(none.findings)).not.toContain('value-not-sent');
  });

  it('needs no lot number in a record that says that another gave it', async () => {
    const rows = [FLAG, LOT, DOSE, 'hb0_sendiri,,Immunization,primarySource,,,,boolean'];
    const form = await visitForm(rows, { ...GIVEN, hb0_sendiri: 'ya' }, OPTIONS);
    const sent = ['tidak', 'ya', ''].map(
      (hb0_sendiri) => form.convert({ hb0: 'ya', hb0_sendiri }).all('Immunization').length,
    );
    expect(sent).toEqual([1, 0, 0]);
  });

  it("takes a KFA code beside the row's own", async () => {
    const values = { ...GIVEN, kode: '93008995' };
    const form = await visitForm(
      [FLAG, LOT, DOSE, 'kode,,Immunization,vaccineCode.coding[1],KFA,,,coded'],
      values,
      OPTIONS,
    );
    expect(form.convert(values).all('Immunization')).toMatchObject([
      { vaccineCode: { coding: [{ code: '08' }, { code: '93008995' }] } },
    ]);
  });
});

describe("a form's own question", () => {
  const SMOKES = 'rokok,Smokes,QuestionnaireResponse,item,,,,boolean';

  it('is an Observation with the question as its text', async () => {
    const form = await visitForm(
      [SMOKES, 'diisi,,QuestionnaireResponse,authored,,,,date'],
      { rokok: 'ya', diisi: '2024-03-05' },
      OPTIONS,
    );
    const conversion = form.convert({ rokok: 'tidak' });
    expect(conversion.all('Observation')).toMatchObject([{ code: { text: 'Smokes' }, valueBoolean: false }]);
    expect([conversion.all('QuestionnaireResponse'), refusalsIn(conversion)]).toEqual([[], []]);
    expect(finding(form, 'own-questions').message).toMatch(/rokok; and the rows on authored are not sent/);
  });

  it("stays an item of Kemkes's Questionnaire when a row names that", async () => {
    const values = { rokok: 'ya', formulir: 'https://fhir.kemkes.go.id/Questionnaire/Q0007' };
    const form = await visitForm([SMOKES, 'formulir,,QuestionnaireResponse,questionnaire,,,,text'], values, OPTIONS);
    const conversion = form.convert(values);
    expect([conversion.all('QuestionnaireResponse').length, refusalsIn(conversion)]).toEqual([1, []]);
  });
});

describe('new patients', () => {
  it('are said to be held, with the rows to add', async () => {
    expect(finding(await attempt([], {}), 'new-patients-held')).toMatchObject({
      severity: 'warning',
      message: expect.stringMatching(/birth order, address line, city, region codes\..*`run` holds every new patient/),
      fix: expect.stringContaining('administrativeCode).extension(village).valueCode'),
    });
  });

  it('are an error once a person says that there are some', async () => {
    expect(codesOf((await answered([], {}, 'new-patients', 'some-new')).errors)).toEqual(['new-patients-held']);
  });
});

it('calls a Condition active only when it is of the present, and neither refuted nor over', async () => {
  const rows = [
    'demam,Fever,Condition,code,SNOMED CT,386661006,Fever,boolean,,,,,fever',
    'demam_sembuh,,Condition,abatementDateTime,,,,date,,,,,fever',
    'batuk,Cough,Condition,code,SNOMED CT,49727002,Cough,boolean',
    'darah_tinggi,History of hypertension,Condition,code,SNOMED CT,38341003,Hypertension,boolean',
  ];
  const values = { demam: 'ya', demam_sembuh: '2024-03-04', batuk: 'ya', darah_tinggi: 'ya' };
  const files = { ...OPTIONS.files, 'defaults.md': 'answer-no: negated-resource' };
  const form = await visitForm(rows, values, { ...OPTIONS, files });
  const statuses = (given) =>
    form
      .convert(given)
      .all('Condition')
      .map(({ clinicalStatus }) => codeAt(clinicalStatus));
  expect(statuses(values)).toEqual(['inactive', 'active', undefined]);
  expect(statuses({ demam: 'ya', batuk: 'tidak' })).toEqual(['active', undefined]);
});

it('lists how a finished visit went, and starts an episode with the pregnancy', async () => {
  const rows = [
    ROWS.nik,
    'anc_tanggal,,Encounter,period.start,,,,datetime',
    'anc_hpht,,Observation,valueDateTime,LOINC,8665-2,,date',
    'anc_dx,,Condition,code,ICD-10,,,coded',
  ].map((row) => row.replace('anc_', 'anc2_'));
  const record = { _uuid: 'r1', nik: NIK, anc2_tanggal: '2024-03-05', anc2_hpht: '2023-11-01', anc2_dx: 'O13' };
  const { all } = (await weave(rows, [record], OPTIONS)).convert(record);
  const end = '2024-03-05T02:15:00+00:00';
  expect(all('Encounter')[0].statusHistory).toEqual([
    { status: 'in-progress', period: { start: START, end } },
    { status: 'finished', period: { start: end, end } },
  ]);
  const period = { start: '2023-11-01T02:00:00+00:00' };
  expect(all('EpisodeOfCare')).toMatchObject([{ period, statusHistory: [{ status: 'active', period }] }]);
});

it('gives the real reason why a NIK is none', async () => {
  const form = await visitForm([], {}, OPTIONS);
  const reasons = ['9901014507950000', '990101450795001'].map(
    (nik) => finding(form.convert({ nik }), 'malformed-nik').message,
  );
  expect(reasons).toEqual([expect.stringContaining('ends in 0000'), expect.stringContaining('has 15 digits')]);
});

/** For each type with required elements: a row that makes one, and the rows that only a user can give. */
const TYPES = {
  Account: ['description', 'name', 'servicePeriod.start:date', 'servicePeriod.end:date', 'coverage.coverage.reference'],
  AllergyIntolerance: ['code:code'],
  CarePlan: ['note', 'description'],
  Condition: ['code:code'],
  Coverage: ['subscriberId', 'payor.display'],
  DiagnosticReport: ['code:loinc', 'basedOn.reference:ServiceRequest/1', 'result.reference'],
  DocumentReference: ['content.attachment.title'],
  ImagingStudy: ['description', 'identifier.value', 'modality:modality', 'basedOn.reference:ServiceRequest/1'],
  MedicationDispense: ['note', 'medicationReference.reference'],
  MedicationRequest: ['dosageInstruction.text', 'medicationReference.reference'],
  MedicationStatement: ['medicationCodeableConcept:kfa'],
  PractitionerRole: ['availabilityExceptions', 'code:code'],
  Procedure: ['code:code'],
  ServiceRequest: ['code:code'],
  VisionPrescription: ['lensSpecification.brand', 'lensSpecification.product:lens'],
};
const KINDS = {
  date: ['', 'date', '2024-03-05'],
  code: ['SNOMED CT', 'coded', '386661006'],
  loinc: ['LOINC', 'coded', '718-7'],
  kfa: ['KFA', 'coded', '93008995'],
  lens: ['http://terminology.hl7.org/CodeSystem/ex-visionprescriptionproduct', 'coded', 'lens'],
  modality: ['http://dicom.nema.org/resources/ontology/DCM', 'coded', 'US'],
};

it('tries every type that has required elements', () => {
  const elsewhere = ['Immunization', 'Observation', 'QuestionnaireResponse'];
  const types = Object.keys(ELEMENT_RULES).filter((type) => ELEMENT_RULES[type].required);
  expect([...Object.keys(TYPES), ...elsewhere].sort()).toEqual(types.sort());
});

it.each(Object.entries(TYPES))('makes a %s that the server takes, or names the rows to add', async (type, paths) => {
  const cells = paths.map((entry, at) => {
    const [path, kind] = entry.split(':');
    const [system, fieldType, value] = KINDS[kind] ?? ['', 'text', kind ?? 'a1'];
    return { path, row: `f${at},,${type},${path},${system},,,${fieldType},,,,,one`, entry: [`f${at}`, value] };
  });
  const attemptWith = (some) =>
    attempt(
      some.map(({ row }) => row),
      Object.fromEntries(some.map(({ entry }) => entry)),
    );
  const whole = await attemptWith(cells);
  expect([...whole.errors, ...whole.proof.repairs]).toEqual([]);
  const conversion = whole.convert({ ...VISIT, ...Object.fromEntries(cells.map(({ entry }) => entry)) });
  expect([conversion.all(type).length, refusalsIn(conversion)]).toEqual([1, []]);
  if (cells.length === 1) return;
  const { errors } = await attemptWith(cells.slice(0, 1));
  expect(codesOf(errors)).toEqual(['missing-row']);
  for (const { path } of cells.slice(1)) expect(errors[0].fix).toContain(path);
});

it('sends a result whose test has no code under the general one, and choices without codes as text', async () => {
  const rows = [
    'uji,,Observation,code,LOINC,,,coded',
    'uji_nama,,Observation,code.text,,,,text',
    'uji_hasil,,Observation,valueString,,,,text',
    'gejala,Symptoms,QuestionnaireResponse,item,,,,multi-select,,a=Batuk; b=Pilek',
  ];
  const values = { uji: '718-7', uji_nama: 'Hb', uji_hasil: 'rendah', gejala: 'a' };
  const form = await visitForm(rows, values, OPTIONS);
  const conversions = [values, { ...values, uji: '' }].map(form.convert);
  const sent = conversions.map(({ all }) =>
    all('Observation').map((it) => [it.code.coding.map(({ code }) => code).join(), it.valueString]),
  );
  expect(sent).toEqual([
    [
      ['718-7', 'rendah'],
      ['363787002', 'Batuk'],
    ],
    [
      ['363787002', 'rendah'],
      ['363787002', 'Batuk'],
    ],
  ]);
  expect(conversions.flatMap(refusalsIn)).toEqual([]);
});

it("tells an Observation's category by its code and its unit", async () => {
  const rows = [
    ROWS.weight,
    'tsh,,Observation,valueQuantity.value,LOINC,29575-8,,numeric,m[IU]/L',
    'kulit,,Observation,valueString,LOINC,10206-1,,text',
    'catatan,Remarks,Observation,valueString,,,,text',
  ];
  const values = { bb: 52, tsh: 3, kulit: 'normal', catatan: 'baik' };
  const { all } = (await visitForm(rows, values, OPTIONS)).convert(values);
  const categories = all('Observation').map(({ code, category }) => [codeAt(code), category.map(codeAt).join()]);
  expect(Object.fromEntries(categories)).toEqual({
    '29463-7': 'vital-signs',
    '29575-8': 'laboratory',
    '10206-1': 'exam',
    '363787002': 'survey',
  });
});
