import { render } from 'ink-testing-library';
import { createElement } from 'react';
import { expect, it, vi } from 'vitest';
import { ReviewScreen } from '../../src/cli/interactive/review.js';

const item = (message) => [{ changes: [{ kind: 'code', message, breaking: false, fields: ['tb'], resources: [] }] }];
const ballot = {
  title: 'Change?',
  items: [item('first\u001b[2J'), item('second'), item('third')],
  answers: [
    { key: 'y', label: 'accept' },
    { key: 'n', label: 'reject' },
  ],
};

it.each([
  [
    ['y', 'n', 'y'],
    [true, false, true],
  ],
  [
    ['y', '\u001b[D', 'n', 'x', 'Y'],
    [false, true, true],
  ],
  [['nyn'], [false, true, false]],
  [['y', 'q'], undefined],
])('the keys %j answer %j', async (keys, answers) => {
  const onEnd = vi.fn();
  const { stdin, lastFrame, unmount } = render(createElement(ReviewScreen, { ballot, onEnd }));
  await vi.waitUntil(() => stdin.listenerCount('readable') > 0, 30_000);
  expect(lastFrame()).toContain('~ tb: first\\u001b[2J');
  for (const key of keys) stdin.write(key);
  await vi.waitUntil(() => onEnd.mock.calls.length > 0, 30_000);
  unmount();
  expect(onEnd.mock.calls.map(([given]) => given)).toEqual([answers]);
});
