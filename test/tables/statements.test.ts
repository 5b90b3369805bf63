import { describe, expect, it } from 'vitest';
import { codesOf, weave } from '../support/forms.js';
import { DAY, MRN, PATIENT, subjectOf, table, tryTable } from '../support/tables.js';

const WEIGHT = { field: 'weight', at: 'Observation.valueQuantity', code_system: 'LOINC', code: '29463-7', unit: 'kg' };
const HEMOGLOBIN = { field: 'hb', at: 'Observation.valueQuantity', code_system: 'LOINC', code: '718-7', unit: 'g/dL' };
const codeOf = (concept) => concept?.coding[0].code;
const ABSENT = 'http://hl7.org/fhir/StructureDefinition/data-absent-reason';

describe('a constant', () => {
  it('goes with the item beside it, whether it stands above or below, and keeps none alive', async () => {
    const [phone, email] = ['phone', 'email'].map((kind) => [
      { field: `x_${kind.length}${kind[0]}`, at: 'Patient.telecom.value' },
      { at: 'Patient.telecom.system', value: kind },
    ]);
    for (const rows of [
      [...phone, ...email],
      [...phone.toReversed(), ...email.toReversed()],
      [phone[0], email[0], phone[1], email[1]],
    ]) {
      const { one } = await table([PATIENT, ...rows], [{ x_5p: '0800', x_5e: 'a@example.org' }]);
      expect(one('Patient', { x_5p: '0800', x_5e: 'a@example.org' }).telecom).toEqual([
        { system: 'phone', value: '0800' },
        { system: 'email', value: 'a@example.org' },
      ]);
      expect(one('Patient', { x_5e: 'a@example.org' }).telecom).toEqual([{ system: 'email', value: 'a@example.org' }]);
      expect(one('Patient', {}).telecom).toBeUndefined();
    }
  });

  it('keeps no element alive under a condition either', async () => {
    const uses = ['home', 'work'].map((use) => ({
      at: 'Patient.address.use',
      value: use,
      when: `\${kind} = '${use[0]}'`,
    }));
    const { one } = await table(
      [PATIENT, { field: 'town', at: 'Patient.address.city' }, ...uses],
      [{ town: 'Lima', kind: 'h' }],
    );
    expect(one('Patient', { town: 'Lima', kind: 'w' }).address).toEqual([{ use: 'work', city: 'Lima' }]);
    expect(one('Patient', { kind: 'w' }).address).toBeUndefined();
  });

  it('keeps no resource alive', async () => {
    const rows = [
      { at: 'Procedure.code', code_system: 'SNOMED CT', value: '80146002' },
      { field: 'done_on', at: 'Procedure.performedDateTime' },
    ];
    const { one } = await table([PATIENT, DAY, ...rows], [{ done_on: '2020-01-02' }]);
    expect(one('Procedure', { done_on: '2020-01-02' })).toMatchObject({
      code: { coding: [{ code: '80146002' }] },
      performedDateTime: '2020-01-02',
    });
    expect(one('Procedure', {})).toBeUndefined();
    expect(codesOf((await table([PATIENT, DAY, rows[0]], [{}])).warnings)).toEqual(['constant-alone']);
  });

  it('is a code of the binding, however weak, unless the row names a system', async () => {
    const rows = [
      { at: 'Encounter.class', value: 'EMER' },
      { at: 'Observation.category', value: 'laboratory' },
      { at: 'Observation.status', value: 'preliminary' },
      { at: 'Observation.method', value: 'https://example.org/m|a|Strip' },
    ];
    const { one } = await table([PATIENT, DAY, HEMOGLOBIN, ...rows], [{ hb: 11 }]);
    expect(one('Encounter', {}).class).toMatchObject({
      system: 'http://terminology.hl7.org/CodeSystem/v3-ActCode',
      code: 'EMER',
    });
    expect(one('Observation', { hb: 11 })).toMatchObject({
      status: 'preliminary',
      category: [
        { coding: [{ system: 'http://terminology.hl7.org/CodeSystem/observation-category', code: 'laboratory' }] },
      ],
      method: { coding: [{ system: 'https://example.org/m', code: 'a', display: 'Strip' }] },
    });
  });

  it('among several resources adds to the one above, or to all when it stands apart, and that is a Question', async () => {
    const rows = [
      WEIGHT,
      { at: 'Observation.bodySite.text', value: 'Whole body' },
      HEMOGLOBIN,
      { at: 'Observation.status', value: 'amended' },
    ];
    const { convert, mapping } = await table([PATIENT, DAY, ...rows], [{ weight: 60, hb: 11 }]);
    expect(
      convert({ weight: 60, hb: 11 })
        .all('Observation')
        .map((it) => [it.status, it.bodySite?.text]),
    ).toEqual([
      ['amended', 'Whole body'],
      ['amended', undefined],
    ]);
    expect(mapping.questions.map(({ kind }) => kind)).toEqual(['belongs-to', 'belongs-to']);
  });

  it("on a code and a unit does what the number's own cells would", async () => {
    const rows = [
      { at: 'Observation.code', code_system: 'LOINC', value: '29463-7' },
      { field: 'weight', at: 'Observation.valueQuantity.value' },
      { at: 'Observation.valueQuantity.unit', value: 'kg' },
    ];
    const [stated, usual] = await Promise.all(
      [rows, [{ ...WEIGHT, display: 'Body weight' }]].map((own) => table([PATIENT, DAY, ...own], [{ weight: 60 }])),
    );
    expect(stated.convert({ weight: 61 }).bundle).toEqual(usual.convert({ weight: 61 }).bundle);
  });

  it('may describe a place that is the same in every record', async () => {
    const rows = [
      { at: 'Organization.identifier.value', code_system: 'https://example.org/org', value: 'H1', key: 'shared' },
      { at: 'Organization.name', value: 'Example Hospital' },
    ];
    const { one } = await table([PATIENT, DAY, ...rows], [{}]);
    const [first, second] = [{}, { mrn: 'B2' }].map((record) => one('Organization', record));
    expect(first).toMatchObject({ id: second.id, name: 'Example Hospital', identifier: [{ value: 'H1' }] });
    expect(one('Encounter', {}).serviceProvider.reference).toBe(`urn:uuid:${first.id}`);
  });

  it('gives way to a field that the records have, with a warning', async () => {
    const { one, warnings } = await table([PATIENT, DAY, { ...WEIGHT, value: '70' }], [{ weight: 60 }]);
    expect([one('Observation', { weight: 61 }).valueQuantity.value, codesOf(warnings)]).toEqual([61, ['value-unused']]);
  });
});

