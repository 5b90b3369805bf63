import { readdirSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { fhirloom } from '../support/command.js';
import { folderWith, jsonAt, textAt } from '../support/files.js';
import { codesOf } from '../support/forms.js';
import { handWritten, RECORD } from '../support/hand-written.js';
import { smallForm, smallProject } from '../support/small-project.js';

const project = smallProject();

describe('plan', () => {
  it("names what a target's profile requires and the dictionary cannot fill", () => {
    const { json } = fhirloom(smallForm(), ['plan', 'form.csv', 'samples.json', '--target', 'satusehat', '--json']);
    expect(json.findings).toContainEqual(expect.objectContaining({ code: 'unfilled-element', path: 'birthDate' }));
  });

  it('prints the mapping and writes nothing', () => {
    const folder = smallForm();
    expect(fhirloom(folder, ['plan', 'form.csv', 'samples.json']).stdout).toMatch(
      /5 +bb +numeric +Observation.valueQuantity +LOINC 29463-7 +kg/,
    );
    expect(fhirloom(folder, ['plan', 'form.csv', 'samples.json', '--json']).json.mapping.fields).toHaveLength(4);
    expect(readdirSync(folder).sort()).toEqual(['form.csv', 'samples.json']);
  });
});

describe('validate', () => {
  const unguarded = () => {
    const { template, weight } = handWritten();
    weight.optionalFields['valueQuantity.unit'] = 'kg';
    weight._reviewed = '2024-03';
    return folderWith({ 'mine.json': template.resources, 'record.json': RECORD });
  };

  it('runs the static check alone without records, and changes nothing', () => {
    const folder = unguarded();
    const before = textAt(folder, 'mine.json');
    const { status, json } = fhirloom(folder, ['validate', 'mine.json', '--json']);
    expect(status).toBe(1);
    expect(json.findings).toMatchObject([
      { code: 'unguarded-unit', file: 'mine.json', resource: 'urn:uuid:weight', path: 'valueQuantity.unit' },
    ]);
    expect(textAt(folder, 'mine.json')).toBe(before);
  });

  it('with --fix repairs the file, and keeps its form and its other keys', () => {
    const folder = unguarded();
    const { status, json } = fhirloom(folder, ['validate', 'mine.json', 'record.json', '--fix', '--json']);
    expect([status, codesOf(json.findings)]).toEqual([0, ['repaired']]);
    expect(jsonAt(folder, 'mine.json')).toEqual([
      handWritten().patient,
      expect.objectContaining({ _reviewed: '2024-03' }),
    ]);
    expect(fhirloom(folder, ['validate', 'mine.json', 'record.json']).status).toBe(0);
  });
});

describe('explain', () => {
  it('tells where a field goes, and why', () => {
    const { stdout } = fhirloom(project, ['explain', 'structure/form.json', 'bb']);
    expect(stdout).toContain('urn:uuid:observation-bb (Observation, LOINC 29463-7 "Body weight")');
    expect(stdout).toContain(
      'valueQuantity.value in kg (optional), through parseQuantity → handleNumericValueOrDataAbsentReason',
    );
    expect(stdout).toContain("The unit kg is read from the row's wording.");
  });

  it('fails on a field that the template does not read, with the nearest one', () => {
    const { status, json } = fhirloom(project, ['explain', 'form', 'tangal', '--json']);
    expect([status, json.findings[0].fix]).toEqual([1, 'Did you mean tanggal?']);
  });
});

describe('functions', () => {
  it('finds functions by their description', () => {
    const { json } = fhirloom(project, ['functions', 'blood pressure', '--json']);
    expect(json.functions.map(({ name }) => name)).toEqual(['parseDiastolicBP', 'parseSystolicBP']);
  });

  it("lists the project's own, with signature and example", () => {
    const folder = folderWith({
      'fhirloom.json': { functions: 'own.mjs' },
      'own.mjs': `export const village = { description: 'A code.', inputs: ['name'], outputs: ['code'], example: { input: ['A'], output: [1] }, run: () => [1] };`,
    });
    expect(fhirloom(folder, ['functions', 'village']).stdout).toBe(
      `village(name) → code  (this project's)\n  A code.\n  ("A") → 1\n`,
    );
  });
});

it.each(['generate', 'plan', 'convert', 'validate', 'explain', 'functions'])('%s --help shows examples', (command) => {
  const { status, stdout } = fhirloom(project, [command, '--help']);
  expect(status).toBe(0);
  expect(stdout).toContain(`Examples:\n  fhirloom ${command}`);
});
