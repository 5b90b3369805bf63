import { expect, it } from 'vitest';
import { converterOf } from '../support/forms.js';
import { profile } from '../support/profiles.js';
import { DAY, PATIENT, table } from '../support/tables.js';

const loinc = (field, code, unit, rest = {}) => ({
  ...{ field, at: 'Observation', code_system: 'LOINC', code, type: 'numeric', unit },
  ...rest,
});
const [BMI, WEIGHT] = [loinc('bmi', '39156-5', 'kg/m2'), loinc('kg', '29463-7', 'kg')];
const LEFT_OUT = { code: 'implausible-value', withheld: true, message: expect.stringMatching(/is left out\.$/) };

it('an impossible BMI gives no Observation, as NaN does, and the rest is sent', async () => {
  const form = await table(
    [PATIENT, DAY, BMI, WEIGHT],
    [
      { bmi: '24.1', kg: '70' },
      { mrn: 'A2', bmi: '345.7', kg: '999' },
    ],
  );
  expect(form.warnings.find(({ field }) => field === 'bmi').message).toMatch(/is left out/);
  const { coded, findings, text } = form.convert({ bmi: '345.7', kg: '999' });
  expect(coded('39156-5')).toEqual([]);
  expect(coded('29463-7')[0].dataAbsentReason.text).toBe('999');
  expect(findings.find(({ field }) => field === 'bmi')).toMatchObject(LEFT_OUT);
  expect(text).toBe(form.convert({ bmi: 'NaN', kg: '999' }).text);
});

it('nothing refers to the Observation that is left out', async () => {
  const form = await table([PATIENT, DAY, BMI, WEIGHT], [{ bmi: '24.1', kg: '70' }]);
  const weight = form.template.resources.find(({ fullUrl }) => fullUrl.endsWith('kg'));
  const template = {
    ...form.template,
    resources: form.template.resources.map((it) =>
      it === weight
        ? { ...it, references: { ...it.references, 'hasMember.0': { reference: 'urn:uuid:observation-bmi' } } }
        : it,
    ),
  };
  const convert = (bmi) => converterOf(template)({ mrn: 'A1', day: '2025-02-03', kg: '70', bmi });
  expect(convert('24.1').coded('29463-7')[0].hasMember).toHaveLength(1);
  expect(convert('345.7').text).toBe(convert('NaN').text);
});

it('so does one whose code the record gives', async () => {
  const rows = [
    { field: 'test', at: 'Observation.code', type: 'coded', options: 'B=LOINC|39156-5; W=LOINC|29463-7' },
    { field: 'res', at: 'Observation.valueQuantity.value', type: 'numeric' },
    { field: 'unit', at: 'Observation.valueQuantity.unit', type: 'text' },
    { at: 'Observation.category', value: 'vital-signs' },
  ];
  const form = await table(
    [PATIENT, DAY, ...rows],
    [
      { test: 'W', res: '70', unit: 'kg' },
      { mrn: 'A2', test: 'B', res: 'NaN', unit: 'kg/m2' },
    ],
  );
  const { all, findings } = form.convert({ test: 'B', res: '345.7', unit: 'kg/m2' });
  expect([all('Observation').length, all('Encounter').length]).toEqual([0, 1]);
  expect(findings).toMatchObject([LEFT_OUT]);
  for (const res of ['NaN', '']) expect(form.convert({ test: 'B', res, unit: 'kg/m2' }).all('Observation')).toEqual([]);
});

it("so does a value that a project's profile requires", async () => {
  const strict = profile('observation', 'Observation', { 'value[x]': { min: 1 } });
  const form = await table([PATIENT, DAY, loinc('hb', '718-7', 'g/dL')], [{ hb: '12' }, { mrn: 'A2', hb: '120' }], {
    files: { 'strict.json': strict },
    ig: ['strict.json'],
  });
  const { all, findings } = form.convert({ hb: '120' });
  expect(all('Observation')).toEqual([]);
  expect(findings).toMatchObject([LEFT_OUT]);
});

it("so does a component's value that it requires", async () => {
  const strict = profile('observation', 'Observation', { 'component.value[x]': { min: 1 } });
  const part = (field, code) => loinc(field, code, 'mm[Hg]', { at: 'Observation.component', instance: 'bp' });
  const form = await table(
    [PATIENT, DAY, part('sys', '8480-6'), part('dia', '8462-4')],
    [
      { sys: '120', dia: '80' },
      { mrn: 'A2', sys: '1200', dia: '80' },
    ],
    { files: { 'strict.json': strict }, ig: ['strict.json'] },
  );
  const { all, findings } = form.convert({ sys: '1200', dia: '80' });
  expect([all('Observation').length, all('Encounter').length]).toEqual([0, 1]);
  expect(findings).toMatchObject([LEFT_OUT]);
});
