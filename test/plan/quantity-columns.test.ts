import { describe, expect, it } from 'vitest';
import { codesOf, VISIT, VISIT_ROWS, visitForm, weave } from '../support/forms.js';

const UCUM = 'http://unitsofmeasure.org';
const WEIGHT = 'bb,Weight,Observation,valueQuantity.value,LOINC,29463-7,,numeric';
const HEMOGLOBIN = 'hb,Hemoglobin,Observation,valueQuantity.value,LOINC,718-7,,numeric';
const unitRow = (field, rest = '') => `${field},Unit,Observation,valueQuantity.unit,,,,text${rest}`;

describe.each(['r4', 'satusehat'])('under %s, a unit in a column of its own', (target) => {
  const sample = { bb: '52', bb_satuan: 'Kg', hb: '11.2', hb_satuan: 'gr/dl' };
  const form = () => visitForm([WEIGHT, HEMOGLOBIN, unitRow('hb_satuan'), unitRow('bb_satuan')], sample, { target });

  it('goes with its number, as UCUM, and nothing is asked', async () => {
    const { convert, decisions } = await form();
    const { coded, all } = convert({ ...sample, bb: '115', bb_satuan: 'lbs' });
    expect(all('Observation')).toHaveLength(2);
    expect(coded('29463-7')[0].valueQuantity).toMatchObject({ value: 115, system: UCUM, code: '[lb_av]' });
    expect(coded('718-7')[0].valueQuantity).toEqual({ value: 11.2, unit: 'g/dL', system: UCUM, code: 'g/dL' });
    expect(decisions.filter(({ kind }) => kind !== 'new-patients')).toEqual([]);
  });

  it('is never guessed', async () => {
    const { convert } = await form();
    const doubtful = [
      { bb: '52' },
      { bb: '52', bb_satuan: 'cm' },
      { bb: '52', bb_satuan: 'entah' },
      { bb: '52 kg', bb_satuan: 'lb' },
      { hb: '11', hb_satuan: '2' },
    ];
    for (const values of doubtful) {
      const { all, findings } = convert(values);
      expect(codesOf(findings)).toContain('unit-mismatch');
      expect(all('Observation').flatMap(({ valueQuantity }) => valueQuantity ?? [])).toEqual([]);
      expect(all('Observation').map(({ dataAbsentReason }) => dataAbsentReason.text)).toContain(values.bb ?? values.hb);
    }
  });

  it('sets the plausible range', async () => {
    const { convert } = await form();
    expect(codesOf(convert({ bb: '3200', bb_satuan: 'gram' }).findings)).not.toContain('implausible-value');
    expect(codesOf(convert({ bb: '3200', bb_satuan: 'kg' }).findings)).toContain('implausible-value');
  });
});

it("a blank unit is the one after the number, or else the dictionary's", async () => {
  const { convert } = await visitForm([`${WEIGHT},kg`, unitRow('satuan')], { bb: '52', satuan: 'kg' });
  const codeFor = (bb) => convert({ bb }).coded('29463-7')[0].valueQuantity.code;
  expect(['3200 g', '52'].map(codeFor)).toEqual(['g', 'kg']);
});

it('a unit may be an option, and belongs to the row above when no name says more', async () => {
  const rows = [HEMOGLOBIN, WEIGHT, 'q7,Unit,Observation,valueQuantity.unit,,,,coded,,1=kg; 2=lb'];
  const { convert } = await visitForm(rows, { hb: '11', bb: '52', q7: '1' });
  expect(convert({ bb: '115', q7: '2' }).coded('29463-7')[0].valueQuantity.code).toBe('[lb_av]');
});

it('the results of a laboratory keep a unit that is no UCUM as text', async () => {
  const rows = ['hasil,Result,Observation,valueQuantity.value,,,,numeric', unitRow('satuan')];
  const { convert } = await visitForm(rows, { hasil: '5.4', satuan: 'mM' });
  const quantityIn = (satuan) => convert({ hasil: '5', satuan }).all('Observation')[0].valueQuantity;
  expect(quantityIn('mM').code).toBe('mmol/L');
  expect(quantityIn('sel/LPB')).toEqual({ value: 5, unit: 'sel/LPB' });
  expect(quantityIn('')).toEqual({ value: 5 });
});

it("a column of UCUM codes goes before one of the unit's wording", async () => {
  const rows = [HEMOGLOBIN, unitRow('hb_teks'), 'hb_ucum,Code,Observation,valueQuantity.code,,,,text'];
  const sample = { hb: '112', hb_teks: 'gram per liter', hb_ucum: 'g/L' };
  const { convert } = await visitForm(rows, sample);
  expect(convert(sample).coded('718-7')[0].valueQuantity).toEqual({
    value: 112,
    unit: 'gram per liter',
    system: UCUM,
    code: 'g/L',
  });
});

it('each half of a blood pressure, and each component, gets its unit', async () => {
  const pressure = ['td,,Observation,,LOINC,85354-9,,numeric', unitRow('td_satuan')];
  const panel = [`${HEMOGLOBIN},,,,,lab`, `${WEIGHT},,,,,lab`, unitRow('hb_unit'), unitRow('bb_unit')];
  const sample = { td: '120/80', td_satuan: 'mmHg', hb: '11', hb_unit: 'g/dl', bb: '52', bb_unit: 'kg' };
  const { convert } = await visitForm([...pressure, ...panel], sample);
  const holders = convert(sample)
    .all('Observation')
    .flatMap((observation) => observation.component ?? observation);
  expect(holders.map(({ valueQuantity: { value, code } }) => `${value} ${code}`).sort()).toEqual([
    '11 g/dL',
    '120 mm[Hg]',
    '52 kg',
    '80 mm[Hg]',
  ]);
});

