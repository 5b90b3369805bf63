import { describe, expect, it } from 'vitest';
import { stanceOf } from '../../src/input/meanings.js';
import { legendIn } from '../../src/plan/infer/legend.js';
import { codesOf } from '../support/forms.js';
import { DAY, PATIENT, table } from '../support/tables.js';

const ASTHMA = { field: 'x', at: 'Condition.code', code_system: 'SNOMED CT', code: '195967001', display: 'Asthma' };
const each = (answers, more = {}) => answers.map((x, at) => ({ mrn: `A${at}`, x, ...more }));
const formOf = (row, answers, options) => table([PATIENT, DAY, { field: 'x', ...row }], each(answers), options);

describe('a column of yes and no', () => {
  /** The answers that give the diagnosis. */
  const affirmed = (form, answers) => answers.filter((x) => form.one('Condition', { x }));

  it.each([
    [{ options: '0=Present; 1=Absent' }, ['0', '1'], ['0']],
    [{ options: '1=Not asthmatic; 2=Asthmatic; 8=Declined' }, ['1', '2', '8'], ['2']],
    [{ options: 'a=No asthma; b=Asthma' }, ['a', 'b'], ['b']],
    [{ options: '1=Yes, treated; 2=Yes, untreated; 3=No' }, ['1', '2', '3'], ['1', '2']],
    [{ options: '1=Não; 2=Sim' }, ['1', '2'], ['2']],
    [{ description: 'Asthma (1 = no, 2 = yes)' }, ['1', '2'], ['2']],
    [{ description: 'Asthma: 1-No 2-Yes' }, ['1', '2'], ['2']],
    [{}, ['Ndiyo', 'Hapana', 'Sijui'], ['Ndiyo']],
    [{}, ['N', 'H'], ['N']],
    [{}, ['S', 'N'], ['S']],
    [{}, ['0', '1', '9'], ['1']],
    [{}, ['1', '2'], []],
    [{}, ['Y', 'K'], []],
    [{ type: 'text' }, ['evet', 'hayır'], []],
    [{ type: 'coded', options: '1=ja; 2=nein' }, ['1', '2'], []],
    [{ type: 'text' }, ['हाँ', 'नहीं'], []],
  ])('with %j and the answers %j affirms %j', async (cells, answers, expected) => {
    const form = await formOf({ ...ASTHMA, type: 'boolean', ...cells }, answers);
    expect(affirmed(form, answers)).toEqual(expected);
    if (expected.length === 0)
      expect(form.warnings).toContainEqual(
        expect.objectContaining({ field: 'x', fix: expect.stringContaining('"options"') }),
      );
  });

  it('is silent once its options say what the answers mean', async () => {
    const form = await formOf({ ...ASTHMA, type: 'boolean', options: 'evet=yes; hayır=no' }, ['evet', 'hayır']);
    expect([form.warnings, affirmed(form, ['evet', 'hayır'])]).toEqual([[], ['evet']]);
  });

  it('takes no digit outside its options for a yes, and reads an export of labels', async () => {
    const form = await formOf({ ...ASTHMA, type: 'boolean', options: '2=No; 3=Yes' }, ['2']);
    expect(affirmed(form, ['1', 'Yes', 'No'])).toEqual(['Yes']);
  });

  it('gives the reason for no answer to an Observation', async () => {
    const form = await formOf(
      { ...ASTHMA, at: 'Observation.valueBoolean', options: 'p=Positive; n=Negative; x=Not done; r=Refused' },
      ['p'],
    );
    const seen = ['p', 'n', 'x', 'r'].map((x) => form.one('Observation', { x }));
    expect(seen.map((it) => it.valueBoolean ?? it.dataAbsentReason.coding[0].code)).toEqual([
      true,
      false,
      'not-performed',
      'asked-declined',
    ]);
  });

  it.each([
    [{ options: '0=Fallecido; 1=Vivo' }, '0', '1'],
    [{}, 'Décédée', 'Vivante'],
    [{ description: 'Is the child alive?' }, 'no', 'yes'],
    [{ description: 'Is the child alive?', options: 'yes=false; no=true' }, 'no', 'yes'],
  ])('on a death, with %j, takes %s for dead and %s for alive', async (cells, dead, alive) => {
    const form = await formOf({ at: 'Patient.deceasedBoolean', ...cells }, [dead, alive]);
    expect([dead, alive].map((x) => form.one('Patient', { x }).deceasedBoolean)).toEqual([true, false]);
    expect(codesOf(form.warnings)).toEqual(cells.description && !cells.options ? ['answers-inferred'] : []);
  });
});

