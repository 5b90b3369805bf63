import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { openCodeSearch } from '../../src/codes/search.js';
import { packIndex, unpackIndex } from '../../src/codes/word-index.js';
import { builtInTables } from '../../src/fhir/terminology/built-in.js';
import { conceptsOf } from '../../src/fhir/terminology/code-table.js';
import { CVX, ICD_10, LOINC, SNOMED_CT } from '../../src/fhir/terminology/systems.js';
import { openProject } from '../../src/project/project.js';
import { fhirloom } from '../support/command.js';
import { folderWith, jsonAt, ROOT } from '../support/files.js';

const searchIn = async (folder, options) => (await openCodeSearch(await openProject(folder), options)).search;
const search = async (query, options) => (await searchIn(folderWith()))(query, options);
const displays = (matches) => matches.map(({ display }) => display);

describe('in the shipped names', () => {
  it.each([
    ['a name', 'postpartum hemorrhage', 'Postpartum hemorrhage'],
    ['words in another order', 'pain abdominal', 'Abdominal pain'],
    ['British spelling', 'anaemia', 'Anemia'],
    ['British spelling', 'diarrhoea', 'Diarrhea'],
    ['British spelling', 'Caesarean section', 'Cesarean section'],
    ['a plural', 'headaches', 'Headache'],
    ['an abbreviation', 'PPH', 'Postpartum hemorrhage'],
    ['an abbreviation', 'htn', 'Hypertensive disorder, systemic arterial'],
    ['an abbreviation among words', 'hx of PPH', 'History of postpartum hemorrhage'],
    ['a label of a measurement', 'spo2', 'Oxygen saturation in Arterial blood'],
    ['everyday English', 'back pain', 'Backache'],
    ['a word written as two', 'heart burn', 'Heartburn'],
    ['a changed letter', 'hypertention', 'Hypertensive disorder, systemic arterial'],
    ['a lost letter', 'fevr', 'Fever'],
    ['swapped letters', 'pnuemonia', 'Pneumonia'],
    ['a typo in each word', 'sysolic blood presure', 'Systolic blood pressure'],
    ['a typo in another language', 'sakit kepla', 'Headache'],
    ['the start of a word', 'constipat', 'Constipation'],
    ['Indonesian', 'berat badan', 'Body weight'],
    ['Spanish', 'dolor de cabeza', 'Headache'],
    ['Portuguese', 'febre', 'Fever'],
    ['French without its accent', 'fievre', 'Fever'],
    ['Swahili', 'maumivu ya tumbo', 'Abdominal pain'],
    ['a question', 'Has the woman had a cough lasting more than three weeks?', 'Cough'],
    ['a vaccine', 'vaksin campak', 'measles'],
  ])('%s: "%s"', async (_, query, display) => {
    expect((await search(query))[0].display).toBe(display);
  });

  it.each([
    '',
    '?!',
    'the',
    'zzzz',
    'asdfgh',
    'qwerty uiop',
    'lorem ipsum',
    'hello world',
    'purple monkey dishwasher',
    '99999999',
  ])('"%s" finds nothing', async (query) => expect(await search(query)).toEqual([]));

  it('a code gives its concept, also as a spreadsheet leaves it', async () => {
    expect(await search('8310-5')).toMatchObject([{ system: LOINC, display: 'Body temperature' }]);
    expect(await search('386661006')).toMatchObject([{ system: SNOMED_CT, display: 'Fever', kind: 'finding' }]);
    expect(await search('8', { system: 'cvx' })).toMatchObject([{ system: CVX, code: '08' }]);
  });

  it("a system narrows it, also one of HL7's", async () => {
    expect(await search('body weight', { system: 'SNOMED', limit: 1 })).toMatchObject([{ code: '27113001' }]);
    const system = 'http://hl7.org/fhir/administrative-gender';
    expect(await search('Female', { system })).toMatchObject([{ system, code: 'female' }]);
    await expect(search('fever', { system: 'LONIC' })).rejects.toMatchObject({
      findings: [{ code: 'unknown-code-system' }],
    });
  });

  it('a vaccine without a product is the unspecified one', async () => {
    expect((await search('hepatitis B vaccine'))[0].display).toBe('Hep B, unspecified formulation');
  });

  it('neither a typo nor a longer name is exact', async () => {
    expect(displays(await search('demam', { mustBeExact: true }))).toEqual(['Fever']);
    expect(await search('fevr', { mustBeExact: true })).toEqual([]);
  });

  it('SNOMED CT is the Global Patient Set, whole and with nothing else', () => {
    const listed = jsonAt(ROOT, 'node_modules/hl7.terminology.r4/ValueSet-snomed-intl-gps.json').compose.include[0]
      .concept;
    const shipped = [...conceptsOf(builtInTables(SNOMED_CT).at(-1))].map(
      ({ code, names }) => `${code} ${names.at(-1)}`,
    );
    expect(shipped.sort()).toEqual(listed.map(({ code, display }) => `${code} ${display.trim()}`).sort());
  });
});

