import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { beforeAll, describe, expect, it } from 'vitest';
import { error, warning } from '../../src/finding.js';
import { reviewPage } from '../../src/report/page/review.js';
import { diagramOf } from '../../src/report/view/diagram.js';
import type { TemplateView } from '../../src/report/view/view.js';
import { ROOT, textAt } from '../support/files.js';
import { dictionaryOf } from '../support/forms.js';
import { workbook } from '../support/workbook.js';
import { CLINIC, reviewed } from './pages.js';

const questionsOf = ({ form }) => form.flatMap(({ lines }) => lines.flatMap(({ questions }) => questions));
const question = (view, name) => questionsOf(view).find(({ field }) => field === name);
const headlineOf = (review, kind = 'Review') => /class="headline (\w+)">(.*?)</.exec(reviewPage(review, kind)).slice(1);

describe('a form whose fields lie in groups', () => {
  const rows = [
    'nik,,Patient,identifier.value,NIK,,,text',
    'day,,Encounter,period.start,,,,date',
    'weight,Weight in kg,Observation,,LOINC,29463-7,,numeric',
    'drug,Medicine,MedicationStatement,medicationCodeableConcept,,,,text',
  ];
  const samples = [
    {
      _uuid: 'a',
      'who/nik': '9901014507950001',
      'visit/day': '2024-03-05',
      'visit/weight': '58',
      'visit/drug': 'Iron',
    },
  ];
  const concernsOf = async (wanted) =>
    (
      await reviewed({ 'form.csv': dictionaryOf(rows), 'samples.json': samples }, { samples: 'samples.json' })
    ).view.concerns.filter(({ kind }) => kind === wanted);

  it('tells the match of their names once, after the inferences that change what is said', async () => {
    const cells = (await concernsOf('inferred')).map(({ spots }) => [spots[0].cell.column, spots.length]);
    expect(cells).toEqual([
      ['options', 1],
      ['unit', 1],
      ['field', 4],
    ]);
  });

  it('places a warning about a whole resource at its row', async () => {
    expect(await concernsOf('warning')).toMatchObject([
      { code: 'unfilled-element', spots: [{ rows: [{ row: 5 }], cell: { column: 'value', path: 'status' } }] },
    ]);
  });
});

describe('a form with three visits', () => {
  let view: TemplateView;
  const ofKind = (wanted) => view.concerns.filter(({ kind }) => kind === wanted);

  beforeAll(async () => {
    const byClaude = (it) => (it.field === 'v2_fever' ? { ...it, by: 'claude', why: 'It is a symptom.' } : it);
    ({ view } = await reviewed(CLINIC, { edit: (run) => ({ ...run, decisions: run.decisions.map(byClaude) }) }));
  });

  it('counts each withheld value, and gives its row, its records and its cell', () => {
    expect(ofKind('withheld')).toMatchObject([
      {
        amount: 2,
        spots: [{ rows: [{ row: 5 }], values: ['999'], note: 'records 2, 3', cell: { column: 'unit', or: 'missing' } }],
      },
    ]);
    expect(ofKind('warning')).toEqual([]);
  });

  it('tells an inference once for all visits, with what to write', () => {
    expect(ofKind('inferred').flatMap(({ spots }) => spots)).toContainEqual(
      expect.objectContaining({
        fields: ['v1_weight', 'v2_weight', 'v3_weight'],
        values: ['58.5', '999', '59'],
        cell: { column: 'unit', value: 'kg' },
      }),
    );
  });

  it("tells Claude's answers from those that nobody gave", () => {
    expect(ofKind('claude')).toMatchObject([
      {
        detail: 'It is a symptom.',
        spots: [{ rows: [{ row: 11 }], values: ['yes'], cell: { column: 'resource', value: 'Condition' } }],
      },
    ]);
    expect(ofKind('assumption')[0]).toMatchObject({ amount: 2, spots: [{ fields: ['v1_fever', 'v3_fever'] }] });
  });

  it('names the codes that could not be looked up', () => {
    expect(ofKind('unverified')).toMatchObject([
      { amount: 1, spots: [{ label: 'Local score', rows: [{ row: 16 }], values: ['4'], cell: { column: 'code' } }] },
    ]);
  });

  it('shows alike visits once, with each difference on a line of its own', () => {
    expect(view.form.map(({ title, visits }) => visits.join() || title)).toEqual(['Patient', 'v1,v2,v3', 'Not sent']);
    expect(view.form[1].lines.map(({ questions, difference }) => [questions[0].field, difference])).toEqual([
      ['v1_date', undefined],
      ['v1_weight', undefined],
      ['v1_temp', 'not in v3'],
      ['v3_temp', 'only in v3'],
      ['v1_fever', undefined],
      ['v1_score', 'only in v1'],
    ]);
  });

  it('puts each question beside what it and its sample become', () => {
    expect(question(view, 'v1_temp')).toMatchObject({
      label: 'Temperature',
      outcomes: [{ title: 'Body temperature', unit: 'Cel', coding: { code: '8310-5' } }],
      example: { answer: '36.50', result: '36.50 Cel' },
    });
    expect(['v1_fever', 'v2_fever'].map((field) => question(view, field).example.result)).toEqual([
      'nothing is sent',
      'present',
    ]);
    expect(question(view, 'note')).toMatchObject({ outcomes: [], role: 'Not sent, on purpose' });
  });

  it('charts the fullest sample, with a column for each visit', () => {
    const [{ name, columns, groups }] = view.chart.patients;
    const rows = groups
      .flatMap((group) => group.rows)
      .map(({ title, cells }) => [title, cells.map((own) => own[0]?.text)]);
    expect([name, columns.map(({ time }) => time)]).toEqual([
      'Ann Example',
      ['2024-01-05', '2024-02-05', '2024-03-05'],
    ]);
    expect(Object.fromEntries(rows)).toMatchObject({
      'Body weight': ['58.5 kg', '59 kg', '60 kg'],
      Fever: [undefined, 'present', undefined],
    });
  });

  it('draws each type once, below the nearest that it belongs to', () => {
    const leaves = [
      { type: 'Condition', amount: 3 },
      { type: 'Observation', amount: 7 },
    ];
    expect(diagramOf(view.program)).toMatchObject([
      { type: 'Patient', children: [{ type: 'Encounter', amount: 3, children: leaves }] },
    ]);
  });
});