describe('the sexes', () => {
  it.each([
    [['H', 'M'], { locale: 'pt' }, {}, ['male', 'female']],
    [['M', 'F'], { locale: 'es' }, {}, ['male', 'female']],
    [['M'], { locale: 'es' }, {}, [undefined]],
    [['M', 'V'], {}, {}, [undefined, undefined]],
    [['H', 'F'], {}, {}, ['male', 'female']],
    [['L', 'P'], {}, {}, ['male', 'female']],
    [['P', 'W'], {}, {}, ['male', 'female']],
    [['M', 'F', 'U'], {}, {}, ['male', 'female', undefined]],
    [['Mwanamke', 'ME'], {}, {}, ['female', 'male']],
    [['1', '2'], {}, { description: 'Sexe (1 = femme, 2 = homme)' }, ['female', 'male']],
    [['1', '2', '9'], {}, { options: '1=Mulher; 2=Homem; 9=Ignorado' }, ['female', 'male', 'unknown']],
  ])('%j under %j with %j are %j', async (answers, options, cells, expected) => {
    const form = await formOf({ at: 'Patient.gender', ...cells }, answers, options);
    expect(answers.map((x) => form.one('Patient', { x }).gender)).toEqual(expected);
  });
});

describe('a free text', () => {
  it.each([
    [
      'finding',
      'Fever of unknown origin; Non-dairy intolerance; Non-Hodgkin lymphoma; Diabetes without complications; No fetal movement; Rh negative',
    ],
    [
      'finding',
      'Smear negative TB; Malaria, no anaemia; Infant of diabetic mother; TB not ruled out; Normal pressure hydrocephalus; Hay fever',
    ],
    [
      'finding',
      'Diabetes diagnosed 5 years ago; Mother-to-child transmission of HIV; Not eating; Tidak ada gerakan janin; No come; TIA; Noma',
    ],
    [
      'finding',
      'Lymphome non hodgkinien; Dor no peito; Sinusitis; Hana hamu ya kula; Absence seizures; Unknown rash; Refused feeds; Partner violence',
    ],
    [
      'nothing',
      'nil known; N.K.D.A.; None.; no known food allergies; Ninguna; RAS; Nenhuma; Hakuna; keine; 没有; --; Sin alergias conocidas; No illness',
    ],
    ['absent', "DK; Don’t know; dont_know; No sabe; NSP; Não informado; Sijui; ?; Don't know / refused; Not recorded"],
    [
      'denied',
      'TB excluded; No evidence of pneumonia; HIV negative; Denies fever, cough; Pas de paludisme; Se descarta dengue; Sem febre; Hana malaria',
    ],
    [
      'past',
      'H/o stroke; Previous caesarean; Measles as a child; Antecedente de tuberculosis; Riwayat asma; ATCD de paludisme',
    ],
    [
      'relative',
      'Father has hypertension; FHx breast cancer; Asthma in her sister; Madre con diabetes; Antécédents familiaux de diabète',
    ],
  ])('is a %s: %s', (stance, texts) => {
    const all = texts.split('; ');
    expect(all.filter((text) => stanceOf(text) !== stance).map((text) => [text, stanceOf(text)])).toEqual([]);
  });

  it('makes a medicine only of a medicine, and says why not', async () => {
    const form = await formOf({ at: 'MedicationStatement.medicationCodeableConcept.text' }, ['Aspirin']);
    const fates = ['Aspirin', 'Not on any', 'Unsure', 'Previously warfarin', 'Yes', '2'].map((x) =>
      form.convert({ x }),
    );
    expect(fates.map(({ all, findings }) => [all('MedicationStatement').length, codesOf(findings)])).toEqual([
      [1, []],
      [0, []],
      [0, []],
      ...Array(3).fill([0, ['not-a-finding']]),
    ]);
  });

  it('keeps an allergy of the past, a normal delivery, and what an option gives a code', async () => {
    const sent = async (row, x) => (await formOf(row, [x])).one(row.at.split('.')[0], { x }) !== undefined;
    expect(await sent({ at: 'AllergyIntolerance.code' }, 'History of penicillin rash')).toBe(true);
    expect(await sent({ at: 'Procedure.code' }, 'Normal')).toBe(true);
    expect(
      await sent({ at: 'AllergyIntolerance.code', options: 'nka=SNOMED CT|716186003|No known allergy' }, 'nka'),
    ).toBe(true);
    expect(await sent({ at: 'Condition.code', options: 'a=SNOMED CT|195967001|Asthma; 9=No sabe' }, '9')).toBe(false);
  });

  it('is reported no more once it is listed as missing', async () => {
    const form = await formOf({ at: 'Condition.code', missing: 'TB excluded' }, ['TB excluded', 'Gout']);
    expect([form.warnings, form.convert({ x: 'TB excluded' }).findings]).toEqual([[], []]);
  });

  it.each([
    [{ locale: 'de' }, 'keine'],
    [{}, 'нет'],
  ])('in a language that we lack (%j) is reported until "missing" is filled', async (options, none) => {
    const told = async (missing) =>
      (await formOf({ at: 'Condition.code', missing }, [none], options)).warnings.filter(({ field }) => field === 'x');
    expect([codesOf(await told('')), await told(none)]).toEqual([['unknown-language'], []]);
  });
});