describe("in the user's own", () => {
  const diagnoses = (rows) => `code,display\n${rows.join('\n')}\n`;
  const withDiagnoses = (...rows) =>
    folderWith({
      'fhirloom.json': { terminology: { files: [{ path: 'icd.csv', system: 'ICD-10' }] } },
      'icd.csv': diagnoses(rows),
    });

  it('release files, by words in any language and by code', async () => {
    const search = await searchIn(
      withDiagnoses('O15.0,Eclampsia in pregnancy', 'A00.0,Cholera due to Vibrio cholerae'),
    );
    const found = { system: ICD_10, code: 'O15.0', source: 'icd.csv' };
    expect((await search('eklamsia kehamilan'))[0]).toMatchObject(found);
    expect(await search('o150')).toMatchObject([found]);
  });

  it('the index of a release is kept, and made again when it is damaged or the file changes', async () => {
    const folder = withDiagnoses('A00.0,Cholera');
    const codesOf = async (query) =>
      (await (await searchIn(folder))(query, { system: 'ICD-10' })).map(({ code }) => code);
    expect(await codesOf('cholera')).toEqual(['A00.0']);
    const cache = join(folder, '.fhirloom/terminology');
    const kept = readdirSync(cache).filter((name) => name.endsWith('.cache'));
    expect(kept).toHaveLength(2);
    for (const name of kept) writeFileSync(join(cache, name), '{"format":');
    expect(await codesOf('cholera')).toEqual(['A00.0']);
    writeFileSync(join(folder, 'icd.csv'), diagnoses(['O15.0,Eclampsia in pregnancy']));
    expect([await codesOf('cholera'), await codesOf('eclampsia')]).toEqual([[], ['O15.0']]);
  });

  it('an index that is cut short is not read', () => {
    const packed = packIndex(builtInTables(CVX));
    expect(unpackIndex(packed).count('bcg')).toBe(1);
    expect(unpackIndex(packed.subarray(0, -9))).toBeUndefined();
  });

  it('a concept that one file of a release retires is marked, though another names it', async () => {
    const lines = (...rows) => rows.map((cells) => `${cells.replaceAll(',', '\t')}\n`).join('');
    const folder = folderWith({
      'fhirloom.json': { terminology: { files: ['concepts.txt', 'descriptions.txt'] } },
      'concepts.txt': lines('id,effectiveTime,active,moduleId,definitionStatusId', '278072004,20200131,0,1,1'),
      'descriptions.txt': lines(
        'id,effectiveTime,active,moduleId,conceptId,languageCode,typeId,term,caseSignificanceId',
        '1,20200131,1,1,278072004,en,900000000000003001,Lochia rubra (finding),1',
      ),
    });
    expect((await (await searchIn(folder))('lochia rubra'))[0]).toMatchObject({ code: '278072004', isRetired: true });
  });

  it("packages, in their code systems and in their value sets' lists", async () => {
    const folder = folderWith({
      'package.json': { name: 'example.guide', version: '1.2.0' },
      'CodeSystem.json': {
        resourceType: 'CodeSystem',
        url: 'https://example.org/signs',
        concept: [{ code: 'group', display: 'Signs', concept: [{ code: 'S1', display: 'Offensive lochia' }] }],
      },
      'ValueSet.json': {
        resourceType: 'ValueSet',
        url: 'https://example.org/lochia',
        compose: { include: [{ system: SNOMED_CT, concept: [{ code: '278072004', display: 'Lochia rubra' }] }] },
      },
    });
    const search = await searchIn(folderWith(), { ig: [folder] });
    const source = 'example.guide#1.2.0';
    expect((await search('offensive lochia'))[0]).toMatchObject({
      system: 'https://example.org/signs',
      code: 'S1',
      source,
    });
    expect((await search('lochia rubra'))[0]).toMatchObject({ system: SNOMED_CT, code: '278072004', source });
  });
});

describe('fhirloom codes', () => {
  it('gives the matches as JSON, and as a table', () => {
    const { status, stdout } = fhirloom(folderWith(), ['codes', 'sakit', 'kepala', '--limit', '1', '--json']);
    const match = { system: SNOMED_CT, code: '25064002', display: 'Headache', source: 'Global Patient Set' };
    expect([status, JSON.parse(stdout)]).toEqual([0, { ok: true, matches: [match], findings: [] }]);
    expect(fhirloom(folderWith(), ['codes', 'headache']).stdout).toMatch(/^SNOMED CT +25064002 +Headache \(finding\)/m);
  });

  it('says so when it finds nothing, and refuses a limit that is none', () => {
    expect(fhirloom(folderWith(), ['codes', 'xqzzy'])).toMatchObject({
      status: 0,
      stdout: expect.stringContaining('No code'),
    });
    expect(fhirloom(folderWith(), ['codes', 'fever', '--limit', '0']).status).toBe(2);
  });
});
