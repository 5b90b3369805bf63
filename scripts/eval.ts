/**
 * Scores learning, the search for codes and the defaults on the ambiguous cases, and Claude too when ANTHROPIC_API_KEY
 * is set. Its one argument, which may be left out, is the folder of outside data.
 */
import { claudeFor } from '../src/agent/consult.js';
import { usageRows } from '../src/cli/claude.js';
import { formatFindings } from '../src/cli/findings.js';
import { EXIT, printLines } from '../src/cli/outcome.js';
import { table } from '../src/cli/summary.js';
import { groupBy } from '../src/collections.js';
import type { Decision } from '../src/decide/decisions.js';
import { openProject } from '../src/project/project.js';
import { CASES, type Case } from './eval/cases.js';
import { evaluateCodes } from './eval/codes.js';
import { evaluateLearning } from './eval/learning.js';
import { decisionOn } from './eval/score.js';

type Result = Case & { decision: Decision };

printLines(process.stdout, [...(await evaluateLearning()), '', ...(await evaluateCodes(process.argv[2])), '']);

const claude = claudeFor(await openProject(), {});
const results: Result[] = [];
for (const one of CASES) {
  const decision = await decisionOn(one, claude);
  if (decision) results.push({ ...one, decision });
  else printLines(process.stderr, [`Not scored, since the planner does not ask: ${one.rows.at(-1)}`]);
}

const failures = claude?.findings.filter(({ code }) => code === 'claude-failed') ?? [];
const byClaude = ({ decision }: Result): boolean => decision.by === 'claude';
const isRight = ({ decision, right }: Result): boolean => decision.answer === right;
const columns: Record<string, (result: Result) => boolean> = {
  Cases: () => true,
  'Default right': ({ decision, right }) => decision.default === right,
  // After a failure Claude is asked nothing more, and a score would be mostly the defaults'.
  ...(claude &&
    failures.length === 0 && {
      'Claude right': (result) => byClaude(result) && isRight(result),
      'Claude wrong': (result) => byClaude(result) && !isRight(result),
      'Left open': (result) => !byClaude(result),
      'Right in the end': isRight,
    }),
};

const groups = [...groupBy(results, ({ kind }): string => kind), ['all', results] as const];
const rows = groups.map(([kind, alike]) => [
  kind,
  ...Object.values(columns).map((test) => `${alike.filter(test).length}`),
]);
printLines(process.stdout, [
  ...table([['Kind', ...Object.keys(columns)], ...rows], ''),
  '',
  ...(claude ? table(usageRows(claude.usage), '') : ['Claude was not scored: ANTHROPIC_API_KEY is not set.']),
  ...formatFindings(failures),
]);
if (failures.length > 0) process.exitCode = EXIT.serviceFailed;