describe("the form's language", () => {
  const rows = [
    { ...PATIENT, description: 'Número do utente' },
    { ...DAY, description: 'Data da consulta' },
    { ...ASTHMA, description: 'A criança tem asma?', type: 'boolean' },
  ];

  it('is told by its words, and stored, so that an answer which no sample has is read', async () => {
    const form = await table(rows, [{ x: 'não' }]);
    expect(form.template).toMatchObject({ formatVersion: 2, locale: 'pt' });
    expect(['Sim', 'ya'].map((x) => form.convert({ x }).all('Condition').length)).toEqual([1, 0]);
  });

  it('is not stored for English, and must be a tag', async () => {
    expect((await formOf({ ...ASTHMA, type: 'boolean' }, ['yes'])).template).toMatchObject({
      formatVersion: 1,
      locale: undefined,
    });
    await expect(table(rows, [{ x: 'não' }], { locale: 'Portuguese!' })).rejects.toThrow('not the tag of a language');
  });

  it.each([
    ['5 de março de 2024', '2024-03-05'],
    ['1er août 2023', '2023-08-01'],
    ['12 Desemba 2023', '2023-12-12'],
    ['3 de enero del 2024', '2024-01-03'],
  ])('reads %s', async (x, day) => {
    expect((await formOf({ at: 'Patient.birthDate' }, [x])).one('Patient', { x }).birthDate).toBe(day);
  });

  it.each([
    ['Nom de la mère', 'Nom du bébé', 'Poids du bébé'],
    ['Jina la mama', 'Jina la mtoto', 'Uzito wa mtoto'],
    ['Nome da mãe', 'Nome do recém-nascido', 'Peso do recém-nascido'],
  ])('tells %s from %s', async (...descriptions) => {
    const [mother, baby, weight] = descriptions.map((description) => ({
      description,
      field: description.replaceAll(' ', '_'),
    }));
    const record = { [mother.field]: 'Ana Sample', [baby.field]: 'Leo Sample', [weight.field]: '3.1' };
    const form = await table(
      [
        PATIENT,
        DAY,
        { ...mother, at: 'Patient.name.text' },
        { ...baby, at: 'Patient.name.text' },
        { ...weight, at: 'Observation.valueQuantity', code_system: 'LOINC', code: '29463-7', unit: 'kg' },
      ],
      [record],
    );
    const { all } = form.convert(record);
    const leo = all('Patient').find(({ name }) => name[0].text === 'Leo Sample');
    expect([leo.name.length, all('Observation')[0].subject.reference]).toEqual([1, `urn:uuid:${leo.id}`]);
  });

  it('that we lack gets a warning for a second name', async () => {
    const names = ['anne_adi', 'bebek_adi'].map((field) => ({ field, at: 'Patient.name.text' }));
    const { warnings } = await table([PATIENT, ...names], [{ anne_adi: 'Ayşe', bebek_adi: 'Can' }]);
    expect(warnings).toMatchObject([{ code: 'second-name', field: 'bebek_adi' }]);
  });
});

it.each([
  ['Smoker (0=no, 1=yes, 9=not known)', '0:no 1:yes 9:not known'],
  ['Sex: M = male / F = female', 'M:male F:female'],
  ['Result (1) negative (2) positive', '1:negative 2:positive'],
  ['COVID-19 test on day 2', ''],
])('the description %j explains %j', (description, pairs) => {
  expect(
    legendIn(description)
      .map(({ answer, display }) => `${answer}:${display}`)
      .join(' '),
  ).toBe(pairs);
});