it('rows of different sheets that have one number keep their own labels', async () => {
  const sheet = (row) => parse(dictionaryOf([row]), { relax_column_count: true });
  const sheets = {
    People: sheet('name,Full name,Patient,name.text'),
    Contact: sheet('phone,Mobile,Patient,telecom.value'),
  };
  const { view } = await reviewed(
    { 'form.xlsx': workbook(sheets), 'samples.csv': 'name,phone\nAnn,0800\n' },
    { dictionary: 'form.xlsx' },
  );
  expect(view.form).toMatchObject([
    { title: 'People', lines: [{ questions: [{ field: 'name', label: 'Full name', rows: [{ row: 2 }] }] }] },
    { title: 'Contact', lines: [{ questions: [{ field: 'phone', label: 'Mobile', rows: [{ row: 2 }] }] }] },
  ]);
});

it('an answer is not taken for that of the unanswered question before it', async () => {
  const items = ['a', 'b', 'c'].map((field) => `${field},Question ${field},QuestionnaireResponse,item,,,,text`);
  const { view } = await reviewed({
    'form.csv': dictionaryOf(['name,Name,Patient,name.text', ...items]),
    'samples.csv': 'name,a,b,c\nAnn,,second,third\n',
  });
  expect(['b', 'c'].map((field) => question(view, field).example.result)).toEqual(['second', 'third']);
});

it("a table's page shows its references, its constants, and each of a field's conditions", async () => {
  const [dictionary, samples] = ['results.csv', 'export/results.csv'].map((file) =>
    textAt(join(ROOT, 'dictionaries/hospital', file)),
  );
  const { view } = await reviewed({ 'form.csv': dictionary, 'samples.csv': samples });
  expect(question(view, 'mrn').outcomes).toMatchObject([{ title: 'Patient', element: 'subject' }]);
  expect(question(view, '').role).toBe('Always laboratory');
  expect(question(view, 'kind').outcomes).toMatchObject([{ element: undefined }]);
  expect(Object.fromEntries(question(view, 'result').outcomes.map(({ element, when }) => [element, when]))).toEqual({
    valueQuantity: ["${kind} = 'number'"],
    valueRatio: ["${kind} = 'titre'"],
    valueString: ["${kind} = 'text'"],
  });
});

it('a run that fails before it has a template still gives each error its row and its samples', async () => {
  const review = await reviewed({ ...CLINIC, 'form.csv': CLINIC['form.csv'].replace('name.text', 'nme.text') });
  expect(review.view.concerns.filter(({ kind }) => kind === 'error')).toMatchObject([
    { spots: [{ rows: [{ row: 3 }], values: ['Ann Example', 'Bea Sample', 'Cy Sample'], cell: { column: 'path' } }] },
  ]);
  expect(headlineOf(review)).toEqual(['bad', expect.stringMatching(/^No template was written\. 1 error/)]);
});

const PROBLEM = { code: 'x', message: 'It is so.' };
const change = (breaking) => ({ kind: 'unit', message: 'unit kg → g', breaking, fields: ['weight'], resources: [] });

it.each([
  [{ findings: [warning(PROBLEM), error(PROBLEM)] }, 'bad', '1 error and 1 warning to look at.'],
  [{ findings: [warning(PROBLEM)], changes: [] }, 'wary', '1 warning to look at.'],
  [{ findings: [], changes: [change(true)] }, 'bad', '1 breaking change to look at.'],
  [{ findings: [], changes: [change(false)] }, 'open', '1 change, 0 breaking.'],
  [{ findings: [], verdict: { ok: false, text: 'It fails.' } }, 'bad', 'It fails.'],
])('a headline is as grave as the worst on its page: %j', (review, ...headline) => {
  expect(headlineOf({ title: 'form', ...review }, 'Diff')).toEqual(headline);
});
