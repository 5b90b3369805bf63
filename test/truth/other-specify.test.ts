import { describe, expect, it } from 'vitest';
import { codesOf } from '../support/forms.js';
import { DAY, PATIENT, table } from '../support/tables.js';

const [METFORMIN, HEADACHE] = ['109081006', '25064002'];
const MEDICINE = 'MedicationStatement.medicationCodeableConcept';
const DRUG = {
  field: 'drug',
  at: MEDICINE,
  type: 'coded',
  options: `met=SNOMED CT|${METFORMIN}|Metformin; glib=Glibenclamide; other=Other; dk=Don't know`,
};
const DRUG_OTHER = { field: 'drug_other', at: `${MEDICINE}.text`, when: `\${drug} = 'other'` };
const DOSE = { field: 'dose', at: 'MedicationStatement.dosage.doseAndRate.doseQuantity', type: 'numeric', unit: 'mg' };
const TAKING = { field: 'taking', at: 'MedicationStatement.status', options: '1=active; 2=stopped' };
const HCTZ = { drug: 'other', drug_other: 'HCTZ', dose: '25', taking: '2' };
const GLIB = { drug: 'glib', dose: '5', taking: '1' };

const SIGNS = {
  field: 'signs',
  at: 'Condition.code',
  type: 'multi-select',
  options: `headache=SNOMED CT|${HEADACHE}|Headache; other=Other`,
};
const SIGNS_OTHER = { field: 'signs_other', at: 'Condition.code.text' };
const SINCE = { field: 'since', at: 'Condition.onsetDateTime', type: 'date' };

const nameOf = (concept) => concept.coding?.[0].code ?? concept.text;
const medicines = (form, record) =>
  form
    .convert(record)
    .all('MedicationStatement')
    .map((it) => [nameOf(it.medicationCodeableConcept), it.status, it.dosage?.[0].doseAndRate[0].doseQuantity.value]);
const conditions = (form, record) => form.convert(record).all('Condition');
const diagnoses = (form, record) => conditions(form, record).map(({ code }) => nameOf(code));

describe('"Other, specify" beside a list of medicines', () => {
  const joined = (rows) => rows.map((row) => ({ ...row, instance: 'med' }));

  it.each([
    ['with skip logic', [DRUG, DRUG_OTHER, DOSE, TAKING]],
    ['without skip logic', [DRUG, { ...DRUG_OTHER, when: '' }, DOSE, TAKING]],
    ['with an instance', joined([DRUG, DRUG_OTHER, DOSE, TAKING])],
    ['with a condition on both', joined([{ ...DRUG, when: `\${drug} != 'other'` }, DRUG_OTHER, DOSE, TAKING])],
    ['with "other" as missing', [{ ...DRUG, missing: 'other' }, DRUG_OTHER, DOSE, TAKING]],
    ['on the element itself', [DRUG, { ...DRUG_OTHER, at: MEDICINE, type: 'text' }, DOSE, TAKING]],
    ['below the details', [DRUG, DOSE, TAKING, DRUG_OTHER]],
  ])('is one medicine with its status and dose, %s', async (_, rows) => {
    const form = await table([PATIENT, DAY, ...rows], [HCTZ, GLIB]);
    expect(medicines(form, HCTZ)).toEqual([['HCTZ', 'stopped', 25]]);
    expect(medicines(form, GLIB)).toEqual([['Glibenclamide', 'active', 5]]);
    expect(medicines(form, { ...GLIB, drug: 'met' })).toEqual([[METFORMIN, 'active', 5]]);
    expect(medicines(form, { ...HCTZ, drug_other: 'n/a' })).toEqual([]);
    expect(medicines(form, { ...HCTZ, drug_other: '' })).toEqual([]);
  });

  it("gives the text the id that the list's resource has", async () => {
    const [alone, specified] = await Promise.all([
      table([PATIENT, DAY, DRUG, TAKING], [{ drug: 'glib', taking: '1' }]),
      table([PATIENT, DAY, DRUG, DRUG_OTHER, TAKING], [{ drug: 'other', drug_other: 'HCTZ', taking: '1' }]),
    ]);
    expect(specified.one('MedicationStatement', HCTZ).id).toBe(alone.one('MedicationStatement', GLIB).id);
  });

  it('keeps a text beside a listed choice apart, also when that has no code', async () => {
    const form = await table([PATIENT, DAY, DRUG, { ...DRUG_OTHER, when: '' }, DOSE, TAKING], [HCTZ]);
    expect(medicines(form, { ...GLIB, drug_other: 'Aspirin' })).toEqual([
      ['Glibenclamide', 'active', 5],
      ['Aspirin', 'unknown', undefined],
    ]);
  });

  it('leaves the text its own dose where the form asks for one', async () => {
    const record = { drug: 'other', drug_other: 'HCTZ', drug_other_dose: '25' };
    const rows = [DRUG, { ...DOSE, field: 'drug_dose' }, DRUG_OTHER, { ...DOSE, field: 'drug_other_dose' }];
    const form = await table([PATIENT, DAY, ...rows], [record, { drug: 'glib', drug_dose: '5' }]);
    expect(medicines(form, record)).toEqual([['HCTZ', 'unknown', 25]]);
  });
});

