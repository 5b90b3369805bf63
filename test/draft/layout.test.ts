import { describe, expect, it } from 'vitest';
import { readDictionary } from '../../src/dictionary/parse.js';
import { formatDraft } from '../../src/draft/draft.js';
import { loopbackClaude, message } from '../support/claude.js';
import { csvOf, draftOf } from '../support/drafts.js';
import { fileWith, ROOT, textAt } from '../support/files.js';
import { codesOf } from '../support/forms.js';
import { workbook } from '../support/workbook.js';

const SNOMED = 'http://snomed.info/sct';
const WEIGHT = { resource: 'Observation', code_system: 'LOINC', code: '29463-7', type: 'numeric' };
const table = (...rows) => draftOf('theirs.csv', csvOf(rows));
const sheets = (content) => draftOf('theirs.xlsx', workbook(content));

describe('headers', () => {
  const ROW = ['w', 'Weight', 'Decimal', 'Observation', '29463-7'];

  it.each([
    [
      [
        'Name of the variable in the export*',
        'Question as asked',
        'Type of data',
        'Target FHIR R4 resource',
        'Logical Observation Identifiers Names and Codes (LOINC) version 2.73 code*',
      ],
    ],
    [
      [
        'Nama Variabel (sesuai Kobo)',
        'Pertanyaan di formulir',
        'Jenis Isian',
        'Resource SATUSEHAT',
        'Kode LOINC terpilih',
      ],
    ],
    [['Nom de la variable', 'Libellé', 'Type de données', 'Ressource FHIR', 'Code LOINC']],
  ])('may be long or translated: %j', async (header) => {
    const { source, cells } = await table(['Our mapping', '', '', '', ''], ['', '', '', '', ''], header, ROW);
    expect(source).toBe('dictionary');
    expect(cells).toEqual([{ field: 'w', description: 'Weight', ...WEIGHT }]);
  });

  it.each([[[]], [['A2:A3', 'B2:B3']]])('may stand on two rows, with the merged cells %j', async (merges) => {
    const rows = [
      ['Antenatal form'],
      ['Variable', 'Data type', 'FHIR', '', 'LOINC', '', 'SNOMED CT', ''],
      ['', '', 'Resource', 'Path', 'Code', 'Display', 'Code', 'Display'],
      ['w', 'Number', 'Observation', 'valueQuantity', '29463-7', 'Body weight'],
      ['cough', 'Yes/No', 'Condition', 'code', '', '', '49727002', 'Cough'],
    ];
    expect((await sheets({ Form: { rows, merges } })).cells).toEqual([
      { field: 'w', path: 'valueQuantity', display: 'Body weight', ...WEIGHT },
      {
        field: 'cough',
        resource: 'Condition',
        path: 'code',
        code_system: 'SNOMED CT',
        code: '49727002',
        display: 'Cough',
        type: 'boolean',
      },
    ]);
  });

  it('in a second language on the next row are no field', async () => {
    const { cells } = await table(
      ['Variable name', 'Data type', 'LOINC code'],
      ['Nama variabel', 'Tipe data', 'Kode LOINC'],
      ['w', 'number', '29463-7'],
    );
    expect(cells.map(({ field }) => field)).toEqual(['w']);
  });

  it('that are not known yield to what the columns hold, and a guessed one makes its rows suggestions', async () => {
    const { cells } = await table(
      ['Feld', 'Art', 'Ziel', 'Schlüssel'],
      ['name', 'text', 'Patient.name', ''],
      ['w', 'decimal', 'Observation.valueQuantity', ''],
    );
    expect(cells).toMatchObject([
      {
        field: 'name',
        resource: 'Patient',
        path: 'name',
        type: 'text',
        review: 'suggested',
        why: expect.stringContaining('"Feld"'),
      },
      { field: 'w', resource: 'Observation', path: 'valueQuantity', review: 'suggested' },
    ]);
  });

  it('that are not known go to Claude, and the rows that depend on its answer are suggestions', async () => {
    const columns = { Feld: 'field', Frage: 'description', Einheit: 'unit' };
    const server = await loopbackClaude(({ headers }) =>
      message({ headers: headers.map(({ id, header }) => ({ id, column: columns[header] })) }),
    );
    const content = 'Frage,Feld,Ziel,Stelle,Einheit\nGewicht,w,Observation,valueQuantity,kg\n';
    const { cells } = await draftOf('a.csv', content, { claude: server.claude() });
    expect(server.requests[0].data.headers.map(({ header }) => header)).toEqual(['Frage', 'Feld', 'Einheit']);
    expect(cells).toMatchObject([
      {
        field: 'w',
        description: 'Gewicht',
        resource: 'Observation',
        path: 'valueQuantity',
        unit: 'kg',
        review: 'suggested',
      },
    ]);
  });

  it("take the project's own words", async () => {
    const files = { 'fhirloom.json': { dictionaryHeaders: { Feld: 'field' }, typeNames: { Skala: 'integer' } } };
    const { cells } = await draftOf('a.csv', 'Feld,Ziel,type\nn,Observation.valueInteger,Skala\n', { files });
    expect(cells).toEqual([{ field: 'n', resource: 'Observation', path: 'valueInteger', type: 'integer' }]);
  });
});

