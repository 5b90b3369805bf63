import { expect, it } from 'vitest';
import { readDate } from '../../src/input/dates.js';
import { en } from '../../src/locales/en.js';
import { anyOf, isAmong, mergeLocales } from '../../src/locales/locale.js';
import { WORDS } from '../../src/locales/words.js';

const listsIn = (node, path = '') =>
  Array.isArray(node)
    ? [[path, node]]
    : Object.entries(node).flatMap(([key, inner]) => listsIn(inner, `${path}/${key}`));

it('a language adds the lists that it has, rank by rank', () => {
  const words = mergeLocales(en, {
    answers: { positive: 'positivo; reactivo' },
    dates: { zones: { '-03:00': 'brt' } },
  });
  expect(words.answers.positive).toEqual([
    'positive',
    'positivo',
    'pos',
    'reactive',
    'reactivo',
    'detected',
    'present',
  ]);
  expect(words.dates.zones).toEqual({ '+00:00': ['z', 'utc', 'gmt'], '-03:00': ['brt'] });
  expect(words.people.babyVisit).toEqual([]);
});

it('every word is in lower case and on one line, as it is compared', () => {
  const words = listsIn(WORDS).flatMap(([, list]) => list);
  expect(words.length).toBeGreaterThan(1000);
  expect(words.filter((word) => word !== word.toLowerCase().replace(/\s+/g, ' ').trim())).toEqual([]);
});

it.each([
  ['yes and no', [WORDS.answers.yes, WORDS.answers.no]],
  ['positive and negative', [WORDS.answers.positive, WORDS.answers.negative]],
  ['male and female', [WORDS.people.male, WORDS.people.female]],
  ['two months', Object.values(WORDS.dates.months)],
  ['two units', [...Object.values(WORDS.units.certain), ...Object.values(WORDS.units.doubtful)]],
])('no word stands for %s', (_, lists) => {
  const words = lists.flatMap((list) => [...new Set(list)]);
  expect(words.filter((word, at) => words.indexOf(word) !== at)).toEqual([]);
});

it('words are text in a pattern, but for a star at the end', () => {
  const pattern = new RegExp(`^${anyOf(['mm[hg]', '1.0', 'neonat*'])}$`, 'u');
  expect(['mm[hg]', 'mmh', '1.0', '120', 'neonatal'].filter((text) => pattern.test(text))).toEqual([
    'mm[hg]',
    '1.0',
    'neonatal',
  ]);
  expect(new RegExp(anyOf([])).test('anything')).toBe(false);
  expect([isAmong('neonatus', ['neonat*']), isAmong('neon', ['neonat*'])]).toEqual([true, false]);
});

it('every name of a month is read in a date', () => {
  const misread = Object.entries(WORDS.dates.months).flatMap(([month, names]) =>
    names.filter((name) => readDate(`12 ${name} 2023`).value !== `2023-${month.padStart(2, '0')}-12`),
  );
  expect(misread).toEqual([]);
});
