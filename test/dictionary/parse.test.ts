import { describe, expect, it } from 'vitest';
import { readDictionary } from '../../src/dictionary/parse.js';
import { fileWith } from '../support/files.js';
import { dictionaryOf, ROWS } from '../support/forms.js';

const read = (...rows) => readDictionary(fileWith('form.csv', dictionaryOf(rows)));

describe('a dictionary', () => {
  it('gives canonical systems, UCUM units, and paths without their resource', async () => {
    const { rows, findings } = await read('suhu,,observation,Observation.valueQuantity.value,loinc,8310-5,,Numeric,°C');
    expect(findings).toEqual([]);
    expect(rows).toMatchObject([
      {
        row: 2,
        resources: ['Observation'],
        path: 'valueQuantity.value',
        system: 'http://loinc.org',
        type: 'numeric',
        unit: 'Cel',
      },
    ]);
  });

  it('reads options with and without codes', async () => {
    const { rows } = await read(
      'letak,,Observation,,LOINC,72155-5,,coded,,kepala=SNOMED CT|70028003|Vertex presentation; x=Other',
    );
    expect(rows[0].options).toEqual([
      { answer: 'kepala', system: 'http://snomed.info/sct', code: '70028003', display: 'Vertex presentation' },
      { answer: 'x', display: 'Other' },
    ]);
  });

  it.each([
    ['x,,Observasion,,LOINC,8310-5', 'unknown-resource-type'],
    ['x,,Observation,,LOINC,8310-6', 'wrong-code'],
    ['x,,Observation,,LIONC,8310-5', 'unknown-code-system'],
    ['x,,Observation,,,8310-5', 'unknown-code-system'],
    ['x,,Observation,,LOINC,8310-5,,decimals', 'unknown-type'],
    ['x,,Observation,,LOINC,8310-5,,numeric,spoonfuls', 'unknown-unit'],
    ['x,,Patient,gender,,,,coded,,L=male; L=female', 'invalid-option'],
    [',,Observation,,LOINC,8310-5', 'missing-field'],
  ])('reports the row %s as %s, at the row that a spreadsheet shows', async (row, code) => {
    const { rows, findings } = await read('nama,"Two\nlines",Patient,name', '', row, ROWS.weight);
    expect(findings).toMatchObject([{ severity: 'error', code, row: 4 }]);
    expect(rows.map(({ field }) => field)).toEqual(['nama', 'bb']);
  });

  it('is refused when it has no column for the field', async () => {
    await expect(readDictionary(fileWith('form.csv', 'a,b\n1,2\n'))).rejects.toMatchObject({
      findings: [{ code: 'missing-column' }],
    });
  });
});
