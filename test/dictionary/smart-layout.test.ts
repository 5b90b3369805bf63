import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { generateSource } from '../../src/agent/flow.js';
import { readDictionary } from '../../src/dictionary/parse.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { fileWith, folderWith } from '../support/files.js';
import { codesOf, converterOf } from '../support/forms.js';
import { formatted, workbook } from '../support/workbook.js';

const OWN = 'https://example.org/fhir/CodeSystem/visit-codes';
const SNOMED = 'http://snomed.info/sct';
const NONE = 'Not classifiable in LOINC';
const HEADER = [
  ...[
    '[X] Data Element ID',
    'Data Element Label',
    'Description and Definition',
    'Multiple Choice Type \n(if applicable)',
  ],
  ...['Data Type', 'Input Options', 'LOINC version 2.68\nCode', 'SNOMED CT International Version\nCode'],
  ...['HL7 FHIR R4 – Resource', 'FHIR Code System'],
];
const sheet = (...rows) => [['', 'Fill in one row for each element'], HEADER, ...rows];
const option = (id, label, answer, code) => [id, label, '', 'Input Option', 'Codes', answer, '72155-5', code];
const VALUE = 'Observation.value[x]';

const folder = folderWith({
  'guide.xlsx': workbook({
    Cover: [['A guideline']],
    Registration: sheet(
      ['X.1', 'Client number', '', 'N/A', 'ID', '', '8302-2', '', 'Patient.identifier.value'],
      ['X.2', 'Job', '', 'N/A', 'String', '', NONE, '', 'Patient.occupation'],
      ['X.3', 'Planet', '', 'N/A', 'String', '', NONE, '', 'Planet.name'],
    ),
    Exam: sheet(
      ['X.4', 'Measurements'],
      ['X.4', 'Height', 'Height in centimetres', 'N/A', 'Quantity', '', '8302-2', 50373000, VALUE, OWN],
      ['X.5', 'Presentation', '', 'Select one', 'Coding', '', '', '', VALUE, OWN],
      option('X.6', 'Vertex presentation', 'Vertex', 70028003),
      option('X.7', 'Other presentation', 'Other', 'Not classifiable in SNOMED'),
      option('X.8', 'Unusual', '', formatted('1.56399210001191E+16')),
      ['X.9', 'Complaints', '', 'Select all that apply', 'Coding', '', NONE, '', VALUE, OWN],
      option('X.10', 'Cough', 'Cough', 49727002),
    ),
  }),
  'map.csv':
    'Header,Data Element\nNo,X.1\nJob,X.2\nPlanet,X.3\nHeight (m),X.4\nLie,x.5\nRemark,\nLost,X.55\nVertex?,X.6\n',
  'records.xlsx': workbook({
    a: [
      ['No', 'Job', 'Planet', 'Height (m)', 'Lie', 'Remark', 'Lost', 'Vertex?'],
      ['p1', 'Farmer', 'Earth', 1.58, 'Vertex', 'r', 'l', 'Yes'],
    ],
  }),
});
const [dictionary, fieldMap, samples] = ['guide.xlsx', 'map.csv', 'records.xlsx'].map((name) => join(folder, name));

describe("a dictionary in WHO's layout", async () => {
  const { rows, findings, isPublished } = await readDictionary(dictionary);
  const rowOf = (id) => rows.find(({ field }) => field === id);

  it('gives each question its path, its type and its fittest code', () => {
    expect(rows.map(({ field, path, type, code }) => [field, path, type, code])).toEqual([
      ['X.1', 'identifier.value', 'text', undefined],
      ['X.2', 'occupation', 'text', undefined],
      ['X.4', 'value[x]', 'numeric', '8302-2'],
      ['X.5', 'value[x]', 'coded', 'X.5'],
      ['X.9', 'value[x]', 'multi-select', 'X.9'],
    ]);
  });

  it("takes options from the rows below, never with the question's LOINC code", () => {
    expect(rowOf('X.5').options).toEqual([
      { answer: 'Vertex', system: SNOMED, code: '70028003', display: 'Vertex presentation' },
      { answer: 'Other', system: OWN, code: 'X.7', display: 'Other presentation' },
      { answer: 'Unusual', system: OWN, code: 'X.8', display: 'Unusual' },
    ]);
  });

  it('has warnings where another would have errors', () => {
    expect(isPublished).toBe(true);
    expect(codesOf(findings, 'error')).toEqual([]);
    expect(codesOf(findings, 'warning')).toEqual(['unknown-resource-type', 'damaged-code']);
  });
});

describe('a field map', () => {
  it('gives a template that reads the headers, whatever links and rows are of no use', async () => {
    const project = await openProject(folder);
    const { proof, findings } = await generateSource(
      project,
      await readSource(project, { dictionary, samples, fieldMap }),
    );
    const { coded, all } = converterOf(proof.template)({ No: 'p1', 'Height (m)': 1.58, Lie: 'Vertex presentation' });
    expect(all('Patient')[0].identifier[0].value).toBe('p1');
    expect(coded('8302-2')[0].valueQuantity).toMatchObject({ value: 158, code: 'cm' });
    expect(coded('X.5')[0].valueCodeableConcept.coding[0].code).toBe('70028003');
    expect(coded('X.9')).toEqual([]);
    expect(codesOf(findings, 'error')).toEqual([]);
    expect(findings).toContainEqual(expect.objectContaining({ code: 'unknown-path', field: 'Job' }));
    expect(findings.filter(({ code }) => code === 'dangling-link')).toMatchObject([
      { file: fieldMap, row: 8, fix: 'Did you mean X.5?' },
      { file: fieldMap, row: 9, fix: 'Link it to X.5.' },
    ]);
  });

  it("takes the header's unit before the guideline's", async () => {
    const { rows } = await readDictionary(dictionary, {
      fieldMap: fileWith('m.csv', 'Header,Data Element\nTB (m) {tb},X.4'),
    });
    expect(rows).toMatchObject([{ field: 'TB (m) {tb}', code: '8302-2', unit: 'm' }]);
  });

  it('leaves the other rows of a plain dictionary, and warns when headers share a row', async () => {
    const plain = folderWith({
      'd.csv': 'field,resource\nbb,Observation\nnama,Patient\n',
      'm.csv': 'Kolom;Elemen Data\nBerat 1;bb\nBerat 2;bb\n',
    });
    const { fields, findings } = await readDictionary(join(plain, 'd.csv'), { fieldMap: join(plain, 'm.csv') });
    expect(fields).toEqual(['Berat 1', 'Berat 2', 'nama']);
    expect(codesOf(findings)).toEqual(['shared-element']);
  });
});