it('a unit that belongs to no number is an error at its row', async () => {
  const { errors } = await weave([...VISIT_ROWS, unitRow('satuan'), WEIGHT, HEMOGLOBIN], [{ ...VISIT, satuan: 'kg' }]);
  expect(errors).toMatchObject([{ code: 'part-without-number', row: 5 }]);
});

it("the unit of a value that is no Quantity is not taken for another's", async () => {
  const rows = [WEIGHT, 'warna,Colour,Observation,valueString,,,,text', unitRow('warna_satuan')];
  const { errors } = await weave([...VISIT_ROWS, ...rows], [{ ...VISIT, warna_satuan: 'g' }]);
  expect(errors).toMatchObject([{ code: 'part-without-number', row: 7 }]);
});

it('a comparator in a column of its own stays with its number', async () => {
  const rows = [`${HEMOGLOBIN},g/dL`, `${WEIGHT},kg`, 'hb_tanda,Sign,Observation,valueQuantity.comparator,,,,text'];
  const { convert } = await visitForm(rows, { hb: '4', hb_tanda: '<', bb: '52' });
  const sent = (hb, hb_tanda) => {
    const { coded, findings } = convert({ hb, hb_tanda });
    const { comparator = '', value = '' } = coded('718-7')[0].valueQuantity ?? {};
    return `${comparator}${value}${codesOf(findings)}`;
  };
  expect([sent('4', '<'), sent(4.5, '≥'), sent('<4', '<'), sent('4', '='), sent('4'), sent('', '<')]).toEqual([
    '<4',
    '>=4.5',
    '<4',
    '4',
    '4',
    '',
  ]);
  expect([sent('4', '1'), sent('>4', '<'), sent('4', 'kurang')]).toEqual(Array(3).fill('not-a-number'));
});

describe('a column that says why there is no value', () => {
  const ABSENT = 'http://terminology.hl7.org/CodeSystem/data-absent-reason';
  const reasonsIn = async (row, records) => {
    const { convert } = await visitForm([`${WEIGHT},kg`, row], records);
    return records.map((record) => {
      const { coding = [], text } = convert(record).coded('29463-7')[0].dataAbsentReason ?? {};
      return [...coding.map(({ code }) => code), text].filter(Boolean).join(' ');
    });
  };
  const records = [{ bb: '', bb_alasan: 'tolak' }, { bb: '52', bb_alasan: 'tolak' }, { bb: '' }];

  it("gives its code in place of the handler's", async () => {
    const row = `bb_alasan,Why,Observation,dataAbsentReason,,,,coded,,tolak=${ABSENT}|asked-declined|Asked But Declined`;
    expect(await reasonsIn(row, records)).toEqual(['asked-declined', '', 'unknown']);
  });

  it('gives its text beside that code', async () => {
    const row = 'bb_alasan,Why,Observation,dataAbsentReason.text,,,,text';
    expect(await reasonsIn(row, records)).toEqual(['unknown tolak', '', 'unknown']);
  });
});

describe.each(['r4', 'satusehat'])('under %s, a reference range', (target) => {
  const LOWEST = 'hb_min,Lowest,Observation,referenceRange.low.value,LOINC,718-7,,numeric';
  const lowestIn = async (rows, sample, record = sample) => {
    const { convert } = await visitForm(rows, sample, { target });
    return convert(record).coded('718-7')[0].referenceRange?.[0].low;
  };

  it("is in the value's unit, unless it has its own", async () => {
    const sample = { hb: '110', hb_min: '12' };
    expect(await lowestIn([`${HEMOGLOBIN},g/L`, LOWEST], sample)).toMatchObject({ value: 12, code: 'g/L' });
    expect(await lowestIn([`${HEMOGLOBIN},g/L`, `${LOWEST},g/dL`], sample)).toMatchObject({ value: 12, code: 'g/dL' });
  });

  it('follows the unit of each record, and takes no comparator', async () => {
    const rows = [HEMOGLOBIN, unitRow('hb_satuan'), LOWEST];
    const sample = { hb: '11', hb_satuan: 'g/dl', hb_min: '12' };
    const inGramsPerLitre = { hb: '110', hb_satuan: 'g/l', hb_min: '120' };
    expect(await lowestIn(rows, sample, inGramsPerLitre)).toMatchObject({ value: 120, code: 'g/L' });
    expect(await lowestIn(rows, sample, { ...sample, hb_min: '>12' })).toBeUndefined();
  });
});

it("a reference range whose unit is not known is reported, and does not take the value's", async () => {
  const rows = [
    `${HEMOGLOBIN},g/L`,
    'hb_min,Lowest (gram/desi),Observation,referenceRange.low.value,LOINC,718-7,,numeric',
  ];
  const sample = { hb: '110', hb_min: '12' };
  const { findings, convert } = await visitForm(rows, sample);
  expect(findings).toContainEqual(expect.objectContaining({ code: 'unknown-unit', field: 'hb_min' }));
  expect(convert(sample).coded('718-7')[0].referenceRange).toEqual([{ low: { value: 12 } }]);
  await expect(visitForm(rows, sample, { target: 'satusehat' })).rejects.toThrow('SatuSehat needs a UCUM unit');
});
