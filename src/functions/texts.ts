import type { Value } from '../input/value.js';
import { listOf, textOf } from '../input/value.js';
import { quote } from '../wording.js';
import { defineFunction } from './define.js';

/** Of inputs that alternate between text and a field, starting and ending with text: the texts as they are written. */
const split = (parts: Value): { texts: string[]; values: string[] } => ({
  texts: listOf(parts).flatMap((part, at) => (at % 2 === 0 ? String(part ?? '') : [])),
  values: listOf(parts).flatMap((part, at) => (at % 2 === 1 ? textOf(part) : [])),
});

export const fillText = defineFunction({
  description:
    'Joins fixed texts and values, which are given in turn. An empty value is left out with the text before it. If it is the last value, the text after it is left out too.',
  inputs: ['parts...'],
  outputs: ['text'],
  example: { input: ['', 'Rosa', ' ', '', ' (', 'Ro', ')'], output: ['Rosa (Ro)'] },
  run: (parts) => {
    const { texts, values } = split(parts);
    const first = values.findIndex(Boolean);
    const pieces = values.map((value, at) => {
      // A separator with nothing before it is dropped, but not the bracket or the label that it ends in.
      const before = at === first && at > 0 ? texts[at]?.replace(/^[^([{]*?[\s,;/-]+|^[^([{]*$/, '') : texts[at];
      return value === '' ? '' : before + value;
    });
    return first < 0 ? [] : [pieces.join('') + (values.at(-1) ? texts.at(-1) : '')];
  },
});

export const fillWhole = defineFunction({
  description:
    'As `fillText`, for an identifier, a code or a date. If a value is empty it gives nothing and a warning, since the rest would mean something else.',
  inputs: ['parts...'],
  outputs: ['text'],
  example: { input: ['', 'W3', '-', 17, ''], output: ['W3-17'] },
  run: (parts, context) => {
    const { texts, values } = split(parts);
    const text = texts.map((before, at) => before + (values[at] ?? '')).join('');
    if (values.every(Boolean)) return [text];
    if (values.some(Boolean))
      context.warn({ code: 'value-not-sent', message: `${quote(text)} lacks a part, so it is not sent.` });
    return [];
  },
});
