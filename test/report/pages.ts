import { join } from 'node:path';
import { generateSource } from '../../src/agent/flow.js';
import { reviewOf } from '../../src/agent/review.js';
import { openProject } from '../../src/project/project.js';
import { readSource } from '../../src/project/source.js';
import { folderWith } from '../support/files.js';
import { dictionaryOf } from '../support/forms.js';

const visit = (at, unit) => [
  `v${at}_date,Date of visit ${at},Encounter,period.start,,,,date`,
  `v${at}_weight,Weight in kg,Observation,valueQuantity.value,LOINC,29463-7,Body weight,numeric`,
  `v${at}_temp,Temperature,Observation,valueQuantity.value,LOINC,8310-5,Body temperature,numeric,${unit}`,
  `v${at}_fever,Fever,Condition or Observation,,SNOMED CT,386661006,Fever,boolean`,
];

/** Three visits in rows 4 to 15, of which the last takes the temperature in Fahrenheit. */
export const CLINIC = {
  'form.csv': dictionaryOf([
    'mrn,Record number,Patient,identifier.value,https://example.org/mrn,,,text',
    'name,Name,Patient,name.text,,,,text',
    ...visit(1, 'Cel'),
    ...visit(2, 'Cel'),
    ...visit(3, '[degF]'),
    'v1_score,Score,Observation,valueInteger,https://example.org/codes,S1,Local score,integer',
    'note,Remark,ignore',
  ]),
  'samples.csv': [
    'mrn,name,v1_date,v1_weight,v1_temp,v1_fever,v2_date,v2_weight,v2_temp,v2_fever,v3_date,v3_weight,v3_temp,v3_fever,v1_score,note',
    'A1,Ann Example,2024-01-05,58.5,36.50,no,2024-02-05,59,38.4,yes,2024-03-05,60,98.6,no,4,x',
    'A2,Bea Sample,2024-01-06,999,37,no,,,,,,,,,,',
    'A3,Cy Sample,2024-01-07,999,37,no,,,,,,,,,,',
  ].join('\n'),
};

/** The review of a run of generate on these files. `edit` may change the run first. */
export async function reviewed(files, { dictionary = 'form.csv', samples = 'samples.csv', edit = (run) => run } = {}) {
  const folder = folderWith(files);
  const project = await openProject(folder);
  const source = await readSource(project, { dictionary: join(folder, dictionary), samples: join(folder, samples) });
  const run = edit(await generateSource(project, source));
  return reviewOf(source, run, !run.findings.some(({ severity }) => severity === 'error'));
}
