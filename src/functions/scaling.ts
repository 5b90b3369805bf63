import { exactNumber, isNumeric, textOf } from '../input/value.js';
import { defineFunction } from './define.js';

export const moveDecimalMark = defineFunction({
  description: 'A parsed number times a power of ten, with every digit kept. It turns metres into centimetres.',
  inputs: ['number', 'places'],
  outputs: ['moved'],
  carries: { moved: 'number' },
  example: { input: [1.585, 2], output: [158.5] },
  run: (number, places) => {
    if (!isNumeric(number)) return [];
    const [, sign, whole = '', fraction = '', exponent] =
      /^(-?)(\d+)(?:\.(\d+))?(?:e(.+))?$/i.exec(textOf(number)) ?? [];
    const shift = Number(textOf(places));
    if (exponent) return [exactNumber(`${sign}${whole}${fraction && `.${fraction}`}e${Number(exponent) + shift}`)];
    const mark = whole.length + shift;
    const digits = '0'.repeat(Math.max(0, 1 - mark)) + (whole + fraction).padEnd(mark, '0');
    const [before, after] = [digits.slice(0, Math.max(1, mark)), digits.slice(Math.max(1, mark))];
    return [exactNumber(`${sign}${before.replace(/^0+(?=\d)/, '')}${after && `.${after}`}`)];
  },
});
