import { expect, it } from 'vitest';
import { readDictionary } from '../../src/dictionary/parse.js';
import { formatDraft } from '../../src/draft/draft.js';
import { draftDictionary } from '../../src/draft/init.js';
import { fileWith } from '../support/files.js';

async function drafted(form) {
  const { rows, findings } = await draftDictionary(fileWith('form.csv', form));
  const dictionary = await readDictionary(fileWith('draft.csv', formatDraft(rows)));
  expect(dictionary.findings).toEqual([]);
  return { findings, row: (name) => dictionary.rows.find(({ field }) => field === name) };
}

it("an XLSForm's relevant is copied with that of its groups, as far as a dictionary can state it", async () => {
  const { row, findings } = await drafted(`type,name,label,relevant
text,sex,Sex,
integer,age,Age,
begin_group,women,Women,\${sex} = 'f' or \${sex} = 'x'
date,lmp,Last period,\${age} >= 12
integer,weeks,Weeks,today() - \${lmp} > 28
end_group,,,
text,note,Note,
`);
  expect(['lmp', 'weeks', 'note'].map((name) => row(name).when?.text)).toEqual([
    "(${sex} = 'f' or ${sex} = 'x') and ${age} >= 12",
    "${sex} = 'f' or ${sex} = 'x'",
    undefined,
  ]);
  expect(findings).toMatchObject([{ code: 'condition-not-copied', message: expect.stringContaining('weeks') }]);
});

it("REDCap's branching logic and missing-data codes are copied", async () => {
  const { row, findings } =
    await drafted(`Variable / Field Name,Form Name,Field Type,Field Label,"Choices, Calculations, OR Slider Labels",Branching Logic (Show field only if...),Field Annotation
record_id,a,text,Id,,,
signs,a,checkbox,Signs,"1, Fever | NA, None",,
temp,a,text,Temperature,,"[signs(1)] = '1' AND [signs(NA)] = ""0"" or [record_id] <> '[x]'",
later,a,text,Later,,[baseline_arm_1][temp] > 38,@NOMISSING
`);
  expect(row('temp').when.text).toBe(
    "selected(${signs}, '1') AND not(selected(${signs}, 'na')) or ${record_id} != '[x]'",
  );
  expect(row('temp').missing).toEqual(
    expect.arrayContaining([expect.objectContaining({ answer: 'NASK', reason: 'not-asked' })]),
  );
  expect(row('signs').missing.map(({ answer }) => answer)).not.toContain('NA');
  expect([row('record_id').missing, row('later').missing, row('later').when, findings.length]).toEqual([
    undefined,
    undefined,
    undefined,
    1,
  ]);
});
