import { describe, expect, it } from 'vitest';
import { KeyRegister } from '../../src/convert/key-register.js';

describe('the register of record keys', () => {
  it('gives each key its first record, however often it has grown since', () => {
    const register = new KeyRegister();
    const numbers = Array.from({ length: 5000 }, (_, at) => at + 1);
    expect(numbers.map((number) => register.firstWith(`kunci-é${number}`, number))).toEqual(numbers);
    expect(numbers.map((number) => register.firstWith(`kunci-é${number}`, number + 5000))).toEqual(numbers);
  });
});