it.each([
  ['name,type,code,unit,value\nSari,inpatient,8310-5,Cel,37\nDewi,outpatient,8310-5,Cel,38\n'],
  ['patient,question,LOINC,answer\n1,Weight,29463-7,50\n2,Weight,29463-7,60\n3,Weight,29463-7,70\n'],
  ['id,name,description,path\n1,scan,Chest,/files/1.png\n2,photo,Rash,/files/2.png\n'],
  ['field,value,type\nweight,50,number\nheight,150,number\nweight,52,number\nheight,151,number\n'],
  ['name,role\nSari,Patient\nDewi,Practitioner\n'],
])('records stay records, though their headers are words of a dictionary: %j', async (content) => {
  expect((await draftOf('records.csv', content)).source).toBe('samples');
});

it('records with a legend stay records', async () => {
  const { source } = await sheets({
    Data: [
      ['w', 'h'],
      [50, 160],
    ],
    Legend: [
      ['Variable', 'Label'],
      ['w', 'Weight'],
      ['h', 'Height'],
    ],
  });
  expect(source).toBe('samples');
});

describe('options', () => {
  const VERTEX = `${SNOMED}|70028003|Vertex presentation`;

  it.each([
    ['1. Head 2. Breech', '1=Head; 2=Breech'],
    ['1, Head | 2, Breech', '1=Head; 2=Breech'],
    ['1 = Head, down\n2 = Breech', '1=Head, down; 2=Breech'],
    ['Head, Breech', 'Head; Breech'],
    ['Head / Breech', 'Head; Breech'],
  ])('in a cell may be written %j', async (cell, options) => {
    const { cells } = await table(['Variable', 'Data type', 'Possible answers'], ['lie', 'Select one', cell]);
    expect(cells[0].options).toBe(options);
  });

  it("that WHO's types mark are accepted, each with its fittest code", async () => {
    const { cells } = await table(
      [
        'Data element ID',
        'Data element label',
        'Data type',
        'Quantity subtype',
        'FHIR resource',
        'LOINC code',
        'SNOMED GPS code',
      ],
      ['D1', 'Lie', 'List - select one', '', 'Observation.value[x]', '72155-5', ''],
      ['D2', 'Vertex presentation', 'List value', '', '', '72155-5', '70028003'],
      ['D3', 'Other', 'List value', '', '', 'Not classifiable in LOINC', ''],
      ['D4', 'Births', 'Quantity', 'Integer quantity', 'Observation.value[x]', '11977-6', ''],
    );
    expect(cells).toMatchObject([
      { field: 'D1', type: 'coded', code: '72155-5', options: `Vertex presentation=${VERTEX}; Other` },
      { field: 'D4', type: 'integer' },
    ]);
    expect(cells.filter(({ review }) => review)).toEqual([]);
  });

  it('may stand in the description, with no type', async () => {
    const { cells } = await table(
      ['Variable', 'Description', 'Type', 'FHIR path'],
      ['sex', 'Sex', 'Choice', 'Patient.gender'],
      ['', '1 = Male', '', ''],
      ['', '2 = Female', '', ''],
    );
    expect(cells).toMatchObject([{ field: 'sex', options: '1=Male; 2=Female', review: 'suggested' }]);
  });

  it('may repeat their field, or stand on a sheet of lists', async () => {
    const { cells } = await sheets({
      Lists: [
        ['Variable', 'Value', 'Value label'],
        ['place', 1, 'Home'],
        ['place', 2, 'Clinic'],
      ],
      Fields: [
        ['Variable', 'Data type', 'Target resource', 'Answer', 'SNOMED code'],
        ['place', 'Select one', 'Observation'],
        ['lie', 'Select one', 'Observation', 'Vertex presentation', '70028003'],
        ['lie', '', '', 'Breech presentation', '6096002'],
      ],
    });
    expect(cells.map(({ field, options, code }) => [field, options, code])).toEqual([
      ['place', '1=Home; 2=Clinic', undefined],
      ['lie', `Vertex presentation=${VERTEX}; Breech presentation=${SNOMED}|6096002|Breech presentation`, undefined],
    ]);
  });

  it('that only their place shows are a suggestion, and the result converts', async () => {
    const draft = await table(
      ['Data element label', 'Data type', 'FHIR Resource', 'FHIR Path', 'ICD-10 code', 'LOINC code'],
      ['Client number', 'ID', 'Patient', 'Patient.identifier', '', ''],
      ['Complaints', '', '', '', '', ''],
      ['Chief complaint', 'List - select all that apply', 'Cndition', 'Condition.category', '', ''],
      ['Nausea', 'String', 'Condition', 'Condition.coding', 'R11', ''],
      ['Headache', 'String', 'Condition', 'Condition.coding', 'R51', ''],
      ['Weight (kg)', 'Quantity', 'Observation', 'Observation.code.coding', '', '29463-7'],
    );
    expect(draft.cells.map(({ field, review }) => [field, review])).toEqual([
      ['client_number', undefined],
      ['chief_complaint', 'suggested'],
      ['weight_kg', undefined],
    ]);
    expect(codesOf(draft.findings)).toEqual(['field-from-label']);
    const record = { client_number: 'A1', chief_complaint: ['Headache'], weight_kg: 52 };
    const { all } = (await draft.accepted([record])).convert(record);
    expect(all('Condition').map(({ code }) => code.coding[0].code)).toEqual(['R51']);
    expect(all('Observation')).toMatchObject([
      { code: { coding: [{ code: '29463-7' }] }, valueQuantity: { value: 52 } },
    ]);
  });
});

