import { describe, expect, it } from 'vitest';
import { NIK, OTHER_NIK, ROWS, VISIT, VISIT_ROWS, visitForm, weave } from '../support/forms.js';

const OPTIONS = 'kepala=SNOMED CT|70028003|Vertex presentation';

describe('the planner', () => {
  it.each([
    ['Body weight in grams', '29463-7', 3100, 'g'],
    ['Body weight', '29463-7', 52, 'kg'],
    ['Body weight', '29463-7', 3100, 'g'],
    ['Body weight', '29463-7', '120 lbs', '[lb_av]'],
    ['Temperature in Fahrenheit', '8310-5', 98.6, '[degF]'],
    ['Pulse', '8867-4', 80, '/min'],
  ])('gives %j (%s) with the sample %j the unit %s', async (description, code, x, unit) => {
    const form = await visitForm([`x,${description},Observation,value[x],LOINC,${code},,numeric`], { x });
    expect(form.convert({ x }).coded(code)[0].valueQuantity).toMatchObject({
      system: 'http://unitsofmeasure.org',
      code: unit,
    });
  });

  it.each([
    ['12.5', 'valueQuantity'],
    ['Ya', 'valueBoolean'],
    ['2024-01-02', 'valueDateTime'],
    ['Normal', 'valueString'],
  ])('infers from the sample %j that value[x] is %s', async (x, path) => {
    const form = await visitForm(['x,,Observation,value[x],SNOMED CT,249215002'], { x });
    expect(form.field('x').path).toBe(path);
  });

  it.each([
    ['words in a numeric field', ROWS.weight, [{ bb: 52 }, { bb: 'Tidak ada' }], 'not-a-number'],
    ['an implausible value', ROWS.temperature, { suhu: 365 }, 'implausible-value'],
    [
      'an answer outside the options',
      `letak,,Observation,,LOINC,72155-5,,coded,,${OPTIONS}`,
      { letak: 'miring' },
      'answer-outside-options',
    ],
  ])('warns once, at the row, of %s', async (_, row, samples, code) => {
    const { findings } = await visitForm([row], samples);
    expect(findings).toMatchObject([{ severity: 'warning', code, row: 5, field: row.split(',')[0] }]);
  });

  it.each([
    ['m', '0.585', '58.5'],
    ['m', '1,6', '160'],
    ['m', '0.490', '49.0'],
    ['mm', '495', '49.5'],
    ['mm', '1605', '160.5'],
  ])('sends a height in %s of %s as %s cm, since R4 allows no other metric unit', async (unit, x, written) => {
    const form = await visitForm([`x,,Observation,value[x],LOINC,8302-2,,numeric,${unit}`], { x });
    expect(form.convert({ x }).text).toContain(`"valueQuantity":{"value":${written},"unit":"cm"`);
    expect(form.findings.map(({ code }) => code)).toContain('unit-converted');
  });

  it('rejects a unit that a vital sign cannot be sent in', async () => {
    const { errors } = await weave(
      [...VISIT_ROWS, 'x,,Observation,value[x],LOINC,8310-5,,numeric,K'],
      [{ ...VISIT, x: 310 }],
    );
    expect(errors).toMatchObject([{ code: 'unit-does-not-fit', row: 5 }]);
  });

  it('rejects a path that R4 lacks, with the nearest one', async () => {
    const { errors, template } = await weave(
      [ROWS.nik, 'lahir,,Patient,birthDay,,,,date'],
      [{ nik: NIK, lahir: '1995-07-05' }],
    );
    expect(errors).toMatchObject([{ code: 'unknown-path', row: 3, fix: 'Did you mean birthDate?' }]);
    expect(template).toBeUndefined();
  });

  it('asks with closed candidates what it cannot resolve, and lets the default answer', async () => {
    const { decisions } = await visitForm(['x,Fever,Condition or Observation,,SNOMED CT,386661006,,boolean'], {
      x: 'Ya',
    });
    expect(decisions).toMatchObject([
      { field: 'x', candidates: ['Condition', 'Observation'], answer: 'Condition', by: 'default' },
    ]);
  });

  it('follows an answer that was edited in the decisions file', async () => {
    const rows = ['x,Fever,Condition or Observation,,SNOMED CT,386661006,,boolean'];
    const [decision] = (await visitForm(rows, { x: 'Ya' })).decisions;
    const files = { 'decisions/form.json': { formatVersion: 1, decisions: [{ ...decision, answer: 'Observation' }] } };
    const form = await visitForm(rows, { x: 'Ya' }, { files });
    expect(form.convert({ x: 'Tidak' }).coded('386661006')[0].valueBoolean).toBe(false);
    expect(form.decisions[0].by).toBe('person');
  });
});

