import { describe, expect, it } from 'vitest';
import { readDictionary } from '../../src/dictionary/parse.js';
import { defineFunction } from '../../src/functions/define.js';
import { withProjectFunctions } from '../../src/functions/table.js';
import { validateTemplate } from '../../src/validate/validate.js';
import { fileWith } from '../support/files.js';
import { dictionaryOf, PLAIN, ROWS } from '../support/forms.js';
import { handWritten, RECORD, validationInputOf } from '../support/hand-written.js';

const errorsOf = (template, input) =>
  validateTemplate(template, input).findings.filter(({ severity }) => severity === 'error');

/** The template with a project's function between the record and the weight's handler. */
function through(run) {
  const { template, weight } = handWritten();
  weight.extraLogics.push({ type: 'adjust', input: ['[berat_badan]'], output: ['[adjusted]'] });
  weight.extraLogics[1].input = ['[generated/adjusted]'];
  const adjust = defineFunction({
    description: 'Under test.',
    inputs: ['given'],
    outputs: ['value'],
    carries: { value: 'given' },
    run,
  });
  return (record) =>
    errorsOf(template, { ...validationInputOf(record), functions: withProjectFunctions({ adjust }, {}) });
}

describe('the static check', () => {
  it.each([
    [
      'duplicate-full-url',
      ({ weight }) => {
        weight.fullUrl = 'urn:uuid:patient';
        delete weight.references;
      },
    ],
    [
      'unknown-resource-type',
      ({ weight }) => {
        weight.resourceType = 'Observasi';
      },
    ],
    [
      'unknown-key',
      ({ weight }) => {
        weight.optionalFeilds = {};
      },
    ],
    [
      'circular-value',
      ({ weight }) => {
        weight.extraLogics[1].input = ['[generated/weight_unit]'];
      },
    ],
    [
      'duplicate-path',
      ({ weight }) => {
        weight.optionalFields.status = 'final';
      },
    ],
    [
      'wrong-reference-type',
      ({ weight }) => {
        weight.references.encounter = { reference: 'urn:uuid:patient' };
      },
    ],
    [
      'invalid-constant',
      ({ weight }) => {
        weight.requiredFields.status = 'done';
      },
    ],
    [
      'no-for-each',
      ({ weight }) => {
        weight.optionalFields['note.0.text'] = '[each/value]';
      },
    ],
  ])('finds %s without a record', (code, damage) => {
    const parts = handWritten();
    damage(parts);
    expect(errorsOf(parts.template, PLAIN)[0]).toMatchObject({ code, layer: 'static' });
  });

  it('does not claim that a layer ran', () => {
    expect(validateTemplate(handWritten().template, PLAIN).layers.map(({ ran }) => ran)).toEqual(Array(8).fill(false));
  });
});

describe('value consistency', () => {
  it('does not take the "1" in a UUID for the value', () => {
    expect(through(() => [undefined])({ ...RECORD, berat_badan: '1' })).toMatchObject([
      { code: 'value-mismatch', layer: 'values', field: 'berat_badan', path: 'valueQuantity.value' },
    ]);
  });

  it('finds a value that came out changed', () => {
    const [error] = through((given) => [given && Number.parseInt(given, 10)])(RECORD);
    expect(error.message).toBe('"52.5" came out as "52".');
  });

  it("finds a value under another field's code", async () => {
    const rows = [ROWS.temperature.replace('suhu', 'berat_badan'), ROWS.weight];
    const dictionary = await readDictionary(fileWith('form.csv', dictionaryOf(rows)));
    expect(errorsOf(handWritten().template, { ...PLAIN, dictionary })).toMatchObject([
      { code: 'wrong-place', field: 'berat_badan' },
    ]);
  });
});

describe('derived records', () => {
  it('bring out a function that fails on a missing value, which no sample does', () => {
    expect(through((given) => [given.trim()])(RECORD)).toMatchObject([
      { code: 'function-failed', derived: 'berat_badan missing' },
    ]);
  });

  it('bring out a function that fails on words', () => {
    const errors = through((given) => [given && BigInt(given).toString()])({ ...RECORD, berat_badan: '52' });
    expect(errors).toMatchObject([{ code: 'function-failed', derived: 'berat_badan holding "unclear"' }]);
  });

  it('are two for each field, one without any optional field, and one with every field', () => {
    expect(validateTemplate(handWritten().template, validationInputOf(RECORD)).records).toEqual({
      samples: 1,
      converted: 1,
      derived: 4 * 2 + 2,
    });
  });
});

it('finds a reference from the record that points to nothing', () => {
  const { template, weight } = handWritten();
  weight.optionalFields['encounter.reference'] = '[visit]';
  expect(errorsOf(template, validationInputOf({ ...RECORD, visit: 'urn:uuid:gone' }))).toMatchObject([
    { code: 'dangling-reference', layer: 'references' },
  ]);
});

it('warns of a vital sign that has only a SNOMED CT code', () => {
  const { template, weight } = handWritten();
  Object.assign(weight.requiredFields, {
    'code.coding.0.system': 'http://snomed.info/sct',
    'code.coding.0.code': '50373000',
  });
  expect(validateTemplate(template, PLAIN).findings).toMatchObject([
    { severity: 'warning', code: 'vital-sign-without-loinc' },
  ]);
});
