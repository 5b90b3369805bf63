import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { redactionOf } from '../../src/mcp/outgoing.js';
import { seeded } from '../support/arbitraries.js';
import { fhirloom } from '../support/command.js';
import { folderWith, jsonAt, textAt } from '../support/files.js';
import { codesOf, dictionaryOf, ROWS, VISIT, VISIT_ROWS } from '../support/forms.js';
import { SECRET_MARKS, secret } from '../support/secrets.js';
import { connect } from './client.js';

const PRESENTATION = 'kepala=SNOMED CT|70028003|Vertex presentation; sungsang=SNOMED CT|6096002|Breech presentation';
const CODED = `letak,Presentation,Observation,valueCodeableConcept,LOINC,72155-5,,coded,,${PRESENTATION}`;
const FORM = { dictionary: 'form.csv', samples: 's.json', name: 'form' };

/** A Question's id ends in a digest, whose digits mean nothing. */
const prose = (said) => said.join('\n').replace(/:[0-9a-f]{8}"/g, '"');
const records = (...values) => values.map((it, at) => ({ ...VISIT, _uuid: `r${at}`, ...it }));

it('no value of a record is in a reply or in a draft, in whichever field it stands', async () => {
  const rows = [
    ...VISIT_ROWS,
    CODED,
    ROWS.weight,
    'lahir,Date of birth,Patient,birthDate,,,,date',
    'jk,Sex,Patient,gender,,,,coded',
    'telepon,Phone,Patient,telecom.value,,,,text',
    'bidan,Midwife,Practitioner,name.text,,,,coded,,Ani; Budi',
    `keluhan,Complaints,Condition,code,,,,multi-select,,${PRESENTATION}`,
    'demam,Fever,Condition,code,SNOMED CT,386661006,,boolean',
    'catatan,Note,Observation,valueString,LOINC,10191-5,,text',
  ];
  const keys = [...rows.map((row) => row.split(',')[0]), 'lain'];
  const folder = folderWith({ 'form.csv': dictionaryOf(rows), 's.json': records({ bb: 52 }) });
  const { call, said } = await connect(folder);
  await call('generate', FORM);
  writeFileSync(join(folder, 'old.json'), textAt(folder, 'structure/form.json').replace('"kg"', '"g"'));
  const record = fc.record(Object.fromEntries(keys.map((key) => [key, secret])), { requiredKeys: ['letak', 'lain'] });
  const quoting = new Set();
  let run = 0;
  await fc.assert(
    fc.asyncProperty(fc.array(record, { minLength: 1, maxLength: 3 }), async (values) => {
      writeFileSync(join(folder, 's.json'), JSON.stringify(records({ bb: 52 }, ...values, ...values, ...values)));
      await call('plan', { ...FORM, show: '' });
      await call('generate', FORM);
      await call('validate', { name: 'form' });
      await call('diff', { old: 'old.json', new: 'form', records: 's.json' });
      for (const field of ['jk', 'bb', 'demam']) await call('explain', { name: 'form', field });
      const { dictionary } = await call('draft_dictionary', { form: 's.json', out: `drafts/${run++}.csv` });
      expect(prose(said) + textAt(folder, dictionary)).not.toMatch(SECRET_MARKS);
      for (const { code, message } of jsonAt(folder, 'reports/form/validation_report.json').findings)
        if (SECRET_MARKS.test(message)) quoting.add(code);
    }),
    { ...seeded(8), endOnFailure: true },
  );
  // The same findings, as a person gets them, do quote the records.
  expect(quoting.size).toBeGreaterThan(3);
});

it('says what is wrong with a value, where, and of what shape it is', async () => {
  const files = {
    'form.csv': dictionaryOf([...VISIT_ROWS, ROWS.weight]),
    's.json': records({ bb: 52 }, { bb: 'ask Sari' }),
  };
  const { findings } = await (await connect(folderWith(files))).call('generate', FORM);
  expect(findings.find(({ code }) => code === 'not-a-number')).toMatchObject({
    message: 'A value is not a number.',
    field: 'bb',
    values: { 'number like 99': 1, 'a few words': 1 },
  });
});

it('withholds a question on a label that may identify, also once a person has linked the label', async () => {
  const labels = ['bokong', 'bokong', 'kata qzari', 'kata qzari'].map((letak) => ({ letak }));
  const folder = folderWith({ 'form.csv': dictionaryOf([...VISIT_ROWS, CODED]), 's.json': records(...labels) });
  const { call, said } = await connect(folder);
  const { questions, withheldQuestions } = await call('generate', FORM);
  expect(questions).toMatchObject([{ question: 'Which option does the answer "bokong" mean?' }]);
  expect(withheldQuestions).toMatchObject({ count: 1, fields: ['letak'] });
  const file = jsonAt(folder, 'decisions/form.json');
  const refused = await call('answer', { name: 'form', question: file.decisions[1].id, answer: 'kepala' });
  expect(codesOf(refused.findings)).toEqual(['unknown-question']);

  writeFileSync(join(folder, 'old.json'), textAt(folder, 'structure/form.json'));
  Object.assign(file.decisions[1], { answer: 'kepala', by: 'person' });
  writeFileSync(join(folder, 'decisions/form.json'), JSON.stringify(file));
  expect((await call('generate', FORM)).changes).toHaveLength(1);
  await call('diff', { old: 'old.json', new: 'form' });
  await call('diff', { old: 'form', new: 'old.json' });
  await call('explain', { name: 'form', field: 'letak' });
  expect(fhirloom(folder, ['diff', 'old.json', 'form']).stdout).toContain('qzari');
  expect(prose(said)).not.toMatch(SECRET_MARKS);
});

it('lets no record out as a key, a header, or a file of the wrong kind', async () => {
  const folder = folderWith({
    'form.csv': dictionaryOf([...VISIT_ROWS, ROWS.weight]),
    'keyed.json': { ...VISIT, 'Qzari 9901017878787878': { bb: 52, tb: 150 }, Qzewi: 3 },
    'bare.csv': '9901017878787878,Qzari Contoh,1987-07-18\n9901018787878787,Qzewi Contoh,1987-07-19\n',
    'broken.json': '[{"nama": Qzari}]',
    'uneven.csv': 'nik,nama\n7878,Qzari,Jl. Qzelati\n',
    'quote.csv': 'nik,nama\n7878,"Qzari" x"\n',
  });
  const { call, said } = await connect(folder);
  for (const file of ['keyed.json', 'bare.csv', 'broken.json', 'uneven.csv', 'quote.csv']) {
    const name = `of-${file}`;
    await call('generate', { ...FORM, name, samples: file });
    await call('plan', { ...FORM, samples: file, show: '' });
    await call('explain', { name, field: 'b' });
    await call('plan', { ...FORM, dictionary: file, samples: file });
    for (const key of ['defaults', 'fieldMap']) await call('plan', { ...FORM, samples: 'keyed.json', [key]: file });
    for (const key of ['references', 'ig']) await call('plan', { ...FORM, samples: 'keyed.json', [key]: [file] });
    await call('validate', { name: file });
    await call('diff', { old: file, new: file });
  }
  expect(await call('draft_dictionary', { form: 'bare.csv' })).toMatchObject({
    findings: [{ code: 'draft-withheld' }],
  });
  expect(prose(said)).not.toMatch(SECRET_MARKS);
});

it('takes no unit from the records along', async () => {
  const rows = ['a', 'b'].map((field) => `${field},Amount,Observation,valueQuantity.value,,,,numeric`);
  const values = records({ a: '5 {Qzari}', b: '5 {Qzari}' }, { a: '6 {Qzari}', b: '6 {Qzewi}' });
  const folder = folderWith({ 'form.csv': dictionaryOf([...VISIT_ROWS, ...rows]), 's.json': values });
  const { call, said } = await connect(folder);
  expect((await call('plan', { ...FORM, show: '' })).withheldQuestions.fields).toEqual(['b']);
  await call('generate', FORM);
  await call('explain', { name: 'form', field: 'a' });
  expect(textAt(folder, 'structure/form.json')).toContain('{Qzari}');
  expect(prose(said)).not.toMatch(SECRET_MARKS);
});

it('hides a value that a message holds though its code says that it holds none', () => {
  const samples = [
    {
      record: new Map([
        ['nama', 'Sari Contoh'],
        ['hasil', 'normal'],
      ]),
      place: {},
    },
  ];
  const { message } = redactionOf({ samples }).finding({ code: 'no-unit', message: 'SARI  contoh is normal.' });
  expect(message).toBe('… is normal.');
});
