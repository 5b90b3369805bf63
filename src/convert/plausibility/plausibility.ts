import type { Problem } from '../../finding.js';
import { isBlank } from '../../input/value.js';
import type { Entry } from '../entry.js';
import type { Evaluation, Instance, Scope } from '../evaluation.js';
import type { OperandCompiler } from '../operands.js';
import { AmountProbe } from './amounts.js';
import { compileDateCheck } from './dates.js';
import { compileMarkCheck } from './marks.js';
import type { PressurePair } from './pressures.js';
import { pairPressures, swappedPressures } from './pressures.js';
import { withhold } from './withholding.js';

/**
 * Compiles the checks that a record's numbers and dates can be true. They go by the codes, units and elements of the
 * Bundle, so they hold for any template. A number that is impossible is taken out of its entry.
 */
export function compilePlausibility(operands: OperandCompiler): (evaluation: Evaluation, entries: Entry[]) => void {
  const context = { operands };
  const amounts = operands.program.resources.flatMap((resource) => AmountProbe.allIn(resource, context));
  const pairs = pairPressures(amounts);
  const checkDates = compileDateCheck(context);
  const checkMarks = compileMarkCheck(amounts, context);
  const varying = amounts.filter(({ variesByRecord }) => variesByRecord);
  return (evaluation, entries) => {
    let verdicts: AmountVerdict[] | undefined;
    for (const probe of amounts) {
      for (const instance of probe.number.instancesIn(evaluation)) {
        const problem = probe.problemIn(instance.scope);
        if (problem) verdicts = [...(verdicts ?? []), { probe, instance, problem }];
      }
    }
    for (const pair of pairs) {
      for (const { scope } of pair[0].number.instancesIn(evaluation)) {
        const problem = swappedPressures(pair, scope);
        if (problem) verdicts = withSwap(verdicts ?? [], pair, scope, problem);
      }
    }
    for (const probe of varying) {
      for (const instance of probe.number.instancesIn(evaluation)) checkVarying(probe, instance, entries);
    }
    if (verdicts) carryOut(verdicts, evaluation, entries);
    checkMarks(evaluation);
    checkDates(evaluation);
  };
}

/** Where the record gives the code or the unit, the template cannot see to it that they fit the value. */
function checkVarying(probe: AmountProbe, instance: Instance, entries: Entry[]): void {
  const { scope } = instance;
  if (isBlank(probe.number.valueIn(scope))) {
    const isAbsent = ({ uuid, json }: Entry): boolean => uuid === instance.uuid && json.includes('"dataAbsentReason"');
    if (probe.prefix === '' && probe.isRequiredIn(scope) && entries.some(isAbsent)) withhold(entries, probe, instance);
    return;
  }
  const problem = probe.unitProblemIn(scope);
  if (problem) scope.evaluation.warn(problem, probe.number.place, scope);
}

interface AmountVerdict {
  probe: AmountProbe;
  instance: Instance;
  problem: Problem;
}

/** A pressure that is impossible by itself says nothing against the other. Otherwise their order is all that is said. */
function withSwap(verdicts: AmountVerdict[], pair: PressurePair, scope: Scope, problem: Problem): AmountVerdict[] {
  const isOfPair = ({ probe, instance }: AmountVerdict): boolean => pair.includes(probe) && instance.scope === scope;
  if (verdicts.some((verdict) => isOfPair(verdict) && verdict.problem.withheld)) return verdicts;
  const both = pair.flatMap((probe) =>
    probe.number
      .instancesIn(scope.evaluation)
      .flatMap((instance) => (instance.scope === scope ? { probe, instance, problem } : [])),
  );
  return [...verdicts.filter((verdict) => !isOfPair(verdict)), ...both];
}

function carryOut(verdicts: readonly AmountVerdict[], evaluation: Evaluation, entries: Entry[]): void {
  // A function of the template may have said that the same value is sent.
  for (const { probe, problem } of verdicts) evaluation.withdraw(problem.code, probe.number.field);
  for (const { probe, instance, problem } of verdicts) {
    evaluation.warn(problem, probe.number.place, instance.scope);
    if (problem.withheld) withhold(entries, probe, instance);
  }
}
