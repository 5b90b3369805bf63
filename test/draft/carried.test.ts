import { join } from 'node:path';
import { parse } from 'csv-parse/sync';
import { expect, it } from 'vitest';
import { readDictionary } from '../../src/dictionary/parse.js';
import { fhirloom } from '../support/command.js';
import { folderWith, textAt } from '../support/files.js';
import { dictionaryOf, ROWS, VISIT, VISIT_ROWS } from '../support/forms.js';
import { workbook } from '../support/workbook.js';

function init(folder, ...args) {
  const { json } = fhirloom(folder, ['init', ...args, '--no-llm', '--json']);
  const file = join(folder, json.dictionary);
  return { file, findings: json.findings, rows: parse(textAt(file), { columns: true, bom: true }) };
}

it('a dictionary keeps its option files and its own columns, through any number of runs', async () => {
  const folder = folderWith({
    'old/form.csv': 'field,resource,path,type,options,Owner\ndx,Condition,code,coded,@list.csv,Ann\n',
    'old/list.csv': 'answer,code_system,code,display\nAST,SNOMED CT,195967001,Asthma\n',
  });
  const { file, rows } = init(folder, init(folder, 'old/form.csv').file, '--out', 'again.csv');
  expect(rows).toMatchObject([{ field: 'dx', 'kept: Owner': 'Ann' }]);
  expect(await readDictionary(file)).toMatchObject({ findings: [], rows: [{ options: [{ code: '195967001' }] }] });
});

it('another layout keeps its remarks and the codes that a row has no room for', async () => {
  const header = 'Variable name,Label,Data type,FHIR resource,LOINC code,SNOMED code,Collected by';
  const folder = folderWith({ 'theirs.csv': `${header}\nw,Weight in kg,Decimal,Observation,29463-7,27113001,Nurse\n` });
  const { file, rows } = init(folder, 'theirs.csv');
  expect(rows).toMatchObject([{ code: '29463-7', 'kept: SNOMED code': '27113001', 'kept: Collected by': 'Nurse' }]);
  expect((await readDictionary(file)).findings).toEqual([]);
});

const LOCAL = {
  resourceType: 'ValueSet',
  url: 'https://example.org/ValueSet/local',
  compose: { include: [{ system: 'https://example.org/local', concept: [{ code: 'W1', display: 'Wobble score' }] }] },
};
const WOBBLES = { 'ig/local.json': LOCAL, 'records.json': [{ wobble_score: 3 }] };
const registered = (ig) => ({ 'fhirloom.json': { sources: { other: { template: 'none.json', ig: [ig] } } } });

it("codes are suggested from --ig, and from the packages of the project's sources", () => {
  expect(init(folderWith(WOBBLES), 'records.json').rows).toMatchObject([{ code: '' }]);
  expect(init(folderWith(WOBBLES), 'records.json', '--ig', 'ig').rows).toMatchObject([{ code: 'W1' }]);
  expect(init(folderWith({ ...WOBBLES, ...registered('./ig') }), 'records.json').rows).toMatchObject([{ code: 'W1' }]);
});

it("a source's package that is not on this machine stops no search", () => {
  const { json } = fhirloom(folderWith(registered('./gone.tgz')), ['codes', 'asthma', '--json']);
  expect(json.findings).toMatchObject([{ severity: 'warning' }]);
  expect(json.matches[0].display).toBe('Asthma');
});

it("explain gives a field no decision of another sheet's row with the same number", () => {
  const cells = (rows) => parse(dictionaryOf(rows), { relax_column_count: true });
  const open = 'demam,Fever,Condition or Observation,,SNOMED CT,386661006,Fever,boolean';
  const folder = folderWith({
    'form.xlsx': workbook({ Signs: cells([open]), Body: cells([ROWS.weight, ...VISIT_ROWS]) }),
    'samples.json': [{ ...VISIT, bb: 60, demam: 'yes' }],
  });
  fhirloom(folder, ['generate', 'form.xlsx', 'samples.json', '--yes', '--no-llm']);
  const explained = (field) => fhirloom(folder, ['explain', 'form', field, '--json']).json;
  expect(explained('demam').decisions).toHaveLength(1);
  expect(explained('bb')).toMatchObject({ rows: [{ sheet: 'Body', row: 2 }], decisions: [] });
});
