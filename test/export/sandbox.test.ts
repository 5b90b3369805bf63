import fc from 'fast-check';
import { expect, it } from 'vitest';
import { readData } from '../../src/export/openfn/data.js';
import { mountData } from '../../src/export/openfn/sandbox/files.js';
import { pack, unpack } from '../../src/export/openfn/sandbox/pack.js';
import { isUcum as isUcumInJob } from '../../src/export/openfn/sandbox/ucum.js';
import { isUcum } from '../../src/fhir/terminology/ucum.js';
import { seeded } from '../support/arbitraries.js';

it('an archive gives back any text', () => {
  const property = fc.property(fc.dictionary(fc.string(), fc.string({ unit: 'binary' })), (files) => {
    expect(pack(files)).toMatch(/^[A-Za-z\d+/]+$/);
    expect(unpack(pack(files))).toEqual(files);
  });
  fc.assert(property, seeded(100));
});

mountData(readData);
const { prefixes, atoms, special } = JSON.parse(readData('openfn/ucum.json'));

it("a job knows each of UCUM's symbols, and no word of a form, as the library does", () => {
  const words = [
    'tablet',
    'x/menit',
    'kali',
    'mg/',
    'mg dL',
    'MG',
    'IU',
    'cc',
    'mg/(kg',
    '//min',
    '{a b}',
    'Cel/h',
    '°C',
  ];
  expect([...atoms, ...special, ...words].filter((code) => isUcumInJob(code) !== isUcum(code))).toEqual([]);
});

it('a job and the library agree on units that are made of those', () => {
  const optional = (...texts) => fc.oneof(fc.constant(''), fc.constantFrom(...texts));
  const component = fc
    .tuple(optional(...prefixes), fc.constantFrom(...atoms, 'tab', 'Q'), optional('2', '-1'), optional('{total}'))
    .map((parts) => parts.join(''));
  const term = fc
    .tuple(component, fc.array(fc.tuple(fc.constantFrom('.', '/'), component), { maxLength: 2 }))
    .map((parts) => parts.flat(2).join(''));
  const unit = fc.oneof(
    term,
    fc.tuple(optional('mg', '10*3'), term).map(([head, rest]) => `${head}/(${rest})`),
  );
  fc.assert(
    fc.property(unit, (code) => isUcumInJob(code) === isUcum(code)),
    seeded(300),
  );
});
