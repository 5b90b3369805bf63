import { expect, it } from 'vitest';
import { rowOf, toRecord } from '../../src/input/record.js';

it("a row keeps its own names when another record, such as a repeat's item, is read in between", () => {
  const names = ['weight', 'height'];
  const first = rowOf(names, [58, 160]);
  toRecord({ height: 50, weight: 3 });
  const second = rowOf(names, [61, 165]);
  expect(Object.fromEntries(second)).toEqual({ weight: 61, height: 165 });
  expect(second.header).toBe(first.header);
});