describe('a text made of fields', () => {
  it('is no identifier when a part is missing', async () => {
    const { convert } = await table(
      [
        { at: 'Patient.identifier.value', code_system: MRN, value: '${site}-${no}' },
        { field: 'name', at: 'Patient.name' },
      ],
      [{ site: 'W', no: 7, name: 'A' }],
    );
    expect(convert({ site: 'W', no: 7 }).all('Patient')[0].identifier[0].value).toBe('W-7');
    const partial = convert({ site: 'W', name: 'B' });
    expect([partial.all('Patient')[0].identifier, codesOf(partial.findings)]).toEqual([
      undefined,
      expect.arrayContaining(['value-not-sent']),
    ]);
  });

  it.each([
    [[{ at: 'Encounter.period.start', value: '${date} ${hour}' }]],
    [
      [
        { field: 'date', at: 'Encounter.period.start' },
        { field: 'hour', at: 'Encounter.period.start' },
      ],
    ],
  ])('joins a date and a time, however each is written', async (rows) => {
    const { convert } = await table([PATIENT, ...rows], [{ date: '25/02/2025', hour: '09:10' }], {
      timezone: 'Africa/Nairobi',
    });
    const start = (date, hour) => convert({ date, hour }).all('Encounter')[0].period.start;
    expect(start('03/02/2025', '2.35 pm')).toBe('2025-02-03T14:35:00+03:00');
    expect(start('2025-02-03 00:00:00', '0610')).toBe('2025-02-03T06:10:00+03:00');
    expect(start('2025-02-03', '')).toBe('2025-02-03');
    expect(codesOf(convert({ date: '2025-02-03', hour: 'noonish' }).findings)).toEqual(['not-a-time']);
  });
});