it('a resource that is spelt out element by element becomes one row', async () => {
  const { cells } = await table(
    ['Variabel', 'Elemen FHIR', 'Terminologi / Format Pengisian'],
    ['berat', 'Observation.category.coding.code', 'vital-signs'],
    ['', 'Observation.code.coding.system', 'http://loinc.org'],
    ['', 'Observation.code.coding.code', '29463-7'],
    ['', 'Observation.valueQuantity.value', '(angka)'],
    ['', 'Observation.valueQuantity.code', 'kg'],
  );
  expect(cells).toMatchObject([
    { field: 'berat', path: 'valueQuantity.value', code: '29463-7', unit: 'kg', review: 'suggested' },
  ]);
});

describe('a faulty row', () => {
  const one = async (resource, path, type = 'text', system = '', code = '') =>
    (await table(['Variable', 'Resource', 'Path', 'Type', 'System', 'Code'], ['f', resource, path, type, system, code]))
      .cells[0];

  it.each([
    ['Cndition', 'code', 'Condition', 'code'],
    ['Observations', 'valueString', 'Observation', 'valueString'],
    ['Condition', 'Condition.coding', 'Condition', 'code'],
    ['Observation', 'coding', 'Observation', 'value[x]'],
    ['Immunization', 'Imunization.occurenceDateTime', 'Immunization', 'occurrenceDateTime'],
    ['', 'Patient/name/family', 'Patient', 'name.family'],
    ['Patient > address > city', '', 'Patient', 'address.city'],
    ['Patient', "Patient.name.where(use='official').given.first()", 'Patient', 'name.given'],
    ['Observation', 'Observation.value.ofType(string)', 'Observation', 'valueString'],
    ['Patient', 'identifier:mrn.value', 'Patient', 'identifier.value'],
    ['Patient', 'name[i].text', 'Patient', 'name.text'],
    ['Patient', 'family', 'Patient', 'name.family'],
    ['Patient', 'birth_date', 'Patient', 'birthDate'],
    ['Patient', 'sex', 'Patient', 'gender'],
    ['Encounter', 'period start', 'Encounter', 'period.start'],
    ['Observation (valueString)', '', 'Observation', 'valueString'],
    ['Immunisation', 'Immunization.code', 'Immunization', 'vaccineCode'],
    [
      'Patient',
      "extension.where(url='http://example.org/a.b').valueStrng",
      'Patient',
      'extension(http://example.org/a.b).valueString',
    ],
  ])('with %j and %j gets the suggestion %s.%s', async (resource, path, meantResource, meantPath) => {
    expect(await one(resource, path)).toMatchObject({ resource: meantResource, path: meantPath, review: 'suggested' });
  });

  it.each([
    [['Patient', 'wherever her job goes'], { path: 'wherever her job goes' }],
    [['Patient', 'age'], { path: 'age' }],
    [['Planet', 'name'], { resource: 'Planet' }],
    [['Observation', 'Condition.code'], { path: 'Condition.code' }],
    [['Observation', 'value[x]', 'date', 'LOINC', '29463-7'], { type: 'date' }],
    [['Patient', 'birthDate', 'boolean'], { type: 'boolean' }],
    [['Observation', 'value[x]', 'number', 'LOINC', '29463-8'], { code: '29463-8' }],
  ])('%j is needed, and keeps its cell', async (cells, kept) => {
    expect(await one(...cells)).toMatchObject({ ...kept, review: 'needed', why: expect.any(String) });
  });

  it('gets the system that its code shows, and the value that its type fits', async () => {
    expect(await one('Observation', 'valueBoolean', 'number', '', '29463-7')).toMatchObject({
      ...WEIGHT,
      path: 'value[x]',
      review: 'suggested',
    });
  });

  it('that takes an element twice is needed, and the others generate', async () => {
    const draft = await table(['Variable', 'FHIR path'], ['born', 'Patient.birthDate'], ['seen', 'Patient.birthDate']);
    expect(draft.cells.map(({ review }) => review)).toEqual([undefined, 'needed']);
    expect((await draft.accepted([{ born: '1990-01-02' }])).template).toBeDefined();
  });
});

