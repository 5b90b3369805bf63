import { setImmediate as tick } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { describeProgress } from '../../src/deliver/progress.js';
import { mergeResources } from '../../src/deliver/reconcile/merge.js';
import { evenBatch, inBatches } from '../../src/deliver/schedule.js';
import { compareNames } from '../../src/input/person-names.js';
import { seeded } from '../support/arbitraries.js';

it.each([
  ['Ny. SITI  Nur Aini', 'Siti Nuraini', 'equal'],
  ['Siti Aminah', 'Sitti Amina', 'close'],
  ['Soekarti', 'Sukarti', 'close'],
  ['Sari Wulandari', 'Sari Wulandri', 'close'],
  ['Rina Wulandari', 'Rini Wulandari', 'similar'],
  ['Muhammad Hasan', 'Muhammad Husen', 'similar'],
  ['Siti Mardiana', 'Siti Marliana', 'similar'],
  ['Siti', 'Siti Aminah', 'similar'],
  ['Aminah Siti', 'Siti Aminah', 'similar'],
  ['Kembar 1', 'Kembar 11', 'similar'],
  ['Sari Wulandari', 'Dewi Teladan', 'different'],
])('%s and %s are %s', (a, b, likeness) => {
  expect([compareNames(a, b), compareNames(b, a)]).toEqual([likeness, likeness]);
});

describe('a merge', () => {
  const nik = (value) => ({ system: 'https://fhir.kemkes.go.id/id/nik', value });
  const absent = {
    extension: [{ url: 'http://hl7.org/fhir/StructureDefinition/data-absent-reason', valueCode: 'unknown' }],
  };

  it.each([
    ['another type of a choice', { multipleBirthBoolean: true }, { multipleBirthInteger: 2 }, ['multipleBirthInteger']],
    ['a second NIK', { identifier: [nik('1')] }, { identifier: [nik('2')] }, ['identifier.0']],
    [
      'half a reference',
      { managingOrganization: { reference: 'Organization/a' } },
      { managingOrganization: { reference: 'Organization/b', display: 'B' } },
      ['managingOrganization'],
    ],
    [
      'a reason for absence beside a value',
      { gender: 'male', address: [{ city: 'A' }] },
      { _gender: absent, address: [absent] },
      [],
    ],
    ['less of the same', { name: [{ use: 'official', text: 'A' }] }, { name: [{ text: 'A' }] }, []],
  ])('does not add %s', (_, theirs, ours, conflicts) => {
    expect(mergeResources({ resourceType: 'Patient', ...theirs }, { resourceType: 'Patient', ...ours })).toEqual({
      conflicts,
    });
  });

  it('lets an episode end, and never reopens it', () => {
    const open = { resourceType: 'EpisodeOfCare', status: 'active', period: { start: '2024' } };
    const ended = { resourceType: 'EpisodeOfCare', status: 'finished', period: { end: '2025' } };
    const both = { ...ended, period: { start: '2024', end: '2025' } };
    expect([mergeResources(open, ended).merged, mergeResources(ended, open).merged]).toEqual([both, both]);
  });
});

it('does all work once, within bounds, and clashing work one after the other in order', async () => {
  const names = fc.subarray(['a', 'b', 'c', 'd', 'e'], { maxLength: 2 });
  const jobs = fc.array(fc.record({ alone: names, shared: names, ticks: fc.nat(3) }), { maxLength: 40, size: 'max' });
  const needs = (a, b) => a.alone.some((name) => [...b.alone, ...b.shared].includes(name));
  const property = fc.asyncProperty(
    jobs,
    fc.integer({ min: 1, max: 4 }),
    fc.integer({ min: 1, max: 4 }),
    async (all, workers, batch) => {
      const done = [];
      let [read, running] = [0, 0];
      async function* source() {
        for (const position of all.keys()) {
          expect(++read - done.length).toBeLessThanOrEqual((workers + 2) * batch);
          yield position;
        }
      }
      const perform = async (positions) => {
        expect([++running <= workers, positions.length <= batch]).toEqual([true, true]);
        for (const at of positions) {
          const awaited = [...all.keys()].filter(
            (before) => before < at && (needs(all[at], all[before]) || needs(all[before], all[at])),
          );
          expect(done).toEqual(expect.arrayContaining(awaited));
          for (let ticks = 0; ticks < all[at].ticks; ticks++) await tick();
          done.push(at);
        }
        running--;
      };
      await inBatches(source(), {
        workers,
        batch,
        perform,
        claimsOf: (at) => all[at],
        signal: new AbortController().signal,
      });
      expect(done.sort((a, b) => a - b)).toEqual([...all.keys()]);
    },
  );
  await fc.assert(property, seeded(100));
});

it.each([
  [20, 25],
  [60, 18],
  [300, 20],
  [500, 18],
  [750, 25],
])('%i records go to 15 workers in batches of %i', (amount, size) => {
  expect(evenBatch(amount, { workers: 15, batch: 25 })).toBe(size);
});

it('tells the rate and the time left', () => {
  expect(describeProgress({ records: 9000, due: 5000, done: 500 }, 10)).toBe(
    '500 of 5000 records, 50 a second, 1 min 30 s left',
  );
});
