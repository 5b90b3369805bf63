import { expect, it } from 'vitest';
import { CASES } from '../../scripts/eval/cases.js';
import { decisionOn } from '../../scripts/eval/score.js';

it('at least 40 cases of the evaluation raise a Question that offers their right answer', async () => {
  const decisions = await Promise.all(CASES.map((one) => decisionOn(one)));
  expect(decisions.filter(Boolean).length).toBeGreaterThanOrEqual(40);
});