describe('"Other, specify" beside a multi-select', () => {
  const ITCH = { signs: 'headache other', signs_other: 'Itching', since: '2025-01-20' };

  it.each([
    ['with skip logic', SIGNS, { ...SIGNS_OTHER, when: `selected(\${signs}, 'other')` }],
    ['without skip logic', SIGNS, SIGNS_OTHER],
    ['with "other" as missing', { ...SIGNS, missing: 'other' }, SIGNS_OTHER],
  ])('words that one choice, %s', async (_, list, text) => {
    const form = await table([PATIENT, DAY, list, text, SINCE], [ITCH]);
    expect(
      conditions(form, ITCH).map(({ code, onsetDateTime }) => [code.coding?.[0].code, code.text, onsetDateTime]),
    ).toEqual([
      [HEADACHE, undefined, '2025-01-20'],
      [undefined, 'Itching', '2025-01-20'],
    ]);
    expect(diagnoses(form, { ...ITCH, signs: 'other' })).toEqual(['Itching']);
    expect(diagnoses(form, { ...ITCH, signs_other: 'n/a' })).toEqual([HEADACHE]);
    expect(form.warnings).toEqual([]);
  });

  it('sends a text whose box is not ticked', async () => {
    const form = await table([PATIENT, DAY, SIGNS, SIGNS_OTHER, SINCE], [ITCH]);
    expect(diagnoses(form, { ...ITCH, signs: 'headache' })).toEqual([HEADACHE, 'Itching']);
    expect(diagnoses(form, { ...ITCH, signs: '' })).toEqual(['Itching']);
  });

  it('knows the text by its condition alone, among two lists with numbered choices', async () => {
    const list = (field, label) => ({ ...SIGNS, field, options: `1=${label}; 96=Autre (à préciser)` });
    const text = { field: 'q9', at: 'Condition.code.text', when: `selected(\${q1}, '96')` };
    const record = { q1: '96', q2: '1', q9: 'Gale' };
    const form = await table([PATIENT, DAY, list('q1', 'Toux'), list('q2', 'Asthme'), text], [record]);
    expect(diagnoses(form, record)).toEqual(['Gale', 'Asthme']);
    expect(form.warnings.map(({ code, field }) => [code, field])).toEqual([['other-unspecified', 'q2']]);
  });
});

describe('"Other" by itself', () => {
  const listOf = (options, more = {}) => table([PATIENT, DAY, { ...SIGNS, options, ...more }], [{ signs: '1' }]);

  it.each([
    'Others (please specify)',
    'Other symptom',
    'Lain-lain',
    'Keluhan lainnya',
    'Otro (especifique)',
    'Outra doença',
    'Autres',
    'Nyingine (taja)',
    'SNOMED CT|74964007|Other',
  ])('is no diagnosis as %s', async (label) => {
    const form = await listOf(`1=Cough; 9=${label}`);
    expect(diagnoses(form, { signs: '1 9' })).toEqual(['Cough']);
    expect(codesOf(form.warnings)).toEqual(['other-unspecified']);
  });

  it.each(['Other viral pneumonia', 'Otitis', 'Autre anémie'])('is not meant by %s', async (label) => {
    expect(diagnoses(await listOf(`1=Cough; 9=${label}`), { signs: '9' })).toEqual([label]);
  });

  it('is withheld from a free text, with a warning', async () => {
    const form = await table([PATIENT, DAY, { field: 'dx', at: 'Condition.code.text' }], [{ dx: 'Gout' }]);
    const { all, findings } = form.convert({ dx: 'Other' });
    expect([all('Condition'), codesOf(findings)]).toEqual([[], ['not-a-finding']]);
  });

  it('does not replace an unlisted answer', async () => {
    const form = await listOf('1=Cough; *=Other', { type: 'coded' });
    expect(diagnoses(form, { signs: 'Gout' })).toEqual(['Gout']);
  });

  it('needs no word once it is missing, as any missing choice among others', async () => {
    const form = await listOf('1=Cough; 8=Skip; 9=Other', { missing: '8; 9' });
    expect([diagnoses(form, { signs: '1 8 9' }), form.warnings]).toEqual([['Cough'], []]);
  });
});

describe('an option without a code, beside a row for the text', () => {
  it('is the text, or the display where the row has one', async () => {
    const brand = { field: 'brand', at: `${MEDICINE}.text` };
    const records = [{ drug: 'glib' }, { drug: 'glib', brand: 'Daonil' }];
    const form = await table([PATIENT, DAY, DRUG, brand], records);
    expect(records.map((record) => form.one('MedicationStatement', record).medicationCodeableConcept)).toEqual([
      { text: 'Glibenclamide' },
      { coding: [{ display: 'Glibenclamide' }], text: 'Daonil' },
    ]);
  });
});
