import { describe, expect, it, vi } from 'vitest';
import { memoised } from '../../src/functions/memo.js';

describe('a memoised reader', () => {
  const readsOf = (answers) => {
    const read = vi.fn(() => false);
    answers.forEach(memoised(read));
    return read.mock.calls.map(([answer]) => answer);
  };

  it('reads an answer once, and tells a number from its text', () => {
    expect(readsOf(['Tidak', 1, '1', 'Tidak', 1])).toEqual(['Tidak', 1, '1']);
  });

  it('keeps neither a list, which may change, nor a long text', () => {
    const [list, long] = [['a'], 'x'.repeat(1000)];
    expect(readsOf([list, list, long, long])).toHaveLength(4);
  });

  it('forgets, so that its memory does not grow with the records', () => {
    const many = Array.from({ length: 5000 }, (_, at) => at);
    expect(readsOf([...many, 0])).toHaveLength(5001);
  });
});