describe('sheets', () => {
  const HEADER = ['Variable', 'Data type', 'Target FHIR element', 'LOINC code'];
  const ID = ['id', 'text', 'Patient.identifier'];

  it('that are visits keep their fields apart, and share the patient', async () => {
    const visit = [HEADER, ID, ['w', 'number', 'Observation.valueQuantity', '29463-7']];
    const { cells, findings } = await sheets({ Cover: [['Our form']], 'Visit 1': visit, 'Visit 2': visit });
    expect(cells.map(({ field, group, review }) => [field, group, review])).toEqual([
      ['id', 'Visit 1', undefined],
      ['w', 'Visit 1', undefined],
      ['visit_2/w', 'Visit 2', 'suggested'],
    ]);
    expect(codesOf(findings)).toEqual(['sheet-not-read', 'duplicate-row']);
  });

  it('that are sections are no visits, and a name that means two things is told apart', async () => {
    const { cells } = await sheets({
      Exam: [HEADER, ['result', 'number', 'Observation.valueQuantity', '29463-7']],
      Lab: [HEADER, ['result', 'number', 'Observation.valueQuantity', '718-7']],
    });
    expect(cells.map(({ field, group, code }) => [field, group, code])).toEqual([
      ['result', undefined, '29463-7'],
      ['lab/result', undefined, '718-7'],
    ]);
  });
});

describe('a column of codes', () => {
  it.each([
    ['Terminology binding', 'ICD-10: D64.9'],
    ['Terminologi ICD 10', 'D64.9'],
    ['Código CIE-10', 'D64.9'],
  ])('%j with %j is read', async (header, cell) => {
    const { cells } = await table(
      ['Variable', 'Target resource', 'Data type', header],
      ['anaemia', 'Condition', 'Y/N', cell],
    );
    expect(cells).toEqual([
      { field: 'anaemia', resource: 'Condition', code_system: 'ICD-10', code: 'D64.9', type: 'boolean' },
    ]);
  });

  it('is read with the system beside it, and is a warning without one', async () => {
    const { cells, findings } = await table(
      ['Variable', 'Target resource', 'Data type', 'Local code', 'Local code system', 'ICHI code'],
      ['risk', 'Observation', 'text', 'R1', 'https://example.org/codes', 'UEP.TI.ZZ'],
    );
    expect(cells[0]).toMatchObject({ code_system: 'https://example.org/codes', code: 'R1' });
    expect(findings).toMatchObject([
      { severity: 'warning', code: 'codes-not-read', message: expect.stringContaining('ICHI') },
    ]);
  });

  it.each(['Logical Observation Identifiers (LOINC) code', 'Standard'])(
    '%j that generate does not read is a warning that names init',
    async (header) => {
      const { findings } = await readDictionary(
        fileWith('a.csv', `field,resource,${header},Remark\nw,Observation,29463-7,weekly\n`),
      );
      expect(findings).toMatchObject([
        { severity: 'warning', code: 'codes-not-read', fix: expect.stringContaining('fhirloom init') },
        { severity: 'info', code: 'unknown-column' },
      ]);
    },
  );
});