describe('a condition', () => {
  it('decides whether the resource of its value exists, without a warning', async () => {
    const { convert, warnings } = await table(
      [PATIENT, DAY, { ...HEMOGLOBIN, when: "${tested} = 'yes'" }],
      [{ tested: 'yes', hb: 11 }],
    );
    expect(warnings).toEqual([]);
    expect(convert({ tested: 'no', hb: 11 })).toMatchObject({ findings: [], bundle: { entry: { length: 2 } } });
    expect(codeOf(convert({ tested: 'yes' }).all('Observation')[0].dataAbsentReason)).toBe('unknown');
    expect(codesOf(convert({ tested: 'Yes', hb: 11 }).findings)).toEqual(['case-differs']);
  });

  it('that holds for no sample with an answer is a warning', async () => {
    const { warnings } = await table(
      [PATIENT, DAY, { ...HEMOGLOBIN, when: "${tested} = '1'" }],
      [{ tested: 'Done', hb: 11 }],
    );
    expect(warnings).toMatchObject([{ code: 'condition-never-holds', row: 4 }]);
  });

  it('lets the first row that holds fill an element, and one without a condition the rest', async () => {
    const rows = [
      { value: 'finished' },
      { value: 'cancelled', when: "${state} = 'C'" },
      { value: 'in-progress', when: "${left} = ''" },
    ];
    const { one } = await table(
      [PATIENT, DAY, ...rows.map((row) => ({ at: 'Encounter.status', ...row }))],
      [{ state: 'C', left: 'x' }],
    );
    expect([{ state: 'C' }, {}, { left: 'x' }].map((record) => one('Encounter', record).status)).toEqual([
      'cancelled',
      'in-progress',
      'finished',
    ]);
  });

  it('says so when an answer is lost to an earlier row', async () => {
    const rows = ['a', 'b'].map((field) => ({ field, at: 'Patient.birthDate', when: `\${${field}} != ''` }));
    const { convert } = await table(
      [PATIENT, ...rows],
      [
        { a: '1990-01-02', b: '' },
        { mrn: 'B', b: '1991-01-02' },
      ],
    );
    const both = convert({ a: '1990-01-02', b: '1991-01-02' });
    expect([both.all('Patient')[0].birthDate, both.findings]).toMatchObject([
      '1990-01-02',
      [{ code: 'value-not-sent', field: 'b' }],
    ]);
  });

  it('gives each of two systems only its own codes', async () => {
    const rows = [
      ['ICD-10', 'i'],
      ['SNOMED CT', 's'],
    ].map(([code_system, kind]) => ({ field: 'dx', at: 'Condition.code', code_system, when: `\${kind} = '${kind}'` }));
    const { convert } = await table([PATIENT, DAY, ...rows], [{ dx: 'I10', kind: 'i' }]);
    expect(
      convert({ dx: '38341003', kind: 's' })
        .all('Condition')
        .map(({ code }) => code),
    ).toEqual([{ coding: [{ system: 'http://snomed.info/sct', code: '38341003' }] }]);
  });

  it('makes a diagnosis for each constant that holds', async () => {
    const rows = [
      ['38341003', 'htn'],
      ['195967001', 'asthma'],
    ].map(([value, field]) => ({ at: 'Condition.code', code_system: 'SNOMED CT', value, when: `\${${field}} = 1` }));
    const { convert } = await table([PATIENT, DAY, ...rows], [{ htn: 1, asthma: 0 }]);
    const codes = (record) =>
      convert(record)
        .all('Condition')
        .map(({ code }) => codeOf(code));
    expect([codes({ htn: 1, asthma: 1 }), codes({ asthma: 1 }), codes({})]).toEqual([
      ['38341003', '195967001'],
      ['195967001'],
      [],
    ]);
  });

  it('reads the fields of its own repeat item', async () => {
    const rows = [
      { field: 'drug', at: 'MedicationStatement.medicationCodeableConcept', type: 'text', when: "${taken} = 'y'" },
    ];
    const record = {
      drugs: [
        { drug: 'Iron', taken: 'y' },
        { drug: 'Zinc', taken: 'n' },
      ],
    };
    const { convert } = await table([PATIENT, DAY, ...rows], [record]);
    expect(convert(record).findings).toEqual([]);
    expect(
      convert(record)
        .all('MedicationStatement')
        .map((it) => it.medicationCodeableConcept.text),
    ).toEqual(['Iron']);
  });
});

