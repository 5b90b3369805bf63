import fc from 'fast-check';
import { expect, it } from 'vitest';
import { groupBy } from '../../src/collections.js';
import { seeded } from '../support/arbitraries.js';
import { DAY, PATIENT, table, VISITS } from '../support/tables.js';

const PEOPLE = [
  { name: 'Amina Sample', born: '1990-04-05' },
  { name: 'Joseph Mock', born: '1951-11-23' },
  { name: 'Li Wei Example', born: '2004-07-30' },
  { name: 'Zuri Sample', born: '2019-01-12' },
];
const WHO = [PATIENT, DAY, { field: 'name', at: 'Patient.name.text' }, { field: 'born', at: 'Patient.birthDate' }];
const MARK = { field: 'mark', at: 'Observation.valueString', code_system: 'LOINC', code: '48767-8' };
const VISIT = { field: 'visit', at: 'Encounter.identifier.value', code_system: VISITS };

/** Few numbers, days and visits, so that they collide. Each row carries its own number in `mark`. */
const exports = fc
  .array(
    fc.record({
      person: fc.nat(PEOPLE.length - 1),
      mrn: fc.constantFrom('A1', 'a-1', 'B2', 'C3', 'UNK', '99999', ''),
      day: fc.constantFrom('2025-02-03', '2025-02-04', '2025-02-30'),
      visit: fc.constantFrom('1', '2', '3', ''),
      voided: fc.constantFrom('0', '0', '0', '1'),
    }),
    { minLength: 1, maxLength: 14 },
  )
  .map((rows) => rows.map(({ person, ...row }, at) => ({ ...PEOPLE[person], ...row, mark: `row ${at + 1}` })));

it.each([
  ['the patient and the day', []],
  ["a visit's number", [VISIT]],
])('under %s, every row has one fate, and no two people merge', async (_, more) => {
  const { convertAll } = await table([...WHO, MARK, ...more], [{ ...PEOPLE[0], mark: 'x', visit: '1' }]);
  await fc.assert(
    fc.asyncProperty(exports, async (rows) => {
      const outcomes = await convertAll(rows);
      const server = new Map(outcomes.flatMap(({ resources }) => resources.map((it) => [it.id, it])));
      const held = [...server.values()].filter(({ valueString }) => valueString);
      const replaced = outcomes.flatMap(({ replaces }) => replaces ?? []);
      const fates = outcomes.map(({ skipped, findings }, at) =>
        [
          held.some(({ valueString }) => valueString === rows[at].mark),
          Boolean(skipped),
          replaced.includes(at + 1),
          findings.some(({ severity }) => severity === 'error'),
        ].filter(Boolean),
      );
      expect(fates).toEqual(rows.map(() => [true]));
      const nameIn = ({ valueString }) => rows.find(({ mark }) => mark === valueString).name;
      for (const [reference, theirs] of groupBy(held, ({ subject }) => subject.reference))
        expect(new Set(theirs.map(nameIn))).toEqual(
          new Set([server.get(reference.replace('urn:uuid:', '')).name[0].text]),
        );
      // What replaces a row is about the same person.
      for (const [at, { replaces }] of outcomes.entries())
        if (replaces) expect(rows[at].name).toBe(rows[replaces - 1].name);
    }),
    seeded(300),
  );
});

const CODES = ['386661006', '49727002', '25064002', '62315008', '73211009', '195967001'];
const STEMS = ['sign_', 'household_member_screening/symptoms_in_the_last_two_weeks/', 'симптом ', '症状'];
const ENDS = [['a', 'b', 'c', 'd', 'e', 'f'], [...'甲乙丙丁戊己']];

const questions = fc
  .uniqueArray(
    fc.record({
      code: fc.nat(5),
      stem: fc.constantFrom(...STEMS),
      ends: fc.constantFrom(...ENDS),
      at: fc.constantFrom('Condition.code', 'Observation.valueBoolean'),
    }),
    { minLength: 2, selector: ({ code }) => code },
  )
  .map((all) =>
    all.map(({ code, stem, ends, at }) => ({
      field: stem + ends[code],
      at,
      code_system: 'SNOMED CT',
      code: CODES[code],
      type: 'boolean',
    })),
  );

it('reordering or inserting rows of a dictionary moves no id', async () => {
  const cases = questions.chain((rows) =>
    fc.tuple(
      fc.shuffledSubarray([...WHO, ...rows], { minLength: WHO.length + rows.length }),
      fc.subarray(rows, { minLength: 1 }),
    ),
  );
  await fc.assert(
    fc.asyncProperty(cases, async ([all, some]) => {
      const record = {
        ...Object.fromEntries(all.map(({ field }) => [field, 'yes'])),
        ...PEOPLE[0],
        mrn: 'A1',
        day: '2025-02-03',
      };
      const idsOf = async (rows) =>
        (await table(rows, [record]))
          .convert(record)
          .bundle.entry.map(({ resource }) => `${resource.code?.coding[0].code} ${resource.id}`);
      expect(await idsOf(all)).toEqual(expect.arrayContaining(await idsOf([...WHO, ...some])));
    }),
    seeded(40),
  );
});
