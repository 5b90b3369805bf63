import { describe, expect, it } from 'vitest';
import { KeyRegister } from '../../src/convert/key-register.js';

describe('the register of record keys', () => {
  it('gives each key its number and its mark, however often it has grown since', () => {
    const register = new KeyRegister();
    const numbers = Array.from({ length: 200_000 }, (_, at) => at + 1);
    const known = numbers.filter((number) => {
      const earlier = register.find(`kunci-é${number}`);
      register.keep(number, -number);
      return earlier !== 0;
    });
    expect(known).toEqual([]);
    expect(
      numbers.filter((number) => register.find(`kunci-é${number}`) !== number || register.mark !== -number),
    ).toEqual([]);
  });
});
