import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { readDictionary } from '../../../src/dictionary/parse.js';
import { nameKey } from '../../../src/fhir/terminology/code-table.js';
import { codeProblem } from '../../../src/fhir/terminology/codes.js';
import { CVX, ICD_10, LOINC, SNOMED_CT, UCUM } from '../../../src/fhir/terminology/systems.js';
import { builtInTerminology, countByStatus, Terminology } from '../../../src/fhir/terminology/terminology.js';
import { TOPICS } from '../../../src/fhir/terminology/topics.js';
import { seeded } from '../../support/arbitraries.js';
import { ROOT } from '../../support/files.js';

const GENDER = 'http://hl7.org/fhir/administrative-gender';
const judge = (system, code, display) => builtInTerminology().judge({ system, code, display });

describe('without a project', () => {
  it.each([
    [LOINC, '8310-5', 'verified'],
    [LOINC, '10154-3', 'verified'],
    [CVX, '08', 'verified'],
    [UCUM, 'mm[Hg]', 'verified'],
    [GENDER, 'female', 'verified'],
    [LOINC, '72155-5', 'unverified'],
    [SNOMED_CT, '70028003', 'verified'],
    [SNOMED_CT, '278072004', 'unverified'],
    [SNOMED_CT, '27113001:260686004=129264002', 'unverified'],
    [ICD_10, 'O90.8', 'unverified'],
    [CVX, '207', 'unverified'],
    ['https://example.org/codes', 'constructor', 'unverified'],
  ])('%s %s is %s', (system, code, status) => {
    expect(judge(system, code)).toEqual({ status });
  });

  it.each([
    ['a wrong check digit', LOINC, '8310-6', undefined, '8310-5 "Body temperature"'],
    ['swapped digits', LOINC, '29436-7', undefined, '29463-7 "Body weight"'],
    ['a lost hyphen', LOINC, '83105', undefined, '8310-5 "Body temperature"'],
    ['a lost check digit', LOINC, '29463', 'Berat badan', '29463-7 "Body weight"'],
    ['a name for a code', LOINC, 'weight', 'Body weight', '29463-7 "Body weight"'],
    ['a lost digit', SNOMED_CT, '2711301', undefined, '27113001 "Body weight"'],
    ["a spreadsheet's decimal", SNOMED_CT, '278072004.0', undefined, '278072004'],
    ['a lost leading zero', CVX, '8', undefined, '08 "Hep B, adolescent or pediatric"'],
    ['a lost dot', ICD_10, 'O908', undefined, 'O90.8'],
    ['a zero for an O', ICD_10, '013', undefined, 'O13'],
    ['a unit as people write it', UCUM, 'mmHg', undefined, 'mm[Hg]'],
    ['a capital', GENDER, 'Female', undefined, 'female "Female"'],
    ['a lost letter', GENDER, 'femle', undefined, 'female'],
  ])('%s is wrong, and comes with the right code', (_, system, code, display, meant) => {
    expect(judge(system, code, display)).toMatchObject({
      status: 'wrong',
      severity: 'error',
      problem: { code: 'wrong-code', fix: `Did you mean ${meant}?` },
    });
  });

  it('a system that is not canonical is wrong', () => {
    expect(judge('http://loinc.org/', '8310-5')).toMatchObject({ status: 'wrong', problem: { code: 'wrong-system' } });
  });

  it('no single changed digit passes for a LOINC or SNOMED CT code', () => {
    const codings = fc.constantFrom(...TOPICS.flatMap((topic) => topic.codings));
    const property = fc.property(codings, fc.nat(), fc.integer({ min: 1, max: 9 }), ({ system, code }, place, by) => {
      const at = place % code.length;
      fc.pre(code[at] !== '-');
      const slipped = code.slice(0, at) + ((Number(code[at]) + by) % 10) + code.slice(at + 1);
      expect(judge(system, slipped).status).toBe('wrong');
    });
    fc.assert(property, seeded(200));
  });

  it('counts each code once, whatever its displays', () => {
    const codings = [
      { system: LOINC, code: '8302-2', display: 'Height' },
      { system: LOINC, code: '8302-2', display: 'Tinggi badan' },
      { system: LOINC, code: '8310-6' },
      { system: ICD_10, code: 'O13' },
      { system: ICD_10, code: 'O90.8' },
    ];
    expect(countByStatus(builtInTerminology(), codings)).toEqual({ verified: 1, wrong: 1, unverified: 2 });
  });
});

