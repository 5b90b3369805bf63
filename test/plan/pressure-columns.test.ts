import { describe, expect, it } from 'vitest';
import { checkerFor } from '../../src/targets/standards.js';
import { codesOf } from '../support/forms.js';
import { DAY, PATIENT, table } from '../support/tables.js';

const READING = { sbp: '120', dbp: '80' };
const PANEL = { files: { 'defaults.md': 'blood-pressure: panel\n' } };
const pressure = (field, code, instance) => ({ field, at: 'Observation', code_system: 'LOINC', code, instance });
const formOf = ([first, second] = [], options = {}) =>
  table([PATIENT, DAY, pressure('sbp', '8480-6', first), pressure('dbp', '8462-4', second)], [READING], options);
const sent = (form) =>
  form
    .convert(READING)
    .all('Observation')
    .map(({ code }) => code.coding[0].code);

describe('a blood pressure in two columns', () => {
  it.each([
    ['stays apart by default', [], {}, ['8480-6', '8462-4'], []],
    ['stays apart under "panel", with a warning', [], PANEL, ['8480-6', '8462-4'], ['pressures-apart']],
    ['stays apart by two instances', ['s', 'd'], PANEL, ['8480-6', '8462-4'], []],
    ['is a panel by one instance', ['bp', 'bp'], PANEL, ['85354-9'], []],
  ])('%s', async (_, instances, options, codes, warnings) => {
    const form = await formOf(instances, options);
    expect([sent(form), codesOf(form.warnings)]).toEqual([codes, warnings]);
  });

  it('is led to the instance by the checker', async () => {
    const form = await formOf();
    const { unchecked } = checkerFor(form.mapping.standards, { knowsRelatedVitalSigns: true }).check(
      form.one('Observation', READING),
    );
    expect(unchecked).toMatchObject([{ code: 'profile-unchecked', fix: expect.stringContaining('"instance"') }]);
  });
});
