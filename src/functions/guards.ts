import { isBlank, listOf } from '../input/value.js';
import { saysNothingFound } from '../input/yes-no.js';
import { defineFunction } from './define.js';
import { memoised } from './memo.js';

export const saysNo = memoised(saysNothingFound);

export const addValueIfNotEmpty = defineFunction({
  description: 'The value when the guard is not empty. It keeps a unit from standing without its number.',
  inputs: ['guard', 'value'],
  outputs: ['guarded'],
  carries: { guarded: 'value' },
  example: { input: [52, 'kg'], output: ['kg'] },
  run: (guard, value) => (isBlank(guard) ? [] : [value]),
});

export const addValueIfEmpty = defineFunction({
  description: 'The value when the guard is empty.',
  inputs: ['guard', 'value'],
  outputs: ['guarded'],
  carries: { guarded: 'value' },
  example: { input: ['', 'unknown'], output: ['unknown'] },
  run: (guard, value) => (isBlank(guard) ? [value] : []),
});

export const firstNotEmpty = defineFunction({
  description: 'The first input that is not empty.',
  inputs: ['values...'],
  outputs: ['first'],
  carries: { first: 'values...' },
  example: { input: ['', 0, 7], output: [0] },
  run: (values) => [listOf(values).find((value) => !isBlank(value))],
});

export const allNotEmpty = defineFunction({
  description: 'True when no input is empty, and otherwise nothing. It joins the conditions of a keyField.',
  inputs: ['values...'],
  outputs: ['all'],
  example: { input: ['2024-03-05', 'Yes'], output: [true] },
  run: (values) => (listOf(values).some(isBlank) ? [] : [true]),
});

export const unlessNo = defineFunction({
  description: 'The answer, unless it says no or none. As a keyField, it skips the resource on "No" and on false.',
  inputs: ['answer'],
  outputs: ['affirmed'],
  carries: { affirmed: 'answer' },
  example: { input: ['None'], output: [] },
  run: (answer) => (saysNo(answer) ? [] : [answer]),
});

export const chooseByAnswer = defineFunction({
  description: 'One value for true and another for false. Anything else gives nothing.',
  inputs: ['answer', 'ifYes', 'ifNo'],
  outputs: ['chosen'],
  example: { input: [false, 'completed', 'not-done'], output: ['not-done'] },
  run: (answer, ifYes, ifNo) => (typeof answer === 'boolean' ? [answer ? ifYes : ifNo] : []),
});
