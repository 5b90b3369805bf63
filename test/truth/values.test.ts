import { describe, expect, it } from 'vitest';
import { codesOf, converterOf } from '../support/forms.js';
import { DAY, PATIENT, table } from '../support/tables.js';

const measured = (code, unit, more = {}) => ({
  field: 'x',
  at: 'Observation.valueQuantity',
  code_system: /-/.test(code) ? 'LOINC' : 'SNOMED CT',
  code,
  unit,
  ...more,
});
const BORN = { field: 'born', at: 'Patient.birthDate' };
const each = (answers) => answers.map((x, at) => ({ mrn: `A${at}`, x }));

/** Which of a value's three fates it has. */
function fateOf({ all, findings }) {
  const [{ valueQuantity, valueInteger, dataAbsentReason }] = all('Observation');
  if ((valueQuantity ?? valueInteger) !== undefined) return findings.length === 0 ? 'sent' : 'unusual';
  return findings.length > 0 && dataAbsentReason.text ? 'withheld' : 'absent';
}

describe('a measurement', () => {
  it.each([
    ['2339-0', 'mg/dL', { 99: 'sent', 5.5: 'unusual', 950: 'unusual', 999: 'withheld', 9999: 'withheld' }],
    ['15074-8', 'mmol/L', { 5.5: 'sent', 180: 'withheld' }],
    ['8310-5', '[degF]', { 98.6: 'sent', 37: 'withheld', 111: 'unusual' }],
    ['59408-5', '%', { 100: 'sent', 101: 'withheld', 0.97: 'unusual' }],
    ['8867-4', '/min', { 99: 'sent', 0: 'unusual', 888: 'withheld', '-1': 'withheld' }],
    ['27113001', '[lb_av]', { 150: 'sent', 9999: 'withheld' }],
    ['718-7', 'g/dL', { 11.2: 'sent', 112: 'withheld', '<0.1': 'sent' }],
    ['284473002', 'mm', { 115: 'sent', 11.5: 'withheld' }],
  ])('under %s in %s has the fates %j', async (code, unit, fates) => {
    const { convert } = await table(
      [PATIENT, DAY, measured(code, unit)],
      [{ x: Object.keys(fates).find((x) => fates[x] === 'sent') }],
    );
    expect(Object.fromEntries(Object.keys(fates).map((x) => [x, fateOf(convert({ x }))]))).toEqual(fates);
  });

  it.each([
    ['2025-01-30', '58', 'withheld'],
    ['2025-01-30', '0.9', 'sent'],
    ['2023-01-30', '41', 'unusual'],
    ['1990', '3.4', 'withheld'],
    ['', '3.4', 'sent'],
  ])('of someone born %j, as a weight of %s kg, is %s', async (born, x, fate) => {
    const { convert } = await table([PATIENT, DAY, BORN, measured('29463-7', 'kg')], [{ x: '60' }]);
    expect(fateOf(convert({ born, x }))).toBe(fate);
  });

  it('is judged in a long table, by the code and the unit of its own row', async () => {
    const result = { instance: 'result' };
    const { convert } = await table(
      [
        PATIENT,
        DAY,
        { ...result, field: 'test', at: 'Observation.code', code_system: 'LOINC' },
        { ...result, field: 'x', at: 'Observation.valueQuantity' },
        { ...result, field: 'unit', at: 'Observation.valueQuantity.unit' },
      ],
      [{ test: '718-7', x: '11', unit: 'g/dL' }],
    );
    const rows = [
      ['718-7', 'g/dL'],
      ['718-7', 'g/L'],
      ['2823-3', 'mmol/L'],
      ['2951-2', 'mmol/L'],
    ];
    expect(rows.map(([test, unit]) => fateOf(convert({ test, unit, x: '140' })))).toEqual([
      'withheld',
      'sent',
      'withheld',
      'sent',
    ]);
    expect(fateOf(convert({ test: '48767-8', x: '2 days after rain' }))).toBe('withheld');
  });

  it('is judged in a template that was written by hand, and as an integer', () => {
    const requiredFields = {
      status: 'final',
      'code.coding.0.system': 'http://loinc.org',
      'code.coding.0.code': '9274-2',
    };
    const convert = converterOf({
      name: 'own',
      recordKey: '[id]',
      resources: [{ resourceType: 'Observation', requiredFields, optionalFields: { valueInteger: '[x]' } }],
    });
    expect(['10', '11'].map((x) => fateOf(convert({ id: 'a', x })))).toEqual(['sent', 'withheld']);
  });

  it('that was converted is reported with what was written, and what became of it', async () => {
    const { convert } = await table([PATIENT, DAY, measured('8302-2', 'm')], [{ x: '1.7' }]);
    const [{ message }] = convert({ x: '170' }).findings;
    expect(message).toMatch(/^In "170", 17000 cm is no possible body height.* It is sent as absent\.$/);
  });

  it('does not take its unit from one cell, and is reported without any', async () => {
    const form = await table(
      [PATIENT, DAY, measured('2093-3', '', { type: 'numeric' })],
      each(['4.8', '190 mg/dL', '5.1']),
    );
    expect(form.one('Observation', { x: '4.8' }).valueQuantity).toEqual({ value: 4.8 });
    expect(codesOf(form.warnings)).toEqual(['no-unit', 'unit-mismatch']);
    expect((await table([PATIENT, DAY, measured('14647-2', 'mmol/L')], each(['4.8']))).warnings).toEqual([]);
  });

  it('needs no unit as a count', async () => {
    const row = measured('68518-0', '', { description: 'How many drinks', type: 'numeric' });
    expect((await table([PATIENT, DAY, row], each(['2']))).warnings).toEqual([]);
  });
});

