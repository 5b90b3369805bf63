import { describe, expect, it } from 'vitest';
import { parseDefaults } from '../../src/plan/defaults.js';
import { codesOf, ROWS, visitForm } from '../support/forms.js';

const FEVER = 'demam,Fever,Condition,code,SNOMED CT,386661006,Fever,boolean';
const COMPLAINTS =
  'keluhan,,Condition,code,,,,multi-select,,mual=SNOMED CT|422587007|Nausea; batuk=SNOMED CT|49727002|Cough';
const first = (type, pick) => (out) => pick(out.all(type)[0]);
const howMany = (type) => (out) => out.all(type).length;

/** The line, a form's rows and record, what to look at, and what that is with the shipped and with the changed line. */
const CASES = [
  [
    'coded-without-options: concept-text',
    ['x,,Observation,valueCodeableConcept,LOINC,72155-5,,coded'],
    { x: 'kepala' },
    first('Observation', (it) => it.valueString ?? it.valueCodeableConcept),
    'kepala',
    { text: 'kepala' },
  ],
  [
    'baby-link: none',
    ['nama_bayi,,Patient,name.text'],
    { nama_bayi: 'Laras' },
    (out) => out.all('Patient')[1].identifier?.[0].system,
    'https://fhir.kemkes.go.id/id/nik-ibu',
    undefined,
  ],
  [
    'blood-pressure: panel',
    ['td,Blood pressure,Observation,,LOINC,85354-9,,text'],
    { td: '120/80' },
    (out) =>
      out
        .all('Observation')
        .map((it) => it.valueQuantity?.value ?? it.component.map((part) => part.valueQuantity.value)),
    [120, 80],
    [[120, 80]],
  ],
  ['visit-end: omit', [], {}, first('Encounter', (it) => it.period.end), '2024-03-05', undefined],
  ['episode-other: per-patient', [], {}, howMany('EpisodeOfCare'), 0, 1],
  ['blank-value: omit', [ROWS.weight], { bb: '' }, howMany('Observation'), 1, 0],
  ['undated-visit: keep', [ROWS.weight], { tanggal: '', bb: 52 }, howMany('Observation'), 0, 1],
  [
    'words-in-numeric: data-absent-reason',
    [ROWS.weight.replace('29463-7,Body weight', '3141-9,')],
    { bb: 'Normal' },
    first('Observation', (it) => [it.valueString, it.dataAbsentReason?.text]),
    ['Normal', undefined],
    [undefined, 'Normal'],
  ],
  [
    'answer-no: negated-resource',
    [FEVER],
    { demam: 'Tidak' },
    first('Condition', (it) => it?.verificationStatus.coding[0].code),
    undefined,
    'refuted',
  ],
  [
    'multi-select: single-text',
    [COMPLAINTS],
    { keluhan: 'mual batuk' },
    (out) => out.all('Condition').map(({ code }) => code.coding?.[0].code ?? code.text),
    ['422587007', '49727002'],
    ['mual batuk'],
  ],
  [
    'uncoded-risk-factors: as-listed',
    ['risiko_usia,Age,Observation,valueBoolean,,,,boolean'],
    { risiko_usia: 'Ya' },
    howMany('QuestionnaireResponse'),
    1,
    0,
  ],
  ['unlisted-field: ignore', [], { extra: 1 }, (_, form) => codesOf(form.findings), ['unmapped-field'], []],
  ['form-metadata: report', [], {}, (_, form) => codesOf(form.findings), [], ['unmapped-field']],
  [
    'date-order: month-first',
    ['lahir,,Patient,birthDate,,,,date'],
    { lahir: '03/04/1995' },
    first('Patient', (it) => it.birthDate),
    undefined,
    '1995-03-04',
  ],
  [
    'decimal-mark: comma',
    [ROWS.weight],
    { bb: '3,150' },
    first('Observation', (it) => it.valueQuantity?.value),
    undefined,
    3.15,
  ],
  ['visit-time: 08:00', [], {}, first('Encounter', (it) => it.period.start), '2024-03-05', '2024-03-05T08:00:00+00:00'],
  ['encounter-class: HH', [], {}, first('Encounter', (it) => it.class.code), 'AMB', 'HH'],
];

describe("a project's defaults.md", () => {
  it.each(CASES)('changes the result with "%s"', async (line, rows, record, look, shipped, changed) => {
    const forms = [await visitForm(rows, record), await visitForm(rows, record, { files: { 'defaults.md': line } })];
    expect(forms.map((form) => look(form.convert(record), form))).toEqual([shipped, changed]);
  });

  it.each([
    ['visit-end: never', '"never" on line 3 is not a value of visit-end.'],
    ['visit-ned: omit', 'There is no decision "visit-ned".'],
  ])('is refused at the line "%s"', (line, message) => {
    const refusal = expect.objectContaining({
      findings: [expect.objectContaining({ message, row: 3, file: 'defaults.md' })],
    });
    expect(() => parseDefaults(`# Ours\n\n${line}\n`, 'defaults.md')).toThrow(refusal);
  });
});