describe('a missing answer', () => {
  it('is no value, and gives its reason wherever FHIR has a place for one', async () => {
    const rows = [
      { ...WEIGHT, missing: '999; 77=asked-declined' },
      { field: 'born', at: 'Patient.birthDate', missing: '9999-12-31=masked' },
      { field: 'dx', at: 'Condition.code', code_system: 'ICD-10', missing: 'UNK' },
    ];
    const { convert, warnings } = await table(
      [PATIENT, DAY, ...rows],
      [{ weight: 999, born: '1990-01-02', dx: 'I10' }],
    );
    const { all, findings } = convert({ weight: '77.0', born: '9999-12-31', dx: 'unk' });
    expect([warnings, findings, all('Condition')]).toEqual([[], [], []]);
    expect(all('Observation')[0].dataAbsentReason.coding).toMatchObject([
      { code: 'asked-declined', display: 'Asked But Declined' },
    ]);
    expect(all('Observation')[0].valueQuantity).toBeUndefined();
    expect(all('Patient')[0]._birthDate).toEqual({ extension: [{ url: ABSENT, valueCode: 'masked' }] });
    expect(convert({ weight: 77.5 }).all('Observation')[0].valueQuantity.value).toBe(77.5);
  });

  it('names nobody', async () => {
    const { one } = await table([{ ...PATIENT, missing: '9999' }, DAY], [{}]);
    expect(one('Patient', { mrn: '9999', day: '2025-01-01' }).id).not.toBe(one('Patient', { mrn: '9999' }).id);
  });
});

describe('options from a file', () => {
  const row = (options) => ({ field: 'dx', at: 'Condition.code', options });

  it('give way to those in the cell, and * takes any other answer with its text', async () => {
    const files = {
      'list.csv':
        'answer,code_system,code,display\nH,SNOMED CT,38341003,\nA,SNOMED CT,38341003,\n*,https://example.org/dx,other,\n',
    };
    const { convert } = await table(
      [PATIENT, DAY, row('@list.csv; A=SNOMED CT|195967001')],
      [{ dx: 'H' }, { mrn: 'B', dx: 'Gout' }],
      { files },
    );
    expect(['H', 'A'].map((dx) => codeOf(convert({ dx }).all('Condition')[0].code))).toEqual(['38341003', '195967001']);
    expect(convert({ dx: 'Gout' })).toMatchObject({ findings: [] });
    expect(convert({ dx: 'Gout' }).all('Condition')[0].code).toEqual({
      coding: [{ system: 'https://example.org/dx', code: 'other' }],
      text: 'Gout',
    });
    expect(convert({ dx: '' }).all('Condition')).toEqual([]);
  });

  it('take from a ConceptMap only the targets that are true of the source', async () => {
    const element = Object.entries({ a: 'equivalent', b: 'wider', c: 'narrower', d: 'disjoint' }).map(
      ([code, equivalence]) => ({
        code,
        display: `Local ${code}`,
        target: [{ code: code.toUpperCase(), equivalence }],
      }),
    );
    const files = {
      'map.json': { resourceType: 'ConceptMap', group: [{ target: 'https://example.org/dx', element }] },
    };
    const { one, warnings } = await table([PATIENT, DAY, row('@map.json')], [{ dx: 'a' }], { files });
    expect(
      [...'abcd'].map((dx) => one('Condition', { dx }).code).map((code) => code.coding?.[0].code ?? code.text),
    ).toEqual(['A', 'B', 'Local c', 'Local d']);
    expect(warnings).toMatchObject([{ code: 'inexact-mapping', row: 4 }]);
  });
});

