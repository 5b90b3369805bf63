import { join } from 'node:path';
import { expect, it } from 'vitest';
import { completeDraft } from '../../src/draft/complete.js';
import { draftCells, formatDraft } from '../../src/draft/draft.js';
import { draftDictionary } from '../../src/draft/init.js';
import { openProject } from '../../src/project/project.js';
import { csvOf } from '../support/drafts.js';
import { folderWith } from '../support/files.js';
import { weave } from '../support/forms.js';

async function drafted(lines) {
  const folder = folderWith({ 'form.csv': csvOf(lines) });
  const context = { project: await openProject(folder), file: join(folder, 'form.csv'), references: [] };
  return (await completeDraft(await draftDictionary(context.file, {}, context), context)).rows;
}

const placeOf = (row) => {
  const { resource, path, code_system, code } = draftCells(row);
  return [resource, path, code_system, code].filter(Boolean).join(' ');
};

it.each([
  ['No', ['1', '2', '3'], 'ignore'],
  ['S/N', ['1', '2', '3'], 'ignore'],
  ['No', ['0812000001', '0812000002', '0812000003'], ''],
  ['Nomor', ['7', '3', '12'], ''],
  ['No WA', ['0812000001', '0812000002', '0812000003'], 'Patient telecom.value'],
  ['Mobile', ['1', '2', '2'], ''],
  ['PAT_NAME', ['SILVA, Maria', 'COSTA, Ana', 'LIMA, Rui'], 'Patient name.text'],
  ['L/P', ['L', 'P', 'P'], 'Patient gender'],
  ['M/F', ['M', 'F', 'F'], 'Patient gender'],
  ['TD', ['140/90', '160 / 100 mmHg', '110/70'], 'Observation value[x] LOINC 85354-9'],
  ['TA (mmHg)', ['140/90', '120/80', '110/70'], 'Observation value[x] LOINC 85354-9'],
  ['TA', ['12/8', '14/9', '11/7'], ''],
  ['Td', ['1/2', '2/2', '1/2'], ''],
  ['ICD', ['E11.9', 'i10', 'J189'], 'Condition code ICD-10'],
  ['Diagnosa (ICD-10)', ['I10', 'A09', 'J06.9'], 'Condition code ICD-10'],
  ['ICD', ['5A11', 'BA00', 'CA40.0'], ''],
  ['Cause of death (ICD-10)', ['I10', 'A09', 'J06.9'], ''],
  ['Bed', ['A10', 'B12', 'A11'], ''],
])('the column %s of %j is proposed as "%s"', async (header, samples, place) => {
  const others = ['Rui', 'Ana', 'Eva'];
  const [row] = await drafted([[header, 'remark', 'extra'], ...samples.map((it, at) => [it, others[at], 'x'])]);
  expect(placeOf(row)).toBe(place);
});

const HEADER = ['field', 'description', 'resource', 'type', 'options'];
const accepted = (rows, samples) =>
  weave([], samples, {
    files: { 'form.csv': formatDraft(rows.map((it) => ({ ...it, cells: { ...it.cells, review: '' } }))) },
  });
const VISIT = [
  ['patient_id', 'Patient id', '', 'text', ''],
  ['visit_date', 'Date of visit', '', 'date', ''],
];
const SAMPLE = { patient_id: 'A1', visit_date: '2025-02-03' };

it('a yes or no may also offer not to know, and then only a yes is a diagnosis', async () => {
  const rows = await drafted([
    HEADER,
    ...VISIT,
    ['q1', 'Asthma', '', 'coded', "1=Yes; 2=No; 98=Don't know; 99=Refused"],
  ]);
  const form = await accepted(rows, [{ ...SAMPLE, q1: '1' }]);
  const counts = ['1', '2', '98', '99'].map((q1) => form.convert({ ...SAMPLE, q1 }).all('Condition').length);
  expect(counts).toEqual([1, 0, 0, 0]);
  const [third] = await drafted([HEADER, ['q1', 'Asthma', '', 'coded', '1=Yes; 2=No; 3=In childhood']]);
  expect(placeOf(third)).toBe('');
});

it('two readings of a pressure stay two', async () => {
  const rows = await drafted([
    ...[HEADER, ...VISIT],
    ['sbp1', 'Systolic BP, first reading (mmHg)', '', 'integer', ''],
    ['dbp1', 'Diastolic BP, first reading (mmHg)', '', 'integer', ''],
    ['sbp2', 'Systolic blood pressure, reading 2', '', 'integer', ''],
    ['dbp2', 'Diastolic blood pressure, reading 2', '', 'integer', ''],
  ]);
  const record = { ...SAMPLE, sbp1: 150, dbp1: 95, sbp2: 138, dbp2: 88 };
  const form = await accepted(rows, [record]);
  expect(form.errors).toEqual([]);
  const amounts = form
    .convert(record)
    .all('Observation')
    .flatMap((it) => it.component ?? it)
    .map((it) => [it.code.coding[0].code, it.valueQuantity.value]);
  expect(amounts).toEqual([
    ['8480-6', 150],
    ['8462-4', 95],
    ['8480-6', 138],
    ['8462-4', 88],
  ]);
});
