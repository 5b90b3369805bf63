import fc from 'fast-check';
import { expect, it } from 'vitest';
import { flatLineReader } from '../../src/input/flat-line.js';
import { parseJson } from '../../src/input/json.js';
import { Header } from '../../src/input/row.js';
import { exactNumber } from '../../src/input/value.js';
import { seeded } from '../support/arbitraries.js';

const read = flatLineReader(new Header(['a', 'b, c', 'é']));

it('reads text, numbers with their digits, and literals, with or without spaces', () => {
  expect(read('{"a":"x, \'y\'}","b, c":36.50,"é":null}').cells).toEqual(["x, 'y'}", exactNumber('36.50'), null]);
  expect(read('{"a": -1, "b, c": true, "é": ""}').cells).toEqual([-1, true, '']);
});

it('agrees with the parser on any line that it reads, however that is damaged', () => {
  const value = fc.constantFrom(
    ...'"" "x" "a,b" "\\"" 0 -0 01 1.0 1. 1e3 null nul false [] [1,2] {} {"a":1}'.split(' '),
  );
  const damage = fc.tuple(fc.nat(40), fc.nat(1), fc.constantFrom('', '', ...' ,:"{}\t1'));
  const property = fc.property(value, value, value, damage, (a, b, c, [at, lost, added]) => {
    const whole = `{"a":${a},"b, c":${b},"é":${c}}`;
    const line = whole.slice(0, at) + added + whole.slice(at + lost);
    const row = read(line);
    if (row) expect(Object.fromEntries(row)).toStrictEqual(parseJson(line));
  });
  fc.assert(property, seeded(20_000));
});
