import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { browserScreen } from '../../../src/cli/interactive/browser.js';
import { fileScreen } from '../../../src/cli/interactive/files.js';
import { questionScreen } from '../../../src/cli/interactive/questions.js';
import { wrapped } from '../../../src/cli/interactive/screen.js';
import { Form } from '../../../src/decide/form.js';
import { folderWith } from '../../support/files.js';

const SIZE = { columns: 80, rows: 23 };
const NAMES = ['up', 'down', 'left', 'right', 'end', 'enter', 'escape', 'tab', 'erase'];

function after(screen, ...keys) {
  const pressed = keys.flatMap((key) => (NAMES.includes(key) ? key : [...key].map((typed) => ({ typed }))));
  const state = pressed.reduce((so, key) => screen.press(so, key), screen.start);
  return { state, lines: (size = SIZE) => screen.draw(state, size).map(({ text }) => text) };
}

describe('the Questions', () => {
  const question = (id, wording, candidates) => ({
    id,
    kind: 'option',
    field: id,
    row: 2,
    question: wording,
    candidates,
    default: candidates[0],
    why: 'First.',
  });
  const QUESTIONS = [
    question('a', 'Which?', ['x', 'y']),
    question('b', 'And this?', ['x', 'y']),
    question('c', 'Which?', ['x', 'y']),
    question('d', 'Which?', ['y', 'z']),
  ];
  const form = new Form({ dictionary: { rows: [] }, samples: [] });
  const screenOf = (questions) => questionScreen(questions, { title: 'T', form, doubts: new Map([['a', 'No idea.']]) });

  it.each([
    ['accepts and changes', ['enter', 'down', 'enter'], { a: 'x', b: 'y' }],
    ['picks by number', ['2', 'enter', '9', 'enter'], { a: 'y', b: 'x' }],
    ['goes back', ['enter', 'left', 'down', 'enter'], { a: 'y' }],
    ['takes back what was applied to all alike', ['a', 'left', 'down', 'enter'], { a: 'y' }],
    ['skips', ['right', 'enter'], { b: 'x' }],
    ['applies another answer only to the same wording', ['down', 'a'], { a: 'y', c: 'y' }],
    ['applies the recommendation to the same candidates', ['a'], { a: 'x', b: 'x', c: 'x' }],
    ['accepts the rest, but not what was skipped', ['right', 'down', 'r'], { b: 'y', c: 'x', d: 'y' }],
    ['leaves the rest', ['enter', 'l'], { a: 'x' }],
    ['searches', ['/y', 'enter'], { a: 'y' }],
    ['takes letters in a search as text', ['/ral', 'enter'], {}],
  ])('%s', (_, keys, answers) => {
    const { state } = after(screenOf(QUESTIONS), ...keys);
    expect(Object.fromEntries([...state.answers].map(([id, { answer }]) => [id, answer]))).toEqual(answers);
  });

  it.each([23, 11])('keeps the cursor and the keys within %i rows', (rows) => {
    const long = question(
      'a',
      'Which one? '.repeat(40),
      Array.from({ length: 60 }, (_, at) => `choice ${at}`),
    );
    const lines = after(screenOf([long]), 'end').lines({ columns: 80, rows });
    expect(lines.length).toBeLessThanOrEqual(rows);
    expect(lines).toContain('❯ 60. choice 59');
    expect(lines).toContain('Claude was unsure: No idea.');
  });
});

it('the browser searches texts and details, and a q in a search does not close it', () => {
  const items = [
    { text: 'weight', details: ['Quantity in kg'] },
    { text: 'fever', details: ['Condition'] },
  ];
  const screen = browserScreen(['Wrote it.'], [{ name: 'Mapping', items }]);
  const { state, lines } = after(screen, '/qu KG');
  expect(screen.isDone(state)).toBe(false);
  expect(lines()).toContain('❯ weight');
  expect(lines().join()).not.toContain('fever');
  expect(after(screen, '/qu', 'escape', 'down').lines()).toContain('❯ fever');
  expect(screen.isDone(after(screen, '/qu', 'enter', 'q').state)).toBe(true);
});

it('a file is completed through folders, and one that is not there is refused', () => {
  const folder = folderWith({ 'forms/anc.csv': '', 'forms/a.png': '' });
  const screen = fileScreen('T', 'Which?', join(folder, 'f'));
  expect(after(screen, 'tab', 'enter').state.chosen).toBe(join(folder, 'forms/anc.csv'));
  expect(after(screen, 'x', 'enter').lines()).toContain('There is no such file.');
});

it('text is wrapped at spaces, under its label, and marked where it is cut', () => {
  const lines = wrapped('one two three abcdefghijklm end', 13, { label: 'L: ', most: 3 });
  expect(lines.map(({ text }) => text)).toEqual(['L: one two', '   three', '   abcdefghi…']);
});
