import { describe, expect, it } from 'vitest';
import { exported } from '../export/support/openfn.js';
import { codesOf } from '../support/forms.js';
import { DAY, PATIENT, subjectOf, table, VISITS } from '../support/tables.js';

const TIME = { field: 'day', at: 'Observation.effectiveDateTime' };
const pressure = (code, test) => ({
  field: 'result',
  at: 'Observation.component.valueQuantity',
  code_system: 'LOINC',
  code,
  unit: 'mm[Hg]',
  when: `\${test} = '${test}'`,
});
const PRESSURES = [pressure('8480-6', 'SYS'), pressure('8462-4', 'DIA')];
const reading = (test, result, more) => ({ test, result, ...more });
const valuesIn = (outcomes) =>
  outcomes
    .flatMap(({ resources }) => resources.filter((it) => it.component))
    .map((it) => it.component.map((part) => part.valueQuantity?.value));

describe('a key', () => {
  const rows = [
    subjectOf('Observation'),
    { ...TIME, key: 'yes' },
    { field: 'line', at: 'ignore', key: 'yes' },
    { field: 'note', at: 'Observation.valueString', code_system: 'LOINC', code: '48767-8' },
  ];

  it('tells records apart by any part, also by a 0 or a blank, and not by how a date is written', async () => {
    const { one } = await table(rows, [{ line: 1, note: 'a' }]);
    const ids = [0, 'none', '', 1, '1~', '~1'].map((line) => one('Observation', { line, note: 'a' }).id);
    expect(new Set(ids).size).toBe(6);
    expect(one('Observation', { line: '1.0', day: '3 Feb 2025', note: 'corrected' }).id).toBe(ids[3]);
  });

  it('gives the same ids whatever the order of the rows', async () => {
    const forms = await Promise.all([rows, rows.toReversed()].map((own) => table(own, [{ line: 1, note: 'a' }])));
    expect(forms[0].convert({ line: 2, note: 'a' }).text).toBe(forms[1].convert({ line: 2, note: 'a' }).text);
  });
});

describe('a reference', () => {
  const rows = [
    subjectOf('Observation'),
    { field: 'visit', at: 'Observation', code_system: VISITS, type: 'reference(Encounter)' },
    { field: 'hb', at: 'Observation.valueQuantity', code_system: 'LOINC', code: '718-7', unit: 'g/dL' },
    { field: 'dx', at: 'Condition.code', type: 'text' },
    { field: 'id', at: 'ignore', key: 'yes' },
  ];

  it('points all resources of a table to the shared ones of another, and writes no stub', async () => {
    const { convert, warnings } = await table(rows, [{ id: 1, visit: 'V1', hb: 11, dx: 'Flu' }]);
    const visits = await table(
      [PATIENT, DAY, { field: 'visit', at: 'Encounter.identifier', code_system: VISITS, key: 'shared' }],
      [{ visit: 'V1' }],
      { name: 'visits' },
    );
    const [patient, visit] = ['Patient', 'Encounter'].map((type) => `${type}/${visits.one(type, { visit: 'V1' }).id}`);
    const { entry } = convert({ id: 1, visit: 'V1', hb: 11, dx: 'Flu' }).bundle;
    expect(
      entry.map(({ resource }) => [resource.resourceType, resource.subject.reference, resource.encounter.reference]),
    ).toEqual([
      ['Condition', patient, visit],
      ['Observation', patient, visit],
    ]);
    expect(warnings).toEqual([]);
    expect(convert({ id: 2, hb: 11 }).all('Observation')[0].encounter).toBeUndefined();
    expect(convert({ id: 3, mrn: '', hb: 11 })).toMatchObject({
      bundle: undefined,
      findings: [{ code: 'required-field-empty', field: 'mrn' }],
    });
  });
});

describe('a void record', () => {
  it('gives no Bundle and no finding, whatever else is wrong with it, and makes the template version 2', async () => {
    const { convertAll, template, proof } = await table(
      [PATIENT, DAY, { at: 'skip', when: "${state} = 'X'" }],
      [{ state: '' }, { state: 'X', day: 'never' }],
    );
    expect(await convertAll([{ state: 'X', day: 'never' }])).toEqual([
      { skipped: 'void', findings: [], resources: [] },
    ]);
    expect([template.formatVersion, proof.validation.records.skipped, proof.validation.coverage.unmapped]).toEqual([
      2,
      1,
      [],
    ]);
    const [state] = await exported(template).post([{ mrn: 'A1', state: 'X' }]);
    expect([state.skipped, state.bundle.entry, state.errors]).toEqual([true, undefined, undefined]);
  });
});

