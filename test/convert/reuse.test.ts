import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { compileConverter } from '../../src/convert/converter.js';
import { callFunction, defineFunction } from '../../src/functions/define.js';
import { BUILT_IN_FUNCTIONS, PURE_FUNCTIONS } from '../../src/functions/table.js';
import { toRecord } from '../../src/input/record.js';
import { bindTemplate } from '../../src/template/bind.js';
import { parseTemplate } from '../../src/template/schema.js';
import { arbitraryForm, seeded } from '../support/arbitraries.js';
import { codesOf, converterOf, weave } from '../support/forms.js';
import { handWritten, RECORD } from '../support/hand-written.js';

const converterFor = (resources, environment) => converterOf(parseTemplate(resources, 'form'), environment);

describe('a converter that has seen other records', () => {
  it('gives the Bundle and the findings that a new one gives', async () => {
    let compared = 0;
    const property = fc.asyncProperty(arbitraryForm, async ({ rows, sample, records }) => {
      const form = await weave(rows, [sample]);
      if (!form.template) return;
      const seasoned = converterOf(form.template);
      const reordered = records.map((record) => Object.fromEntries(Object.entries(record).reverse()));
      for (const record of [sample, ...records, ...reordered, sample]) {
        const [again, anew] = [seasoned(record), form.convert(record)];
        expect([again.text, again.findings]).toEqual([anew.text, anew.findings]);
        compared++;
      }
    });
    await fc.assert(property, seeded(60));
    expect(compared).toBeGreaterThan(200);
  });

  it('warns of the same answer in each record', () => {
    const convert = converterFor(handWritten().template.resources);
    const findings = [1, 2].map(() => codesOf(convert({ ...RECORD, berat_badan: 'berat' }).findings));
    expect(findings).toEqual([expect.arrayContaining(['not-a-number']), findings[0]]);
  });

  it("runs a project's function for each record, since it may depend on anything", () => {
    let runs = 0;
    const tally = defineFunction({ description: '', inputs: ['any'], outputs: ['runs'], run: () => [++runs] });
    const { patient } = handWritten();
    patient.extraLogics.push({ type: 'tally', input: ['[nama]'], output: ['[runs]'] });
    patient.optionalFields.multipleBirthInteger = '[generated/runs]';
    const convert = converterFor([patient], {
      functions: new Map([...BUILT_IN_FUNCTIONS, ['tally', tally]]),
      settings: {},
    });
    expect([1, 2].map(() => convert(RECORD).all('Patient')[0].multipleBirthInteger)).toEqual([1, 2]);
  });
});

describe('the excerpts of one record', () => {
  it('each give what a new converter gives, whatever the earlier ones changed', async () => {
    let compared = 0;
    const property = fc.asyncProperty(arbitraryForm, async ({ rows, sample, records }) => {
      const { template } = await weave(rows, [sample]);
      if (!template) return;
      const environment = { functions: BUILT_IN_FUNCTIONS, settings: {} };
      const program = bindTemplate(template, environment.functions);
      const excerpt = { key: 'k', resources: new Set(program.resources) };
      const said = ({ entries, findings }) => [entries?.map(({ json }) => json), findings];
      const seasoned = compileConverter(program, environment);
      for (const original of [sample, records[0] ?? sample].map((record) => toRecord(record))) {
        const changes = records
          .slice(0, 2)
          .flatMap((other) => [...original.keys()].map((field) => [field, other[field]]));
        for (const [field, value] of changes) {
          const varied = new Map([...original, [field, value]]);
          const again = seasoned(varied, { ...excerpt, change: { of: original, fields: [field] } });
          expect(said(again)).toEqual(said(compileConverter(program, environment)(varied, excerpt)));
          compared++;
        }
      }
    });
    await fc.assert(property, seeded(25));
    expect(compared).toBeGreaterThan(200);
  });
});

describe('resources that are alike', () => {
  const twoWeights = () => {
    const { patient, weight } = handWritten();
    const { id, ...requiredFields } = weight.requiredFields;
    const plain = { ...weight, extraLogics: [], requiredFields, optionalFields: {} };
    return [patient, plain, structuredClone({ ...plain, fullUrl: 'urn:uuid:second' })];
  };

  it('each say that their subject is skipped', () => {
    const resources = twoWeights();
    resources[0].keyField = '[setuju]';
    const skipped = converterFor(resources)(RECORD).findings.filter(({ code }) => code === 'subject-skipped');
    expect(skipped.map(({ resource }) => resource)).toEqual(['urn:uuid:weight', 'urn:uuid:second']);
  });

  it('are each named when a value that they share is wanting', () => {
    const resources = twoWeights();
    for (const resource of resources.slice(1)) resource.requiredFields['code.text'] = '[label]';
    resources[1].keyField = '[first]';
    const convert = converterFor(resources);
    const refusedFor = (record) => convert({ ...RECORD, ...record }).findings.at(-1).resource;
    expect([refusedFor({ first: 'yes' }), refusedFor({})]).toEqual(['urn:uuid:weight', 'urn:uuid:second']);
  });

  it('keep their own constants beside a value that they share', () => {
    const resources = twoWeights();
    resources[1].optionalFields = { 'valueQuantity.value': '[berat_badan]', 'valueQuantity.unit': 'kg' };
    resources[2].optionalFields = { 'valueQuantity.value': '[berat_badan]', 'valueQuantity.unit': 'lb' };
    const observations = converterFor(resources)(RECORD).all('Observation');
    expect(observations.map(({ valueQuantity }) => valueQuantity.unit)).toEqual(['kg', 'lb']);
  });
});

it.each([...BUILT_IN_FUNCTIONS].filter(([, definition]) => PURE_FUNCTIONS.has(definition)))(
  '%s, whose outputs are kept, never asks which record it is',
  (_, definition) => {
    const context = { timezone: 'UTC', notation: {}, warn: () => {} };
    expect(String(definition.run)).not.toMatch(/recordKey|ownId/);
    expect(() => callFunction(definition, definition.example.input, context)).not.toThrow();
  },
);