describe('a path', () => {
  it('keeps extensions apart by their URLs, at any depth and on the items of a list', async () => {
    const [outer, mark] = ['https://example.org/outer', 'https://example.org/mark'];
    const rows = [
      { field: 'a', at: `Patient.extension(${outer}).extension(a).valueString` },
      { field: 'm', at: `Patient.extension('${mark}')`, type: 'boolean' },
      { field: 'b', at: `Patient.extension(${outer}).extension(b).valueInteger` },
      { field: 'first', at: 'Patient.name.given[0]' },
      { field: 'second', at: 'Patient.name.given[1]' },
      { field: 'n', at: `Patient.name.given[1].extension(${mark}).valueString` },
    ];
    const record = { a: 'x', m: 'yes', b: 2, first: 'Ana', second: 'Eva', n: 'y' };
    const { one } = await table([PATIENT, ...rows], [record]);
    expect(one('Patient', record).extension).toEqual([
      {
        url: outer,
        extension: [
          { url: 'a', valueString: 'x' },
          { url: 'b', valueInteger: 2 },
        ],
      },
      { url: mark, valueBoolean: true },
    ]);
    const extended = { extension: [{ url: mark, valueString: 'y' }] };
    expect(one('Patient', record).name).toEqual([{ given: ['Ana', 'Eva'], _given: [null, extended] }]);
    expect(one('Patient', { second: 'Eva', n: 'y' }).name).toEqual([{ given: ['Eva'], _given: [extended] }]);
  });

  it('with a second coding makes a diagnosis of that alone', async () => {
    const rows = [
      { field: 'sct', at: 'Condition.code.coding[0]', code_system: 'SNOMED CT' },
      { field: 'icd', at: 'Condition.code.coding[1]', code_system: 'ICD-10' },
    ];
    const { convert } = await table([PATIENT, DAY, ...rows], [{ sct: '38341003', icd: 'I10' }]);
    expect(
      convert({ icd: 'I10' })
        .all('Condition')
        .map(({ code }) => code),
    ).toEqual([{ coding: [{ system: 'http://hl7.org/fhir/sid/icd-10', code: 'I10' }] }]);
  });
});

describe('one cell', () => {
  const result = (path, more) => [
    PATIENT,
    DAY,
    { field: 'x', at: `Observation.${path}`, code_system: 'https://example.org/t', code: 't', ...more },
  ];
  const numbers = (value) =>
    value && Object.values(value).map((side) => `${side.comparator ?? ''}${side.value}${side.code ?? ''}`);

  it.each([
    ['valueRatio', '', '>1:256', ['>1', '256']],
    ['valueRatio', 'mg/mL', '250 mg/5 mL', ['250mg', '5mL']],
    ['valueRatio', 'mg/mL', '250 g/5 mL', undefined],
    ['valueRatio', '', 'Non-reactive', undefined],
    ['valueRange', 'mm', '2,5 – 4 mm', ['2.5mm', '4mm']],
    ['valueRange', '', '-5 to -1', ['-5', '-1']],
    ['valueRange', '', '<=5', ['5']],
    ['valueRange', '', '<5', undefined],
    ['valueRange', '', '10-5', undefined],
  ])('fills %s in "%s" from %s', async (path, unit, x, expected) => {
    const { convert } = await table(result(path, { unit }), [{ x: path === 'valueRatio' ? '1:8' : '1-2' }]);
    const { all, findings } = convert({ x });
    expect(numbers(all('Observation')[0][path])).toEqual(expected);
    expect([all('Observation')[0].dataAbsentReason?.text, findings.length]).toEqual(expected ? [undefined, 0] : [x, 1]);
  });

  it.each([
    ['wk', { '38+2': 38.29, '38w 6d': 38.86, '38 2/7': 38.29, 38: 38, '38+7': undefined }],
    ['d', { '38+2': 268, 38: 266 }],
  ])('gives weeks with days in %s', async (unit, expected) => {
    const { one } = await table(result('valueQuantity', { unit }), [{ x: '30+1' }]);
    expect(Object.keys(expected).map((x) => one('Observation', { x }).valueQuantity?.value)).toEqual(
      Object.values(expected),
    );
  });

  it('gives a position, unless the device had none', async () => {
    const rows = [
      { field: 'gps', at: 'Patient.address.extension(http://hl7.org/fhir/StructureDefinition/geolocation)' },
      { field: 'gps', at: 'Location.position' },
    ];
    const { convert } = await table([PATIENT, DAY, ...rows], [{ gps: '-8.65 116.32 41.5 4.8' }]);
    const { all } = convert({ gps: '-8.65 116.32 0.0 0.0' });
    expect(all('Location')[0].position).toEqual({ latitude: -8.65, longitude: 116.32 });
    expect(all('Patient')[0].address[0].extension[0].extension).toEqual([
      { url: 'latitude', valueDecimal: -8.65 },
      { url: 'longitude', valueDecimal: 116.32 },
    ]);
    for (const gps of ['0 0 0 0', '116.32 -8.65', [36.8, -1.2]])
      expect(convert({ gps }).all('Patient')[0].address).toBeUndefined();
  });
});