describe('the rows of a panel', () => {
  const samples = [reading('SYS', 120), reading('DIA', 80)];

  it.each([
    ['references', [subjectOf('Observation'), TIME, ...PRESSURES, { field: 'id', at: 'ignore', key: 'yes' }]],
    ['a Patient and an Encounter', [PATIENT, DAY, ...PRESSURES, { field: 'id', at: 'ignore' }]],
  ])('become one Observation in any order, with %s', async (_, rows) => {
    const { convertAll, warnings } = await table(
      rows,
      samples.map((it, id) => ({ ...it, id })),
    );
    const records = [
      reading('DIA', 80),
      reading('SYS', 150, { mrn: 'B' }),
      reading('SYS', 120),
      reading('SYS', 130, { day: '2025-02-04' }),
      reading('DIA', 95, { mrn: 'B' }),
    ].map((it, id) => ({ ...it, id }));
    const [forward, backward] = await Promise.all([records, records.toReversed()].map(convertAll));
    expect(warnings).toEqual([]);
    expect(valuesIn(forward)).toEqual([
      [120, 80],
      [130, undefined],
      [150, 95],
    ]);
    expect(forward.map(({ skipped, findings }) => [skipped, findings.length]).sort()).toEqual([
      [undefined, 0],
      [undefined, 0],
      [undefined, 0],
      ['joined', 0],
      ['joined', 0],
    ]);
    const texts = (outcomes) => outcomes.flatMap(({ resources }) => resources.map((it) => JSON.stringify(it))).sort();
    expect(texts(backward)).toEqual(texts(forward));
  });

  it('refuse a second value for a component, and keep the first', async () => {
    const { convertAll } = await table(
      [subjectOf('Observation'), TIME, ...PRESSURES, { field: 'id', at: 'ignore', key: 'yes' }],
      [{ ...samples[0], id: 1 }],
    );
    const outcomes = await convertAll([...samples, reading('SYS', 140)].map((it, id) => ({ ...it, id })));
    expect(valuesIn(outcomes)).toEqual([[120, 80]]);
    expect(outcomes.flatMap(({ findings }) => findings)).toMatchObject([{ code: 'panel-conflict', record: 3 }]);
  });

  it('may name their components themselves', async () => {
    const rows = [
      subjectOf('Observation'),
      { field: 'order', at: 'Observation.identifier', code_system: VISITS, key: 'shared' },
      { at: 'Observation.code', value: 'https://example.org/t|panel' },
      { field: 'test', at: 'Observation.component.code', code_system: 'LOINC', key: 'yes' },
      { field: 'result', at: 'Observation.component.valueQuantity', unit: 'mg/dL' },
    ];
    const records = [
      reading('718-7', 11, { order: 'O1' }),
      reading('718-7', 12, { order: 'O2' }),
      reading('2345-7', 90, { order: 'O1' }),
    ];
    const { convertAll } = await table(rows, records);
    expect(valuesIn(await convertAll(records))).toEqual([[12], [11, 90]]);
  });

  it('are joined in OpenFn when they are posted together', async () => {
    const { template } = await table([PATIENT, DAY, ...PRESSURES], samples);
    const job = exported(template);
    const [state] = await job.post([samples.map((it) => ({ ...it, mrn: 'A1', day: '2025-02-03' }))]);
    expect(valuesIn([{ resources: state.bundle.entry.map(({ resource }) => resource) }])).toEqual([[120, 80]]);
    expect(codesOf(job.findings)).toContain('panel-not-joined');
  });
});

it('one column of units serves each test of a long table, and a record of no known test is told', async () => {
  const test = (code, name) => ({
    field: 'result',
    at: 'Observation.valueQuantity',
    code_system: 'LOINC',
    code,
    when: `\${test} = '${name}'`,
  });
  const rows = [
    subjectOf('Observation'),
    { ...TIME, key: 'yes' },
    { field: 'test', at: 'ignore', key: 'yes' },
    test('718-7', 'HB'),
    test('2345-7', 'GLU'),
    { field: 'unit', at: 'Observation.valueQuantity.unit' },
  ];
  const records = [
    reading('HB', 110, { unit: 'g/L' }),
    reading('GLU', 90, { unit: 'mg/dL' }),
    reading('CRP', 5, { unit: 'mg/L' }),
  ];
  const outcomes = await (await table(rows, records)).convertAll(records);
  expect(
    outcomes.map(({ resources }) =>
      resources.map((it) => [it.code.coding[0].code, it.valueQuantity.code, it.effectiveDateTime]),
    ),
  ).toEqual([[['718-7', 'g/L', '2025-02-03']], [['2345-7', 'mg/dL', '2025-02-03']], []]);
  expect(outcomes[2]).toMatchObject({
    skipped: 'no-condition',
    findings: [{ code: 'no-condition-holds', severity: 'warning' }],
  });
});

it('OpenFn reads a system from the record as convert does', async () => {
  const rows = [
    subjectOf('Condition'),
    { field: 'dx', at: 'Condition.code', code_system: '${sys}', key: 'yes' },
    { at: 'Condition.clinicalStatus', value: 'active', when: '${since} > 2000' },
  ];
  const { template } = await table(rows, [{ dx: 'I10', sys: 'ICD-10', since: 2010 }]);
  const job = exported(template);
  const records = [
    ['38341003', 'SNOMED CT'],
    ['38341004', 'SNOMED CT'],
    ['718-8', 'LOINC'],
    ['x', 'https://example.org/dx'],
    ['x', 'ours'],
  ].map(([dx, sys]) => ({ mrn: 'A1', dx, sys, since: 2010 }));
  const [states, expected] = await Promise.all([job.post(records), Promise.all(records.map(job.convert))]);
  expect(states.map(({ bundleText }) => bundleText)).toEqual(expected.map(({ bundle }) => bundle));
});
