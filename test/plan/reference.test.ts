import { describe, expect, it } from 'vitest';
import { jsonAt, ROOT } from '../support/files.js';
import { codesOf, ROWS, VISIT, visitForm, weave } from '../support/forms.js';

const TRACKER = jsonAt(ROOT, 'reference-templates/pregnancy-tracker.json');
const after = (template, files = {}) => ({
  reference: 'reference.json',
  files: { 'reference.json': template, ...files },
});

describe('a reference template', () => {
  it('steers matching, meta.source, the zone and the episode, and the mapping says so', async () => {
    const form = await visitForm([], {}, after(TRACKER));
    const { all } = form.convert({ tanggal: '2024-03-05 08:00' });
    expect(form.template.resources[0].extraLogics.map(({ type }) => type)).toContain('getPatientIdWithFuzzyLogic');
    expect(all('Encounter')[0].meta.source).toBe('https://forms.example.org/form/r1');
    expect(all('Encounter')[0].period.start).toBe('2024-03-05T08:00:00+07:00');
    expect(all('EpisodeOfCare')[0].type[0].coding[0].code).toBe('ANC');
    expect(form.mapping.fromReference).toContain('The start of meta.source: https://forms.example.org.');
  });

  it("does not put a child's form in antenatal care", async () => {
    const form = await visitForm([], {}, { ...after(TRACKER), name: 'gizi-balita' });
    expect(form.convert({}).all('EpisodeOfCare')).toEqual([]);
    expect(form.decisions).toMatchObject([{ kind: 'programme', answer: 'other' }]);
  });

  it('gives the system of an identifier that has none', async () => {
    const requiredFields = { 'identifier.0.system': 'https://example.org/mrn', 'identifier.0.value': '[rm]' };
    const record = { _uuid: 'r1', rm: '007' };
    const form = await weave(
      ['rm,,Patient,identifier.value'],
      [record],
      after([{ resourceType: 'Patient', requiredFields }]),
    );
    expect(form.convert(record).all('Patient')[0].identifier).toEqual([
      { system: 'https://example.org/mrn', value: '007' },
    ]);
  });

  it('gives its options to another field with the same code', async () => {
    const row = 'letak,,Observation,valueCodeableConcept,LOINC,72155-5,,coded';
    const { template } = await visitForm([`${row},,kepala=SNOMED CT|70028003|Vertex presentation`], {
      letak: 'kepala',
    });
    const form = await visitForm([row.replace('letak', 'posisi')], { posisi: 'kepala' }, after(template));
    expect(form.convert({ posisi: 'kepala' }).coded('72155-5')[0].valueCodeableConcept.coding[0].code).toBe('70028003');
  });

  describe("with a project's function", () => {
    const reference = [
      {
        resourceType: 'Patient',
        extraLogics: [{ type: 'villageName', input: ['[desa]'], output: ['[village]'] }],
        optionalFields: { 'address.0.city': '[generated/village]' },
      },
    ];
    const files = {
      'fhirloom.json': { functions: 'functions.mjs' },
      'functions.mjs': `export const villageName = {
        description: 'The name of a village.', inputs: ['code'], outputs: ['name'], run: (code) => [{ d1: 'Desa Contoh' }[code]],
      };`,
    };
    const rows = [ROWS.nik, 'desa,Village,Patient,address.city,,,,text'];
    const record = { _uuid: 'r1', nik: VISIT.nik, desa: 'd1' };

    it('passes the same field through it', async () => {
      const form = await weave(rows, [record], after(reference, files));
      expect(form.convert(record).all('Patient')[0].address).toEqual([{ city: 'Desa Contoh' }]);
    });

    it('warns when this project lacks it', async () => {
      expect(codesOf((await weave(rows, [record], after(reference))).findings)).toEqual(['function-not-taken']);
    });
  });
});