it("a death's date takes the place of its flag, and a no beside a date sends neither", async () => {
  const rows = [
    { field: 'died', at: 'Patient.deceased[x]', type: 'boolean' },
    { field: 'on', at: 'Patient.deceased[x]', type: 'date' },
  ];
  const { convert } = await table([PATIENT, ...rows], [{ died: 'yes', on: '2024-02-17' }]);
  const death = (record) =>
    Object.entries(convert(record).all('Patient')[0]).filter(([key]) => key.startsWith('deceased'));
  expect(death({ died: 'yes', on: '2024-02-17' })).toEqual([['deceasedDateTime', '2024-02-17']]);
  expect(death({ died: 'yes', on: 'last year' })).toEqual([['deceasedBoolean', true]]);
  expect(death({ died: 'no', on: '2024-02-17' })).toEqual([]);
  expect(codesOf(convert({ died: 'no', on: '2024-02-17' }).findings)).toEqual(['answers-disagree']);
});

describe('a record that only the proof made up refuses no dictionary', () => {
  it('with a column of systems', async () => {
    const rows = [
      { field: 'dx', at: 'Condition.code.coding.code' },
      { field: 'sys', at: 'Condition.code.coding.system' },
    ];
    const { convert } = await table([PATIENT, DAY, ...rows], [{ dx: 'I10', sys: 'ICD-10' }]);
    expect(convert({ dx: 'I10', sys: 'ICD-10' }).all('Condition')[0].code).toEqual({
      coding: [{ system: 'http://hl7.org/fhir/sid/icd-10', code: 'I10' }],
    });
    expect(convert({ dx: 'I10', sys: 'local' }).all('Condition')[0].code).toEqual({ text: 'I10' });
  });

  it("with a column for a telecom's system", async () => {
    const rows = [
      { field: 'kind', at: 'Patient.telecom.system' },
      { field: 'contact', at: 'Patient.telecom.value' },
    ];
    const { convert, template } = await table([PATIENT, ...rows], [{ kind: 'phone', contact: '0800' }]);
    const { all, findings } = convert({ contact: '0800' });
    expect([all('Patient')[0].telecom, findings, template.formatVersion]).toMatchObject([
      undefined,
      [{ code: 'value-not-sent', field: 'contact' }],
      1,
    ]);
  });

  it('with a column of units beside vital signs that the record names', async () => {
    const rows = [
      { field: 'test', at: 'Observation.code', code_system: 'LOINC', key: 'yes' },
      { field: 'day', at: 'Observation.effectiveDateTime' },
      { field: 'result', at: 'Observation.valueQuantity.value' },
      { field: 'UNITS', at: 'Observation.valueQuantity.unit' },
    ];
    const { convert, warnings } = await table(
      [subjectOf('Observation'), ...rows],
      [{ test: '29463-7', result: 60, UNITS: 'kg' }],
    );
    expect(codesOf(warnings)).toEqual(['checked-for-each-record']);
    expect(codeOf(convert({ test: '29463-7', result: 60, UNITS: 'kg' }).all('Observation')[0].category[0])).toBe(
      'vital-signs',
    );
    expect(convert({ test: '29463-7', result: 60 })).toMatchObject({
      bundle: undefined,
      findings: [{ code: 'invalid-resource' }],
    });
  });

  it('with an extension that needs two parts, which is left out when it has one', async () => {
    const rows = ['latitude', 'longitude'].map((field) => ({
      field,
      at: `Patient.address.extension(http://hl7.org/fhir/StructureDefinition/geolocation).extension(${field}).valueDecimal`,
    }));
    const { convert } = await table([PATIENT, ...rows], [{ latitude: 1, longitude: 2 }]);
    const { all, findings } = convert({ latitude: 1 });
    expect([all('Patient')[0].address, codesOf(findings)]).toEqual([undefined, ['value-not-sent']]);
  });

  it('but a dictionary whose every sample is invalid still fails', async () => {
    const rows = [
      { field: 'dx', at: 'Condition.code', type: 'text' },
      { field: 'until', at: 'Condition.abatementDateTime' },
      { at: 'Condition.clinicalStatus', value: 'active' },
    ];
    const { errors } = await tryTable([PATIENT, ...rows], [{ mrn: 'A', dx: 'Flu', until: '2020-01-02' }]);
    expect(errors).toMatchObject([{ invariant: 'con-4' }]);
  });
});

