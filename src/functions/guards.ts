import { isBlank, listOf, textOf } from '../input/value.js';
import { saysNothingFound } from '../input/yes-no.js';
import { quote } from '../wording.js';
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

export const onlyWhen = defineFunction({
  description: 'The answer when the condition holds.',
  inputs: ['answer', 'condition'],
  outputs: ['due'],
  carries: { due: 'answer' },
  example: { input: [27, true], output: [27] },
  run: (answer, condition) => (isBlank(condition) ? [] : [answer]),
});

export const unlessTaken = defineFunction({
  description:
    'The answer, unless the condition of an earlier row for its element holds. Then it is lost, with a warning.',
  inputs: ['answer', 'earlier'],
  outputs: ['kept'],
  carries: { kept: 'answer' },
  example: { input: [27, ''], output: [27] },
  run: (answer, earlier, context) => {
    if (isBlank(earlier) || isBlank(answer)) return [answer];
    const message = `${quote(textOf(answer))} is not sent: an earlier row's condition holds too, and its element takes one value.`;
    context.warn({ code: 'value-not-sent', message, fix: 'Make the two conditions exclude each other.' });
    return [];
  },
});

export const requireBeside = defineFunction({
  description:
    'The value when the part that FHIR requires beside it is there. Otherwise it is left out, with a warning.',
  inputs: ['value', 'required', 'name'],
  outputs: ['kept'],
  carries: { kept: 'value' },
  example: { input: ['0800000001', 'phone', 'telecom.system'], output: ['0800000001'] },
  run: (value, required, name, context) => {
    if (isBlank(value) || !isBlank(required)) return [value];
    const message = `${quote(textOf(value))} is not sent: FHIR requires ${textOf(name)} beside it, which has no value.`;
    context.warn({ code: 'value-not-sent', message });
    return [];
  },
});

export const flagOrDetail = defineFunction({
  description:
    'For an element that takes either a yes or no or its detail, such as a death or its date. Gives the detail if there is one, and otherwise the yes or no. A no beside a detail gives neither, and a warning.',
  inputs: ['flag', 'detail'],
  outputs: ['flag', 'detail'],
  carries: { flag: 'flag', detail: 'detail' },
  example: { input: [true, '2024-02-17'], output: [undefined, '2024-02-17'] },
  run: (flag, detail, context) => {
    if (isBlank(detail)) return [flag, undefined];
    if (flag !== false) return [undefined, detail];
    const message = `The answer is no, and yet there is ${quote(textOf(detail))}. Neither is sent.`;
    context.warn({ code: 'answers-disagree', message });
    return [];
  },
});
