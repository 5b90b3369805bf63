import { expect, it } from 'vitest';
import { codesOf } from '../support/forms.js';
import { DAY, PATIENT, table } from '../support/tables.js';

const options =
  'HB=LOINC|718-7; GLU=LOINC|15074-8; GCS=LOINC|9269-2; TG=LOINC|14927-8|Triglyceride [Moles/volume] in Serum or Plasma';
const LONG = [
  ...[PATIENT, DAY, { field: 'test', at: 'Observation.code', type: 'coded', options }],
  { field: 'res', at: 'Observation.valueQuantity.value', type: 'numeric' },
  { field: 'unit', at: 'Observation.valueQuantity.unit', type: 'text' },
];

it.each([
  ['HB', '15.5', '', ['unit-missing']],
  ['TG', '1.2', '', ['unit-missing']],
  ['GCS', '15', '', []],
  ['HB', '', '', []],
  ['HB', '15.5', 'gm percent', []],
  ['GLU', '126', 'mg/dl', ['unit-of-other-kind']],
  ['TG', '150', 'mg/dL', ['unit-of-other-kind']],
  ['HB', '8.1', 'mmol/L', ['unit-of-other-kind']],
  ['GLU', '7', 'mmol/l', []],
  ['HB', '155', 'g/L', []],
])('%s of "%s" in "%s" gives %j', async (test, res, unit, codes) => {
  const form = await table(LONG, [{ test: 'HB', res: '12', unit: 'g/dL' }]);
  const { all, findings } = form.convert({ test, res, unit });
  expect(codesOf(findings)).toEqual(codes);
  expect(all('Observation')[0].valueQuantity?.value).toBe(res === '' ? undefined : Number(res));
});

it('a row whose unit is of another kind than its code is reported once', async () => {
  const row = { field: 'tg', at: 'Observation', code_system: 'LOINC', code: '14927-8', type: 'numeric', unit: 'mg/dL' };
  const form = await table([PATIENT, DAY, row], [{ tg: '150' }]);
  expect(codesOf(form.warnings)).toEqual(['unit-does-not-fit']);
  expect(form.convert({ tg: '150' }).findings).toEqual([]);
});
