import { stringify } from 'lossless-json';
import { valuesAt } from '../../fhir/paths.js';
import { DATA_ABSENT_REASON } from '../../fhir/terminology/systems.js';
import type { Problem } from '../../finding.js';
import { parseJson } from '../../input/json.js';
import { isObject, listOf, type ValueObject } from '../../input/value.js';
import type { Entry } from '../entry.js';
import type { Evaluation, Instance, Scope } from '../evaluation.js';
import type { OperandCompiler } from '../operands.js';
import { AmountProbe } from './amounts.js';
import { compileDateCheck } from './dates.js';
import type { PressurePair } from './pressures.js';
import { pairPressures, swappedPressures } from './pressures.js';

/** The Observation with a reason in place of one number. */
function withoutAmount(json: string, probe: AmountProbe, { scope }: Instance): string {
  const dataAbsentReason = {
    coding: [{ system: DATA_ABSENT_REASON, code: 'error', display: 'Error' }],
    text: probe.writtenIn(scope),
  };
  const without = (holder: ValueObject): ValueObject =>
    Object.fromEntries(
      Object.entries(holder).map(([key, value]) =>
        key === probe.key ? ['dataAbsentReason', dataAbsentReason] : [key, value],
      ),
    );
  const resource = parseJson(json) as ValueObject;
  if (probe.prefix === '') return stringify(without(resource)) as string;
  // Components without a value drop out, so this one is known by its code.
  const isMeant = (component: ValueObject): boolean =>
    valuesAt(component, 'code.coding.code').includes(probe.codeIn(scope));
  const component = listOf(resource.component).map((it) => (isObject(it) && isMeant(it) ? without(it) : it));
  return stringify({ ...resource, component }) as string;
}

/**
 * Compiles the checks that a record's numbers and dates can be true. They go by the codes, units and elements of the
 * Bundle, so they hold for any template. A number that is impossible is taken out of its entry.
 */
export function compilePlausibility(operands: OperandCompiler): (evaluation: Evaluation, entries: Entry[]) => void {
  const context = { operands };
  const amounts = operands.program.resources.flatMap((resource) => AmountProbe.allIn(resource, context));
  const pairs = pairPressures(amounts);
  const checkDates = compileDateCheck(context);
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
    if (verdicts) carryOut(verdicts, evaluation, entries);
    checkDates(evaluation);
  };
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
    const at = problem.withheld ? entries.findIndex(({ uuid }) => uuid === instance.uuid) : -1;
    const entry = entries[at];
    if (entry) entries[at] = { ...entry, json: withoutAmount(entry.json, probe, instance) };
  }
}