describe('a multi-select that is exported as labels', async () => {
  const options =
    'back=SNOMED CT|161891005|Back pain; pain=SNOMED CT|22253000|Pain; cough=SNOMED CT|49727002|Cough; none=None of these';
  const form = await formOf({ at: 'Condition.code', type: 'multi-select', options }, ['back']);

  it.each([
    ['Back pain Cough', ['Back pain', 'Cough']],
    ['Pain Back pain', ['Pain', 'Back pain']],
    ['Cough Sore throat', ['Cough', 'Sore throat']],
    ['Whooping cough', ['Whooping cough']],
    ['back cough', ['Back pain', 'Cough']],
    ['None of these', []],
  ])('reads %j as %j', (x, names) => {
    expect(
      form
        .convert({ x })
        .all('Condition')
        .map(({ code }) => code.coding?.[0].display ?? code.text),
    ).toEqual(names);
  });
});

describe('a text beside a list', () => {
  const rows = [
    { field: 'allergen', at: 'AllergyIntolerance.code', options: 'egg=SNOMED CT|102263004|Eggs; other=Other' },
    { field: 'allergen_autre', description: 'Si autre, préciser', at: 'AllergyIntolerance.code.text' },
  ];

  it('is a resource of its own beside a code, and the text of "other"', async () => {
    const { convert } = await table([PATIENT, DAY, ...rows], [{ allergen: 'egg' }]);
    const codes = (allergen) =>
      convert({ allergen, allergen_autre: 'Kiwi' })
        .all('AllergyIntolerance')
        .map(({ code }) => [code.coding?.[0].code, code.text]);
    expect([codes('Eggs'), codes('other')]).toEqual([
      [
        ['102263004', undefined],
        [undefined, 'Kiwi'],
      ],
      [[undefined, 'Kiwi']],
    ]);
  });
});

describe('a row that is valid and would be false', () => {
  const RESOLVED = { at: 'Condition.clinicalStatus', value: 'resolved' };
  const OUTCOME = {
    field: 'x',
    description: 'Treatment outcome',
    at: 'Observation.valueString',
    code_system: 'LOINC',
    code: '48767-8',
  };
  const DEATH = { at: 'Patient.deceasedBoolean', value: 'true', when: "${x} = 'Died'" };

  it.each([
    ['about-the-past', { ...ASTHMA, description: 'Ever had asthma' }, 'yes', [RESOLVED]],
    ['about-a-relative', { ...ASTHMA, description: "Husband's asthma" }, 'yes', undefined],
    ['death-not-recorded', OUTCOME, 'Died', [DEATH]],
  ])('gets %s until a row settles it', async (code, row, x, settling) => {
    expect((await table([PATIENT, DAY, row], [{ x }])).warnings).toMatchObject([{ code, field: 'x' }]);
    const settled = settling ? [row, ...settling] : [{ ...row, at: 'FamilyMemberHistory.condition.code' }];
    expect(codesOf((await table([PATIENT, DAY, ...settled], [{ x }])).warnings)).not.toContain(code);
  });

  it("does not put a field's value in the type that its row gives a code", async () => {
    const passport = [
      { field: 'x', at: 'Patient.identifier[1].value', code_system: 'https://example.org/passport' },
      {
        field: 'x',
        at: 'Patient.identifier[1].type',
        code_system: 'http://terminology.hl7.org/CodeSystem/v2-0203',
        code: 'PPN',
      },
    ];
    const { one } = await table([PATIENT, DAY, ...passport], [{ x: 'K123' }]);
    expect(one('Patient', { x: 'K123' }).identifier[1].type).toEqual({
      coding: [expect.objectContaining({ code: 'PPN' })],
    });
    expect(one('Patient', {}).identifier).toHaveLength(1);
  });
});

describe('a stay', () => {
  const KIND = { field: 'kind', at: 'Encounter.class', options: '1=AMB; 2=inpatient encounter' };
  const END = { field: 'out', at: 'Encounter.period.end', type: 'date' };
  const seen = ({ one }, record) => {
    const { class: kind, status, period } = one('Encounter', record);
    return [kind.code, status, period.end];
  };

  it('has no end that the record lacks, though a visit in the same table ends on its day', async () => {
    const form = await table([PATIENT, DAY, KIND], [{ kind: '1' }]);
    expect([seen(form, { kind: '1' }), seen(form, { kind: '2' })]).toEqual([
      ['AMB', 'finished', '2025-02-03'],
      ['IMP', 'unknown', undefined],
    ]);
  });

  it('is known by samples that last days, and is in progress without its end', async () => {
    const form = await table([PATIENT, DAY, END], [{ out: '2025-02-09' }]);
    expect(codesOf(form.warnings)).toEqual(['class-inferred']);
    expect([seen(form, {}), seen(form, { out: '2025-02-04' })]).toEqual([
      ['IMP', 'in-progress', undefined],
      ['IMP', 'finished', '2025-02-04'],
    ]);
  });
});
