import { describe, expect, it } from 'vitest';
import { codesOf } from '../support/forms.js';
import { DAY, PATIENT, table } from '../support/tables.js';

const FLAGS = 'http://terminology.hl7.org/CodeSystem/v3-ObservationInterpretation';
const HB = { field: 'hb', at: 'Observation', code_system: 'LOINC', code: '718-7', type: 'numeric', unit: 'g/dL' };

async function flagged(answers, cells = {}) {
  const form = await table(
    [PATIENT, DAY, HB, { field: 'flag', at: 'Observation.interpretation', type: 'coded', ...cells }],
    answers.map((flag, at) => ({ mrn: `A${at}`, hb: '12', flag })),
  );
  const read = (flag) => form.one('Observation', { hb: '12', flag }).interpretation[0];
  return { read, warnings: codesOf(form.warnings) };
}

describe("answers that are codes of their element's value set", () => {
  it('are sent as those codes, also the ones that no sample has', async () => {
    const { read, warnings } = await flagged(['H', 'L', 'N', '']);
    expect(read('L')).toEqual({ coding: [{ system: FLAGS, code: 'L', display: 'Low' }] });
    expect([read('HH').coding[0].code, read('B'), warnings]).toEqual(['HH', { text: 'B' }, []]);
  });

  it.each([[['A', 'B', 'N']], [['R', 'N']], [['H', 'L', 'crit']]])(
    'stay text in %j, with a warning',
    async (answers) => {
      const { read, warnings } = await flagged(answers);
      expect([answers.map(read), warnings]).toEqual([answers.map((text) => ({ text })), ['codes-as-text']]);
    },
  );

  it.each([
    [{ options: 'A=High; B=Low' }, { coding: [{ system: FLAGS, code: 'H', display: 'High' }] }],
    [{ code_system: FLAGS }, { coding: [{ system: FLAGS, code: 'A' }] }],
    [{ type: 'text' }, { text: 'A' }],
  ])('are settled by %j', async (cells, concept) => {
    const { read, warnings } = await flagged(['A', 'B'], cells);
    expect([read('A'), warnings]).toEqual([concept, []]);
  });

  it('are known by their names on any such element', async () => {
    const row = { field: 'civil', at: 'Patient.maritalStatus', type: 'coded' };
    const form = await table([PATIENT, row], [{ civil: 'married' }, { mrn: 'A2', civil: 'Widowed' }]);
    expect(form.one('Patient', { civil: 'Widowed' }).maritalStatus.coding[0].code).toBe('W');
  });
});