describe('a guideline without resources', () => {
  const GUIDELINE = csvOf([
    [
      'Data Element ID',
      'Data Element Label',
      'Multiple Choice Type',
      'Data Type',
      'LOINC Code',
      'LOINC Relationship',
      'SNOMED GPS Code',
    ],
    ['A.DE1', 'First name', 'N/A', 'String', '45392-8', 'Equivalent', ''],
    ['A.DE2', 'Date of birth', 'N/A', 'Date', '21112-8', 'Equivalent', ''],
    ['A.DE3', 'Sex', 'Select one', 'Coding', '', '', ''],
    ['A.DE4', 'Female', 'Input Option', 'Codes', '', '', '248152002'],
    ['A.DE5', "Alternate contact's name", 'N/A', 'String', '95727-4', 'Equivalent', ''],
    ['A.DE6', 'Reminder messages', 'N/A', 'Boolean', '59284-0', 'Related to', ''],
    ['A.DE7', 'Body weight (kg)', 'N/A', 'Quantity', '29463-7', 'Equivalent', ''],
  ]);

  it('is refused by generate, which names init', async () => {
    await expect(readDictionary(fileWith('a.csv', GUIDELINE))).rejects.toMatchObject({
      findings: [{ code: 'missing-column', fix: expect.stringContaining('fhirloom init') }],
    });
  });

  it('gives a Patient its name, birth date and sex, and makes no Observation of a name', async () => {
    const record = {
      'A.DE1': 'Sari',
      'A.DE2': '1990-01-02',
      'A.DE3': 'Female',
      'A.DE5': 'Budi',
      'A.DE6': 'yes',
      'A.DE7': 52,
    };
    const { all } = (await (await draftOf('a.csv', GUIDELINE)).accepted([record])).convert(record);
    expect(all('Patient')).toMatchObject([{ name: [{ given: ['Sari'] }], birthDate: '1990-01-02', gender: 'female' }]);
    expect(all('Observation').map(({ code }) => code.coding[0].code)).toEqual(['29463-7']);
  });
});

describe('a dictionary of ours', () => {
  it.each(['antenatal', 'postnatal', 'hospital-visit', 'hospital/results', 'hospital/visits', 'pregnancy-tracker'])(
    '%s reads back as it was',
    async (name) => {
      const text = textAt(ROOT, 'dictionaries', `${name}.csv`);
      const read = async (csv) => (await readDictionary(fileWith('a.csv', csv))).rows;
      expect(await read(formatDraft((await draftOf('a.csv', text)).rows))).toEqual(await read(text));
    },
  );

  it('is not split at the bars of its options', async () => {
    const options = ['a', 'b', 'c', 'd', 'e'].map((answer) => `${answer}=SNOMED CT|49727002|Cough`).join('; ');
    const { cells } = await draftOf('a.csv', `field,resource,options\nsigns,Condition,${options}\n`);
    expect(cells).toEqual([{ field: 'signs', resource: 'Condition', options }]);
  });

  it('keeps its marks, and gets its gaps filled', async () => {
    const { cells } = await draftOf(
      'a.csv',
      'field,resource,path,review,why\nw,Observation,,suggested,As in anc.\njob,Patient,job,needed,Ask.\ndob,,,,\n',
    );
    expect(cells).toMatchObject([
      { review: 'suggested', why: 'As in anc.' },
      { path: 'job', review: 'needed', why: 'Ask.' },
      { path: 'birthDate', review: 'suggested' },
    ]);
  });
});
