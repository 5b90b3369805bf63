import { describe, expect, it } from 'vitest';
import { withholdingIn } from '../../src/convert/fates.js';
import { bindTemplate } from '../../src/template/bind.js';
import { codesOf, converterOf, PLAIN } from '../support/forms.js';
import { DAY, PATIENT, table } from '../support/tables.js';

const LONG = [
  { field: 'id', at: 'Observation.identifier.value', code_system: 'https://example.org/lab', key: 'yes' },
  PATIENT,
  { field: 'test', at: 'Observation.code.text', type: 'text' },
  { field: 'res', at: 'Observation.valueQuantity.value', type: 'numeric' },
  { field: 'unit', at: 'Observation.valueQuantity.unit', type: 'text' },
];
const result = (res, test = 'TSH', unit = 'm[IU]/L') => ({ id: `L${res}`, test, res, unit });
const withCommas = () => table(LONG, [result('12,5', 'Hb', 'g/dL'), result('4,1', 'K', 'mmol/L')]);

describe('a decimal mark that only the samples show', () => {
  it('is an inferred fact of a column of several tests', async () => {
    const { basis } = (await withCommas()).field('res');
    expect(basis.notation).toMatchObject({ kind: 'inferred', ground: expect.stringMatching(/comma.*several tests/) });
  });

  it('is no fact of a column in which it decides nothing', async () => {
    const weight = {
      field: 'kg',
      at: 'Observation',
      code_system: 'LOINC',
      code: '29463-7',
      type: 'numeric',
      unit: 'kg',
    };
    const form = await table([PATIENT, DAY, weight], [{ kg: '52,5' }]);
    expect(form.field('kg').basis.notation).toBeUndefined();
    expect(form.convert({ kg: '52.5' }).findings).toEqual([]);
    expect(
      (await table([PATIENT, DAY, weight], [{ kg: '3,5' }, { mrn: 'A2', kg: '3,250' }])).field('kg').basis.notation
        .kind,
    ).toBe('inferred');
  });

  it('is reported where other tests make thousands of a number, which counts as sent', async () => {
    const form = await withCommas();
    const { all, findings } = form.convert(result('2.150'));
    expect(all('Observation')[0].valueQuantity.value).toBe(2150);
    expect(findings).toMatchObject([{ code: 'thousands-inferred', field: 'res' }]);
    expect(findings.some(withholdingIn(bindTemplate(form.template, PLAIN.functions)))).toBe(false);
    expect(form.convert(result('2,150')).findings).toEqual([]);
  });

  it('is reported where a record contradicts it', async () => {
    const { all, findings } = (await withCommas()).convert(result('139.5', 'Na', 'mmol/L'));
    expect(all('Observation')[0].valueQuantity.value).toBe(139.5);
    expect(codesOf(findings)).toEqual(['decimal-mark-differs']);
  });

  it('is reported of a point too, and outside an Observation', async () => {
    const rows = [
      { field: 'drug', at: 'MedicationStatement.medicationCodeableConcept.text', type: 'text', instance: 'a' },
      {
        field: 'mg',
        at: 'MedicationStatement.dosage.doseAndRate.doseQuantity',
        type: 'numeric',
        unit: 'mg',
        instance: 'a',
      },
    ];
    const form = await table([PATIENT, DAY, ...rows], [{ drug: 'Digoxin', mg: '0.25' }]);
    expect(codesOf(form.convert({ drug: 'Digoxin', mg: '0,125' }).findings)).toEqual(['decimal-mark-differs']);
  });

  it('is silent once the project states it', async () => {
    const convert = converterOf((await withCommas()).template, { ...PLAIN, notation: { decimalMark: 'comma' } });
    expect(['2.150', '139.5'].flatMap((res) => convert({ mrn: 'A1', ...result(res) }).findings)).toEqual([]);
  });
});

it('an order of day and month is an inferred fact, and a date against it casts doubt on the others', async () => {
  const form = await table([PATIENT, DAY], [{ day: '25/03/2024' }]);
  expect(form.field('day').basis.notation.ground).toMatch(/day first/);
  expect(form.convert({ day: '03/25/2024' }).findings).toMatchObject([
    { code: 'impossible-date', severity: 'error', message: expect.stringMatching(/month-first.*swapped/) },
  ]);
});
