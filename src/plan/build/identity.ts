import type { Value } from '../../input/value.js';
import { textOf } from '../../input/value.js';
import { isConstant } from '../../template/constants.js';
import { formatExpression } from '../../template/expression.js';
import type { Program } from '../../template/program.js';
import { callsBehind, operandAt } from '../../template/trace.js';
import type { Identity } from '../mapping.js';
import type { Planning } from '../planning.js';

/** How patients are matched and records named: as in the reference template, where there is one. */
export function planIdentity({ conventions: { reference }, fromReference }: Planning): Identity {
  const patient = reference?.resources.find(({ type }) => type === 'Patient');
  const isFuzzy = patient?.calls.some(({ type }) => type === 'getPatientIdWithFuzzyLogic');
  const mergeWithExistingData = patient ? (patient.definition.mergeWithExistingData ?? false) : true;
  const sourceBase = reference && sourceBaseOf(reference);
  if (patient) {
    fromReference.add(`Patient matching: ${isFuzzy ? 'getPatientIdWithFuzzyLogic' : 'by identifier alone'}.`);
    fromReference.add(`mergeWithExistingData on the Patient: ${mergeWithExistingData}.`);
  }
  if (sourceBase) fromReference.add(`The start of meta.source: ${textOf(sourceBase)}.`);
  return { matching: isFuzzy ? 'fuzzy' : 'identifier', mergeWithExistingData, sourceBase: sourceBase ?? '' };
}

/** The constant that meta.source is, or from which it is made. */
function sourceBaseOf({ resources }: Program): Value {
  const sources = resources.flatMap((resource) => operandAt(resource, 'meta.source') ?? []);
  const operands = [...sources, ...callsBehind(sources).flatMap(({ inputs }) => inputs)];
  const base = operands.find((operand) =>
    operand.kind === 'constant' ? /^\S{2,}$/.test(textOf(operand.value)) : isConstant(operand),
  );
  return base && formatExpression(base);
}