describe('a number that stands for none', () => {
  const drinks = (more) => measured('68518-0', '1', { type: 'numeric', ...more });
  const reasonFor = (form, x) => form.one('Observation', { x }).dataAbsentReason?.coding[0].code;

  it.each([
    [{ description: 'Drinks. Enter 88 if refused' }, '88', 'asked-declined'],
    [{ description: 'Bebidas (98: no sabe)' }, '98', 'asked-unknown'],
    [{ description: 'Getränke (99 = nicht gefragt)' }, '99', 'unknown'],
    [{ description: 'Drinks, unknown = -1' }, '-1', 'unknown'],
    [{ options: '77=Not asked' }, '77.0', 'not-asked'],
  ])('is known from %j', async (cells, x, reason) => {
    const form = await table([PATIENT, DAY, drinks(cells)], each(['2']));
    expect([reasonFor(form, x), form.warnings]).toEqual([reason, []]);
  });

  it('is known from the samples, with a warning until "missing" is filled', async () => {
    const samples = each(['2', '0', '99', '5']);
    const form = await table([PATIENT, DAY, drinks()], samples);
    expect([reasonFor(form, '99'), codesOf(form.warnings)]).toEqual(['unknown', ['stand-in-value']]);
    expect((await table([PATIENT, DAY, drinks({ missing: '99' })], samples)).warnings).toEqual([]);
  });

  it('is no 999 among numbers of its size', async () => {
    const form = await table([PATIENT, DAY, measured('24467-3', '/uL')], each(['420', '999', '760']));
    expect([form.warnings, fateOf(form.convert({ x: '999' }))]).toEqual([[], 'sent']);
  });
});

describe('two pressures', () => {
  const pressure = (field, code, at = 'Observation.valueQuantity') => ({ ...measured(code, 'mm[Hg]'), field, at });

  it.each(['Observation.valueQuantity', 'Observation.component.valueQuantity'])(
    'on %s are withheld when they are swapped',
    async (at) => {
      const { convert } = await table(
        [PATIENT, DAY, pressure('high', '8480-6', at), pressure('low', '8462-4', at)],
        [{ high: '120', low: '80' }],
      );
      const { text, findings } = convert({ high: '70', low: '110' });
      expect(text).not.toContain('valueQuantity');
      expect(findings).toMatchObject([
        { field: 'high', withheld: true },
        { field: 'low', withheld: true },
      ]);
    },
  );

  it('keep the one that is possible', async () => {
    const at = 'Observation.component.valueQuantity';
    const { one } = await table(
      [PATIENT, DAY, pressure('high', '8480-6', at), pressure('low', '8462-4', at)],
      [{ high: '120', low: '80' }],
    );
    const { component } = one('Observation', { high: '120', low: '999' });
    expect(component.map((it) => it.valueQuantity?.value ?? it.dataAbsentReason.text)).toEqual([120, '999']);
  });
});