it("all of a dictionary's errors come in one pass, each with its row and a fix", async () => {
  const rows = [
    PATIENT,
    { ...WEIGHT, at: 'Observation.valueQuantty', when: "${kind} == 'x'" },
    { ...HEMOGLOBIN, when: "${hb} > 1 and ${knd} = 'x'", missing: '9=refusd' },
    { field: 'dx', at: 'Condition.code', options: '@lost.csv' },
    { at: 'Encounter.status', value: 'finishd' },
    { field: 'visit', at: 'Condition.encounter', type: 'reference(Patient)', code_system: MRN },
    { field: 'staff', at: 'Practitioner.identifier', key: 'shared' },
    { field: 'name', at: 'Patient.name', key: 'shared' },
    { at: 'skip' },
  ];
  const { errors } = await tryTable(rows, [{ mrn: 'A', kind: 'x' }]);
  expect(errors.map(({ row, code }) => `${row} ${code}`).sort()).toEqual([
    '10 invalid-expression',
    '3 invalid-expression',
    '3 unknown-path',
    '4 unknown-field',
    '4 unknown-reason',
    '5 option-file-not-found',
    '6 invalid-constant',
    '7 type-mismatch',
    '8 missing-system',
    '9 invalid-key',
  ]);
  expect(errors.filter(({ fix }) => !fix)).toEqual([]);
  expect(errors.find(({ code }) => code === 'unknown-field')).toMatchObject({
    message: expect.stringContaining('position 15'),
    fix: 'Did you mean kind?',
  });
});

it.each([
  ['notes/comment', { notes: { comment: 'x' } }],
  ['notes/comment', { comment: 'x' }],
  ['comment', { 'notes/comment': 'x' }],
  ['comment', { 'a/comment': 'x', 'b/comment': 'y' }],
])('the ignored field %s is not unmapped in %j', async (field, record) => {
  const { warnings, convert } = await table([PATIENT, DAY, { field, at: 'ignore' }], [record]);
  expect([warnings, convert(record).findings]).toEqual([[], []]);
});

it('a header "key" still names the field in a dictionary that has no other', async () => {
  const { field } = await weave([], [{ mrn: 'A' }], {
    files: { 'form.csv': 'key,resource,path\nmrn,Patient,identifier\n' },
  });
  expect(field('mrn').path).toBe('identifier.0.value');
});

it('lets a number take turns with a concept that has an extension', async () => {
  const rank = 'https://example.org/rank';
  const result = { instance: 'result' };
  const { one } = await table(
    [
      PATIENT,
      DAY,
      { ...result, at: 'Observation.code.text', value: 'Pain' },
      { ...result, field: 'rank', at: `Observation.valueCodeableConcept.extension(${rank}).valueDecimal` },
      { ...result, field: 'words', at: 'Observation.valueCodeableConcept.text' },
      { ...result, field: 'score', at: 'Observation.valueQuantity.value', unit: '{score}', when: "${score} != ''" },
    ],
    [
      { rank: '2', words: 'Mild' },
      { day: '2025-02-04', score: '7' },
    ],
  );
  expect(one('Observation', { score: '7' }).valueQuantity.value).toBe(7);
  expect(one('Observation', { rank: '2', words: 'Mild' }).valueCodeableConcept).toEqual({
    extension: [{ url: rank, valueDecimal: 2 }],
    text: 'Mild',
  });
});
