import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseCondition } from '../../src/dictionary/formulas/condition.js';
import { areExclusive } from '../../src/dictionary/formulas/exclusion.js';
import { evaluateFormula } from '../../src/dictionary/formulas/formula.js';
import { parseValueText } from '../../src/dictionary/formulas/value-text.js';
import { parseMissing } from '../../src/dictionary/missing.js';
import { seeded } from '../support/arbitraries.js';

const holds = (text, record) => evaluateFormula(parseCondition(text).value.formula, (field) => record[field]) === true;

describe('a condition', () => {
  it.each([
    ["${a} = 'x'", { a: 'x' }, { a: 'X' }],
    ["${a} != ''", { a: 0 }, { a: ' ' }],
    ["${a} = '1'", { a: '1.0' }, { a: '01' }],
    ['${a} = 1', { a: '01' }, { a: 'one' }],
    ["${a} = '1'", { a: true }, { a: false }],
    ['${a} < 20', { a: '9' }, { a: '' }],
    ['not(${a} < 20)', {}, { a: '19,5' }],
    ['${a} >= -1.5', { a: '-1.5' }, { a: '<3' }],
    ["${a} > date('2024-02-28')", { a: '1 March 2024' }, { a: '2024-02-28' }],
    ['${a} - ${b} = 2', { a: '2024-03-01', b: '2024-02-28' }, { a: '2023-03-01', b: '2023-02-28' }],
    ['${a} + ${b} * 2 = 0.5', { a: 0.1, b: 0.2 }, { a: 0.05, b: 0.2 }],
    ["selected(${a}, 'anc')", { a: 'lab anc' }, { a: 'lab ancillary' }],
    ["selected(${a}, 'Family planning')", { a: 'Lab, Family planning' }, { a: ['Family'] }],
    ['count-selected(${a}) > 1', { a: ['x', 'y'] }, { a: 'x' }],
    ['${a} = 1 or ${b} = 1 and ${c} = 1', { a: 1 }, { b: 1 }],
    ['(${a} = 1 OR ${b} = 1) AND ${c} = 1', { b: 1, c: 1 }, { a: 1 }],
    ['starts-with(${a}, ‘O’) and string-length(${a}) = 3', { a: 'O13' }, { a: 'O13.1' }],
    ['${Height (m) {h}} = "it\'s"', { 'Height (m) {h}': "it's" }, {}],
    ['${a} = 9901014507950001', { a: '9901014507950001' }, { a: '9901014507950000' }],
  ])('%s', (text, yes, no) => {
    expect([holds(text, yes), holds(text, no)]).toEqual([true, false]);
  });

  it.each([
    ["${a} == 'x'", 6, 'Write =.'],
    ['${a} = x', 8, "'x' for a text"],
    ["${a} = 'x", 8, "Put ' after it"],
    ["${a = 'x'", 1, 'Put }'],
    ["(${a} = 'x'", 12, 'opens at position 1'],
    ["${a} = 'x')", 11, 'Take it away'],
    ['${a} = 1 && ${b} = 2', 10, 'Write and.'],
    ["selcted(${a}, 'x')", 1, 'Did you mean selected?'],
    ['selected(${a})', 1, 'comma'],
    ['${a} = 1 and ${b}', 14, "${b} != ''"],
    ['${a} <', 7, 'a number'],
    ['${a} < today()', 8, 'Use one of'],
    ['process.exit(1)', 8, 'Write a field'],
  ])('%s has its fault at position %i', (text, position, fix) => {
    expect(parseCondition(text).problem).toMatchObject({
      message: expect.stringContaining(`position ${position},`),
      fix: expect.stringContaining(fix),
    });
  });

  it('of any text is read or refused, and never throws', () => {
    const piece = fc.constantFrom(
      '${a}',
      '${',
      '}',
      "'",
      "'x'",
      '(',
      ')',
      'not',
      ' and ',
      '=',
      '<',
      '-',
      '1',
      ',',
      'selected',
      'true()',
      '\\',
    );
    fc.assert(
      fc.property(fc.array(piece, { maxLength: 10 }), (pieces) => {
        const { value, problem } = parseCondition(pieces.join(''));
        if (value) expect([true, undefined]).toContain(evaluateFormula(value.formula, () => '1'));
        else expect(problem.fix).toBeTruthy();
      }),
      seeded(3000),
    );
    expect(parseCondition('('.repeat(100_000)).problem.code).toBe('invalid-expression');
  });
});

it.each([
  ["${k} = 'a'", "${k} = 'b'", true],
  ["${k} = 'a' or ${k} = 'b'", "${k} != 'a' and ${k} != 'b'", true],
  ['${n} < 5', '${n} >= 5', true],
  ['${a} < ${b}', 'not(${a} < ${b})', true],
  ['${n} <= 5', '${n} >= 5', false],
  ['${n} > 1', '${n} < 2', false],
  ["${k} != 'a'", "${k} != 'b'", false],
  ["selected(${k}, 'a')", "selected(${k}, 'b')", false],
  ["${a} = '1'", "${b} = '1'", false],
  ["${k} = '01'", '${k} = 1', false],
])('%s excludes %s: %s', (a, b, expected) => {
  expect(areExclusive(parseCondition(a).value, parseCondition(b).value)).toBe(expected);
});

it.each([
  ['${a} ${b}', { b: 'Example' }, 'Example'],
  ['${a}, ${b}, ${c}', { a: 'Rua 1', c: 'Lima' }, 'Rua 1, Lima'],
  ['${a} (${b})', { a: 'Rosa' }, 'Rosa'],
  ['${a} (${b})', { b: 'Ro' }, '(Ro)'],
  ['Ward ${a}', {}, undefined],
  ['US$ ${a} only', { a: 5 }, 'US$ 5 only'],
])('the value %s of %j is %s', (text, record, expected) => {
  expect(evaluateFormula(parseValueText(text).value.formula, (field) => record[field])).toBe(expected);
});

it.each([
  ['999; 77=asked-declined', ['999 unknown', '77 asked-declined']],
  ['-1, -2=Not Asked', ['-1 unknown', '-2 not-asked']],
  ['99,9', ['99,9 unknown']],
  ['88,99', ['88 unknown', '99 unknown']],
  ['N/A', ['N/A unknown']],
])('the missing answers %s', (cell, expected) => {
  expect(parseMissing(cell).missing.map(({ answer, reason }) => `${answer} ${reason}`)).toEqual(expected);
});