describe('a date', async () => {
  const DIED = { field: 'died', at: 'Patient.deceasedDateTime' };
  const DONE = { field: 'done', at: 'Procedure.performedDateTime', code_system: 'SNOMED CT', code: '80146002' };
  const DUE = { field: 'due', at: 'Observation.valueDateTime', code_system: 'LOINC', code: '11778-8' };
  const form = await table([PATIENT, DAY, BORN, DIED, DONE, DUE], [{ born: '1980-05-06' }], {
    timezone: 'Africa/Nairobi',
  });

  it.each([
    ['7/1961', '1961-07'],
    ['1961/07', '1961-07'],
    ['1961-07-00', '1961-07'],
    ['00/00/1961', '1961'],
    ['99/07/1961', '1961-07'],
    ['UN-JUL-1961', '1961-07'],
    ['UN-UNK-1961', '1961'],
    ['??.??.1961', '1961'],
    ['19610000', '1961'],
    ['1961-01-01', '1961-01-01'],
    ['1970-01-01', '1970-01-01'],
    ['1988-02-29T21:00:00.000Z', '1988-03-01'],
    ['1988-03-01T00:00:00Z', '1988-03-01'],
  ])('of birth that reads %s is %s, without a warning', (born, birthDate) => {
    const { all, findings } = form.convert({ born });
    expect([all('Patient')[0].birthDate, findings]).toEqual([birthDate, []]);
  });

  it("that is another zone's midnight is sent as it is written, with a warning", () => {
    const { all, findings } = form.convert({ born: '1988-02-29T17:00:00Z' });
    expect([all('Patient')[0].birthDate, codesOf(findings)]).toEqual(['1988-02-29', ['date-may-be-shifted']]);
  });

  it.each(['0001-01-01', '1753-01-01T00:00:00', '31/12/9999', '30 Dec 1899', '2999-01-01'])(
    'such as %s is no date',
    (text) => {
      const { all, findings } = form.convert({ born: text, died: text, done: text });
      expect([Object.keys(all('Patient')[0]).filter((key) => /birth|deceased/.test(key)), all('Procedure')]).toEqual([
        [],
        [],
      ]);
      expect(codesOf(findings)).toEqual(Array(3).fill('placeholder-date'));
    },
  );

  it.each([
    [{ born: '1980-05-06', done: '1979-12-01' }, ['done dates-out-of-order']],
    [{ born: '1980-05-06', died: '1970-01-02' }, ['day dates-out-of-order', 'died dates-out-of-order']],
    [{ died: '2024-12-30', done: '2025-01-02' }, ['day dates-out-of-order', 'done dates-out-of-order']],
    [{ born: '1885-05-06' }, ['day dates-out-of-order']],
    [{ done: '2095-02-03' }, ['done date-in-future']],
    [{ born: '2025-02-03', died: '2025-02-03T04:00:00+03:00', done: '2025-02' }, []],
    [{ due: '2095-02-03' }, []],
  ])('in %j gets %j, and is sent', (record, told) => {
    const { text, findings } = form.convert(record);
    expect(findings.map(({ field, code }) => `${field} ${code}`)).toEqual(told);
    for (const value of Object.values(record)) expect(text).toContain(value);
  });

  it("is not joined with another row's number as its time", async () => {
    const rows = [
      { ...DUE, at: 'Observation.value[x]' },
      { ...measured('55283-6', ''), at: 'Observation.value[x]' },
    ];
    const { convert } = await table([PATIENT, DAY, ...rows], [{ due: '2025-06-01', x: '148' }]);
    expect(convert({ due: '2025-06-01', x: '148' }).coded('55283-6')[0].valueQuantity.value).toBe(148);
  });
});

it.each([
  ['ICD-10', 'b509', 'B50.9'],
  ['ICD-10', 'A09X', 'A09'],
  ['ICD-10', 'K358 Acute appendicitis', 'K35.8'],
  ['ICD-10-CM', 's72001a', 'S72.001A'],
  ['ICD-10-CM', 'C7A00', 'C7A.00'],
])('a code of %s that reads %s is %s', async (code_system, x, code) => {
  const { one } = await table([PATIENT, DAY, { field: 'x', at: 'Condition.code', code_system }], [{ x }]);
  expect(one('Condition', { x }).code.coding[0].code).toBe(code);
});

it("a file's name is the title of its attachment, and an address its URL", async () => {
  const { one } = await table(
    [PATIENT, DAY, { field: 'x', at: 'DocumentReference.content.attachment.url' }],
    [{ x: 'scan 1.pdf' }],
  );
  expect(
    ['scan 1.pdf', 'https://example.org/1.pdf'].map((x) => one('DocumentReference', { x }).content[0].attachment),
  ).toEqual([{ title: 'scan 1.pdf' }, { url: 'https://example.org/1.pdf' }]);
});
