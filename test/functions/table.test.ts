import { describe, expect, it } from 'vitest';
import { deriveUuid } from '../../src/fhir/identifiers.js';
import { callFunction } from '../../src/functions/define.js';
import { OptionIndex } from '../../src/functions/options.js';
import { BUILT_IN_FUNCTIONS, withProjectFunctions } from '../../src/functions/table.js';

const context = {
  timezone: 'UTC',
  notation: {},
  templateName: 'anc',
  recordKey: () => 'a1',
  ownId: () => deriveUuid('anc', 'a1', 'urn:uuid:example'),
  warn: () => {},
};

describe('the function table', () => {
  it.each([...BUILT_IN_FUNCTIONS])('holds an example of %s that is true', (_, definition) => {
    const { input, output } = definition.example;
    const filled = (values) => definition.outputs.map((_, at) => (values[at] === '' ? undefined : values[at]));
    expect(filled(callFunction(definition, input, context))).toEqual(filled(output));
  });

  it.each([
    ['generateUUID', 0, 1],
    ['returnPatientReference', 3, 3],
    ['addValueIfNotEmpty', 2, 1],
    ['handleNumericValueOrDataAbsentReason', 1, 4],
    ['handleValueOrDataAbsentReason', 1, 4],
    ['parseSystolicBP', 1, 1],
    ['parseDiastolicBP', 1, 1],
    ['getPatientIdWithFuzzyLogic', 6, 1],
  ])('gives %s %i inputs and %i outputs', (name, inputs, outputs) => {
    const definition = BUILT_IN_FUNCTIONS.get(name);
    expect([definition.inputs.length, definition.outputs.length]).toEqual([inputs, outputs]);
  });

  it("does not let a project take a built-in function's name", () => {
    const generateUUID = { description: '', inputs: [], outputs: ['id'], run: () => ['1'] };
    expect(() => withProjectFunctions({ generateUUID }, {})).toThrow(
      'generateUUID is the name of a built-in function.',
    );
  });
});

describe('a multi-select answer', () => {
  it.each([
    [['demam', 'batuk'], 'demam batuk', ['demam', 'batuk']],
    [['demam', 'batuk'], 'Batuk; demam;', ['batuk', 'demam']],
    [['demam', 'batuk'], 'tidak batuk', ['tidak batuk']],
    [['Nausea, vomiting', 'Fever'], 'Nausea, vomiting, Fever', ['Nausea, vomiting', 'Fever']],
    [['demam'], 'demam demam', ['demam']],
  ])('with the options %j splits %j into %j', (answers, typed, choices) => {
    expect(new OptionIndex(answers.map((answer) => ({ answer }))).split(typed)).toEqual(choices);
  });
});
