import { appendFileSync, readdirSync, statSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { CVX, ICD_10, LOINC, SNOMED_CT } from '../../../src/fhir/terminology/systems.js';
import { openProject } from '../../../src/project/project.js';
import { openTerminology } from '../../../src/project/terminology.js';
import { folderWith, textAt } from '../../support/files.js';

const projectWith = (files, listed = Object.keys(files)) =>
  folderWith({ ...files, 'fhirloom.json': { terminology: { files: listed } } });

async function judgeIn(folder, system) {
  const terminology = await openTerminology(await openProject(folder));
  return (code, display) => {
    const { status, problem } = terminology.judge({ system, code, display });
    return problem ? `${status}: ${problem.message} ${problem.fix}` : status;
  };
}

const tabbed = (...rows) => `${rows.map((row) => row.join('\t')).join('\r\n')}\r\n`;

const LOINC_CSV = `"LOINC_NUM","COMPONENT","DefinitionDescription","STATUS","SHORTNAME","LONG_COMMON_NAME"
"2160-0","Creatinine","Two lines,
and a ""quote""","ACTIVE","Creat SerPl-mCnc","Creatinine [Mass/volume] in Serum or Plasma"
"2345-7","Glucose","","ACTIVE","Glucose SerPl-mCnc","Glucose [Mass/volume] in Serum or Plasma"
"24331-1","Lipid panel","","DEPRECATED","","A panel that this test retires"
`;
const ANSWERS_CSV = `"AnswerListId","AnswerListName","AnswerStringId","DisplayText"
"LL1-1","Yes or no","LA33-6","Yes"
"LL1-1","Yes or no","LA32-8","No"
"LL2-2","Defined elsewhere","",""
`;
const PARTS_CSV = `"PartNumber","PartTypeName","PartName","PartDisplayName","Status"
"LP14635-4","COMPONENT","Glucose","Glucose","ACTIVE"
`;

describe('LOINC', () => {
  it('settles the terms, and leaves answers open without their file', async () => {
    const judge = await judgeIn(projectWith({ 'Loinc.csv': LOINC_CSV }), LOINC);
    expect(judge('2160-0', 'Kreatinin')).toBe('verified');
    expect(judge('72155-5')).toBe('wrong: LOINC code 72155-5 does not exist in Loinc.csv. Look it up.');
    expect(judge('2354-7')).toContain('Did you mean 2345-7 "Glucose [Mass/volume] in Serum or Plasma"?');
    expect(judge('72155-5', 'Creat SerPl-mCnc')).toContain('Did you mean 2160-0');
    expect(judge('2160-0', 'Glucose SerPl-mCnc')).toMatch(/^verified: .* Did you mean 2345-7/);
    expect(judge('24331-1')).toMatch(/^verified: .* no longer in use/);
    expect(judge('LA33-6')).toBe('unverified');
  });

  it('is read from the folder of a release', async () => {
    const files = {
      'loinc/LoincTable/Loinc.csv': LOINC_CSV,
      'loinc/AccessoryFiles/AnswerFile/AnswerList.csv': ANSWERS_CSV,
      'loinc/AccessoryFiles/PartFile/Part.csv': PARTS_CSV,
    };
    const judge = await judgeIn(projectWith(files, ['loinc']), LOINC);
    expect(['2345-7', 'LA33-6', 'LL2-2', 'LP14635-4'].map((code) => judge(code))).toEqual(Array(4).fill('verified'));
    expect(judge('LA19710-5')).toContain('does not exist in AnswerList.csv');
    expect(judge('LA33-6', 'No')).toContain('Did you mean LA32-8 "No"?');
    expect(judge('2160-0', 'Yes')).toBe('verified');
  });

  it('proves nothing wrong when it is said to be a selection', async () => {
    const folder = projectWith({ 'Loinc.csv': LOINC_CSV }, [{ path: 'Loinc.csv', complete: false }]);
    expect((await judgeIn(folder, LOINC))('72155-5')).toBe('unverified');
  });
});

describe('SNOMED CT', () => {
  const [CORE, NAME, SYNONYM] = ['900000000000207008', '900000000000003001', '900000000000013009'];
  const concepts = (...rows) =>
    tabbed(['id', 'effectiveTime', 'active', 'moduleId', 'definitionStatusId'], ...rows.map((row) => [...row, '0']));
  const descriptions = tabbed(
    'id effectiveTime active moduleId conceptId languageCode typeId term caseSignificanceId'.split(' '),
    ['1', '20020131', '1', CORE, '386661006', 'en', SYNONYM, '"Pyrexia', '0'],
    ['2', '20020131', '1', CORE, '386661006', 'en', NAME, 'Fever (finding)', '0'],
    ['3', '20020131', '1', CORE, '25064002', 'en', NAME, 'Headache (finding)', '0'],
    ['4', '20200131', '0', CORE, '25064002', 'en', SYNONYM, 'Withdrawn name', '0'],
    ['4', '20020131', '1', CORE, '25064002', 'en', SYNONYM, 'Withdrawn name', '0'],
  );

  it('in RF2 is read as of its latest rows', async () => {
    const files = {
      'sct/Full/sct2_Concept_Full_INT_20200131.txt': concepts(
        ['386661006', '20020131', '0', CORE],
        ['386661006', '20200131', '1', CORE],
        ['25064002', '20020131', '1', CORE],
        ['49727002', '20200131', '0', CORE],
        ['49727002', '20020131', '1', CORE],
      ),
      'sct/Full/sct2_Description_Full-en_INT_20200131.txt': descriptions,
    };
    const judge = await judgeIn(projectWith(files, ['sct']), SNOMED_CT);
    expect(judge('386661006', 'Withdrawn name')).toBe('verified');
    expect(judge('25064002', 'pyrexia')).toContain('is "Headache", not "pyrexia". Did you mean 386661006 "Fever"?');
    expect(judge('49727002')).toContain('no longer in use');
    expect(judge('278072004')).toContain('does not exist in sct2_Concept_Full_INT_20200131.txt');
    expect(judge('386616006', 'Fever')).toContain('Did you mean 386661006 "Fever"?');
    expect(judge('16818451000119104')).toBe('unverified');
  });

  it.each([
    ['a delta', 'sct2_Concept_Delta_INT.txt', concepts(['25064002', '20020131', '1', CORE])],
    ['an extension', 'sct2_Concept_Snapshot_US.txt', concepts(['25064002', '20020131', '1', '731000124108'])],
    ['descriptions', 'sct2_Description_Snapshot.txt', descriptions],
    [
      'the Global Patient Set',
      'gps.txt',
      tabbed(['ConceptID', 'Active', 'FSN', 'USPreferredTerm'], ['25064002', '1', 'Headache (finding)', 'Headache']),
    ],
  ])('in %s alone verifies what it holds, and proves nothing wrong', async (_, name, content) => {
    const judge = await judgeIn(projectWith({ [name]: content }), SNOMED_CT);
    expect([judge('25064002', 'Headache'), judge('278072004')]).toEqual(['verified', 'unverified']);
  });
});

describe('ICD-10', () => {
  const title = (text) => `<Rubric kind="preferred"><Label xml:lang="en">${text}</Label></Rubric>`;
  const CLAML = `<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE ClaML SYSTEM "ClaML.dtd">
<ClaML version="2.0.0">
  <ModifierClass code=".0" modifier="M4">${title('With coma')}</ModifierClass>
  <ModifierClass code=".9" modifier="M4">${title('Without complications')}</ModifierClass>
  <ModifierClass code="1" modifier="M5">${title('Open')}</ModifierClass>
  <Class code="E10-E14" kind="block">${title('Diabetes')}</Class>
  <Class code="E11" kind="category"><SuperClass code="E10-E14"/><ModifiedBy code="M4"/>${title('Type 2')}</Class>
  <Class code="E14" kind="category">
    <ModifiedBy code="M4" all="false"><ValidModifierClass code=".9"/></ModifiedBy>${title('Unspecified')}
  </Class>
  <Class code="S72" kind="category"><ModifiedBy code="M5"/>${title('Femur')}</Class>
  <Class code="S72.0" kind="category"><SuperClass code="S72"/>${title('Neck &amp; head<Reference>X</Reference>')}</Class>
  <Class code="S72.9" kind="category"><SuperClass code="S72"/><ExcludeModifier code="M5"/>${title('Other')}</Class>
</ClaML>`;

  it('in ClaML has the codes that its modifiers make', async () => {
    const judge = await judgeIn(projectWith({ 'icd.xml': CLAML }), ICD_10);
    const codes = ['E11', 'E11.0', 'E11.9', 'E14.0', 'E14.9', 'S72.0', 'S72.01', 'S72.1', 'S72.91', 'E10-E14'];
    const verified = ['E11', 'E11.0', 'E11.9', 'E14.9', 'S72.0', 'S72.01'];
    expect(codes.filter((code) => judge(code) === 'verified')).toEqual(verified);
    expect(judge('S7201')).toContain('Did you mean S72.01 "Neck & head: Open"?');
  });

  it.each([
    [
      "WHO's text",
      'codes.txt',
      '3;N;X;01;A00;A00.-;A00;A00;Cholera;;\n4;T;X;01;A00;A00.9;A00.9;A009;Cholera, unspecified;;\n',
    ],
    ['a table', { path: 'own.csv', system: 'ICD-10' }, 'Kode;Nama\nA00;Cholera\nA009*;Cholera, unspecified\n'],
  ])('is read from %s', async (_, listed, content) => {
    const judge = await judgeIn(projectWith({ [listed.path ?? listed]: content }, [listed]), ICD_10);
    expect([judge('A00'), judge('A00.9†', 'Kolera')]).toEqual(['verified', 'verified']);
    expect(judge('A00.7')).toMatch(/^wrong: .* does not exist/);
    expect(judge('a009')).toContain('Did you mean A00.9 "Cholera, unspecified"?');
  });
});

it.each([
  ['cvx.txt', '\uFEFF207       |COVID-19, mRNA|A full name||Inactive|False|2023/01/01\r\n'],
  ['cvx.csv', 'CVX Code,CVX Short Description,Status\n207,"COVID-19, mRNA",Inactive\n'],
  [
    'cvx.xml',
    '<CVXCodes><CVXInfo><ShortDescription>COVID-19, mRNA</ShortDescription><CVXCode>207  </CVXCode></CVXInfo></CVXCodes>',
  ],
])('CVX is read from %s, and an inactive code stays right', async (name, content) => {
  const judge = await judgeIn(projectWith({ [name]: content }), CVX);
  expect(judge('207')).toBe('verified');
  expect(judge('702', 'COVID-19, mRNA')).toMatch(/^wrong: .* Did you mean 207 /);
});

it.each([
  ['is missing', {}, 'a', { code: 'unreadable-file' }],
  ['is of no known format', { a: 'x,y\n1,2\n' }, 'a', { message: expect.stringContaining('not a release file') }],
  ['has no system', { a: 'code,display\nA00,Cholera\n' }, 'a', { message: expect.stringContaining('which system') }],
  [
    'is of another system',
    { a: LOINC_CSV },
    { path: 'a', system: 'CVX' },
    { message: expect.stringContaining('not CVX') },
  ],
  ['has no code', { a: 'LOINC_NUM,SHORTNAME\n' }, 'a', { message: 'The file holds no LOINC code.' }],
  ['is cut short', { a: '207|COVID-19|Full\n208|COV' }, 'a', { code: 'invalid-code-file', row: 2 }],
  ['is broken XML', { a: '<ClaML>\n<Class code="A00">' }, 'a', { code: 'invalid-code-file', row: 2 }],
  ['is a folder of other things', { 'a/notes.txt': 'x' }, 'a', { code: 'invalid-code-file' }],
])('a file that %s is refused', async (_, files, listed, finding) => {
  const folder = projectWith(files, [listed]);
  await expect(judgeIn(folder, LOINC)).rejects.toMatchObject({ findings: [{ ...finding, file: join(folder, 'a') }] });
});

describe('the cache', () => {
  const CACHE = '.fhirloom/terminology';
  const indexes = (folder) =>
    readdirSync(join(folder, CACHE))
      .filter((name) => name.endsWith('.cache'))
      .map((name) => join(folder, CACHE, name));

  it('is kept out of git, serves a second run, and follows the file', async () => {
    const folder = projectWith({ 'Loinc.csv': LOINC_CSV });
    await judgeIn(folder, LOINC);
    expect(textAt(folder, CACHE, '.gitignore')).toBe('*\n');
    const written = statSync(indexes(folder)[0]).ino;
    expect((await judgeIn(folder, LOINC))('2160-0')).toBe('verified');
    expect(statSync(indexes(folder)[0]).ino).toBe(written);
    appendFileSync(join(folder, 'Loinc.csv'), '"72155-5","","","ACTIVE","","Position in womb Fetus [RHEA]"\n');
    expect((await judgeIn(folder, LOINC))('72155-5')).toBe('verified');
    expect(indexes(folder)).toHaveLength(1);
  });

  it('is made again when it is cut short', async () => {
    const folder = projectWith({ 'Loinc.csv': LOINC_CSV });
    await judgeIn(folder, LOINC);
    const [index] = indexes(folder);
    const { size } = statSync(index);
    truncateSync(index, size - 100);
    expect((await judgeIn(folder, LOINC))('2160-0')).toBe('verified');
    expect(statSync(index).size).toBe(size);
  });

  it('is done without where it cannot be written', async () => {
    const folder = projectWith({ 'Loinc.csv': LOINC_CSV });
    writeFileSync(join(folder, '.fhirloom'), '');
    expect((await judgeIn(folder, LOINC))('2160-0')).toBe('verified');
  });

  it('loses no code of a large table', async () => {
    const codes = Array.from({ length: 20_000 }, (_, number) => `K${number}`);
    const rows = codes.map((code) => `${code},${'Obat é '.repeat(30)}${code}`);
    const folder = projectWith({ a: `code,display\n${rows.join('\n')}` }, [{ path: 'a', system: 'KFA' }]);
    const judge = await judgeIn(folder, 'http://sys-ids.kemkes.go.id/kfa');
    expect(codes.filter((code) => judge(code) !== 'verified')).toEqual([]);
  });
});