describe('visits', () => {
  it.each([
    ['a prefix', (name, n) => `kf${n}_${name}`],
    ['a suffix', (name, n) => `${name}_kf${n}`],
    ['a group', (name, n) => `kf${n}/${name}`],
    ['a bare number', (name, n) => `${name}_${n}`],
  ])('are told apart by %s, and one without a date did not happen', async (_, named) => {
    const rows = [1, 2].flatMap((n) =>
      [ROWS.date, ROWS.temperature].map((row) => row.replace(/^\w+/, (name) => named(name, n))),
    );
    const record = (second) => ({
      _uuid: 'r1',
      nik: NIK,
      [named('tanggal', 1)]: '2024-03-05',
      [named('suhu', 1)]: 36.1,
      [named('tanggal', 2)]: second,
      [named('suhu', 2)]: second && 37.2,
    });
    const { convert } = await weave([ROWS.nik, ...rows], [record('2024-03-12')]);
    const { all } = convert(record('2024-03-12'));
    const dayOf = ({ encounter }) => all('Encounter').find(({ id }) => encounter.reference.endsWith(id)).period.start;
    expect(all('Observation').map((it) => [dayOf(it), it.effectiveDateTime, it.valueQuantity.value])).toEqual([
      ['2024-03-05', '2024-03-05', 36.1],
      ['2024-03-12', '2024-03-12', 37.2],
    ]);
    const missed = convert(record(''));
    expect([missed.all('Encounter').length, missed.all('Observation').length]).toEqual([1, 1]);
  });

  it('that did not happen report the values that they hold', async () => {
    const form = await visitForm([ROWS.weight], { bb: 52 });
    expect(form.convert({ tanggal: '', bb: 52 }).findings).toMatchObject([{ code: 'value-not-sent', field: 'bb' }]);
  });
});

describe('mother and baby', async () => {
  const rows = [
    'nama_bayi,Name of the baby,Patient,name.text,,,,text',
    'lahir_bayi,Date of birth of the baby,Patient,birthDate,,,,date',
    ROWS.weight,
    'bb_bayi,Weight in grams,Observation,valueQuantity.value,LOINC,8339-4,,numeric',
  ];
  const values = { nama_bayi: 'Bayi Ny. Sari', lahir_bayi: '2024-03-04', bb: 60, bb_bayi: 3100 };
  const form = await visitForm(rows, values);

  it('are two Patients with their own measurements, linked by her NIK', () => {
    const { all, coded } = form.convert(values);
    const [mother, baby] = all('Patient');
    expect(baby.identifier).toEqual([{ system: 'https://fhir.kemkes.go.id/id/nik-ibu', value: NIK }]);
    expect(coded('29463-7')[0].subject.reference).toBe(`urn:uuid:${mother.id}`);
    expect(coded('8339-4')[0].subject.reference).toBe(`urn:uuid:${baby.id}`);
  });

  it('leave unnamed twins in two records two people', () => {
    const [first, second] = ['a', 'b'].map((_uuid) => form.convert({ ...values, _uuid }).all('Patient'));
    expect(first[0].id).toBe(second[0].id);
    expect(first[1].id).not.toBe(second[1].id);
  });

  it('give no baby when the record says nothing of one', () => {
    expect(form.convert({ bb: 60 }).all('Patient')).toHaveLength(1);
  });

  it("are not read into a child's own form", async () => {
    const own = ['nik_bayi,NIK,Patient,identifier.value,NIK', ...rows.slice(0, 2), ROWS.date, rows[3]];
    const record = { ...values, bb: undefined, nik_bayi: OTHER_NIK, tanggal: VISIT.tanggal };
    expect((await weave(own, [record])).convert(record).all('Patient')).toHaveLength(1);
  });
});

it('reads a field whose name in the samples has a typo, and says so', async () => {
  const rows = [...VISIT_ROWS, ROWS.weight.replace('bb', 'berat_bdan')];
  const { findings, convert } = await weave(rows, [{ ...VISIT, berat_badan: 52 }]);
  expect(findings).toMatchObject([{ code: 'field-renamed', row: 5 }]);
  expect(convert({ ...VISIT, berat_badan: 52 }).coded('29463-7')[0].valueQuantity.value).toBe(52);
});