describe('a display', () => {
  it.each([
    [SNOMED_CT, '364589006', 'Fundal height measurement', '249016007'],
    [SNOMED_CT, '364589006', 'Tinggi fundus uteri', 'LOINC 11881-0'],
    [LOINC, '29463-7', 'Body height', '8302-2'],
    [LOINC, '29463-7', 'Tinggi badan ibu', '8302-2'],
    [LOINC, '8302-2', 'Fundal height', '11881-0'],
    [LOINC, '8462-4', 'Tekanan darah sistolik', '8480-6'],
    [LOINC, '8867-4', 'Fetal heart rate', '55283-6'],
    [LOINC, '11977-6', 'Gravida', '11996-6'],
    [CVX, '19', 'MMR', '03'],
    [GENDER, 'female', 'Male', 'male'],
  ])('of another concept is a warning: %s %s %j', (system, code, display, meant) => {
    expect(judge(system, code, display)).toMatchObject({
      status: 'verified',
      severity: 'warning',
      problem: { code: 'wrong-display', fix: expect.stringContaining(`${meant} "`) },
    });
  });

  it('that is wrong is told beside the right one', () => {
    expect(judge(SNOMED_CT, '364589006', 'Fundal height').problem.message).toBe(
      'SNOMED CT code 364589006 is "Birth weight", not "Fundal height".',
    );
  });

  it.each([
    ['8302-2', 'Height'],
    ['29463-7', 'Current weight'],
    ['29463-7', 'Berat badan'],
    ['29463-7', 'Poids'],
    ['29463-7', '体重'],
    ['8339-4', 'Berat badan bayi'],
    ['8306-3', 'Body height'],
    ['11881-0', 'Symphysis-fundal height (SFH)'],
    ['55283-6', 'Heart rate'],
    ['8480-6', 'Repeat systolic blood pressure'],
    ['8480-6', 'Tekanan darah'],
    ['85354-9', 'Tekanan darah sistolik/diastolik'],
    ['59408-5', 'Pulse oximetry'],
    ['18185-9', 'Gestational age from fundal height'],
    ['8310-5', 'Demam pada pasien TB'],
  ])("in the dictionary's own words passes: %s %j", (code, display) => {
    expect(judge(LOINC, code, display)).toEqual({ status: 'verified' });
  });

  it('in the example dictionaries is never questioned', async () => {
    const codingsIn = (value) => {
      if (typeof value !== 'object' || value === null) return [];
      return value.system && value.code ? [value] : Object.values(value).flatMap(codingsIn);
    };
    const files = readdirSync(join(ROOT, 'dictionaries')).filter((name) => /^[^.]+\.csv$/.test(name));
    const dictionaries = await Promise.all(files.map((name) => readDictionary(join(ROOT, 'dictionaries', name))));
    const codings = codingsIn(dictionaries);
    expect(codings.length).toBeGreaterThan(300);
    expect(codings.flatMap((coding) => builtInTerminology().judge(coding).problem ?? [])).toEqual([]);
  });

  it('is compared with common concepts that are well formed', () => {
    expect(TOPICS.flatMap(({ codings }) => codings).filter(codeProblem)).toEqual([]);
    expect(TOPICS.flatMap(({ labels }) => labels).filter((label) => label !== nameKey(label))).toEqual([]);
  });
});

describe("a package's CodeSystem", () => {
  const system = 'https://example.org/CodeSystem/status';
  const concept = [
    { code: 'given', display: 'Given', concept: [{ code: 'late', display: 'Given late' }] },
    { code: 'withheld', display: 'Not given', designation: [{ value: 'Tidak diberikan' }] },
    { code: 'old', display: 'Old', property: [{ code: 'status', valueCode: 'retired' }] },
  ];
  const judgeWith = (change, coding) => {
    const codeSystems = [{ resourceType: 'CodeSystem', url: system, content: 'complete', concept, ...change }];
    const { status, problem } = new Terminology({ codeSystems }).judge({ system, ...coding });
    return [status, problem?.code].join(' ').trim();
  };

  it.each([
    [{}, { code: 'late' }, 'verified'],
    [{}, { code: 'lost' }, 'wrong wrong-code'],
    [{}, { code: 'GIVEN' }, 'wrong wrong-code'],
    [{}, { code: 'old' }, 'verified retired-code'],
    [{}, { code: 'given', display: 'Tidak diberikan' }, 'verified wrong-display'],
    [{}, { code: 'withheld', display: 'Given' }, 'verified wrong-display'],
    [{ caseSensitive: false }, { code: 'GIVEN' }, 'verified'],
    [{ content: 'fragment' }, { code: 'lost' }, 'unverified'],
    [{ content: 'not-present', concept: undefined }, { code: 'given' }, 'unverified'],
    [{ concept: 'broken' }, { code: 'given' }, 'unverified'],
    [{ url: LOINC }, { system: LOINC, code: '72155-5' }, 'unverified'],
    [{ url: GENDER }, { system: GENDER, code: 'given' }, 'verified'],
  ])('with %j judges %j as %s', (change, coding, verdict) => {
    expect(judgeWith(change, coding)).toBe(verdict);
  });
});

it('a display is wrong when the Global Patient Set has it for another concept, unless that is a qualifier', () => {
  expect(judge(SNOMED_CT, '25064002', 'Fever').problem).toMatchObject({ code: 'wrong-display' });
  expect(judge(SNOMED_CT, '68566005', 'Positive')).toEqual({ status: 'verified' });
});
