import { allNotEmpty } from '../functions/guards.js';
import type { Value } from '../input/value.js';
import type { Operand, ProgramResource } from '../template/program.js';
import { AnswerCache, settlingField } from './answers.js';
import type { Scope } from './evaluation.js';
import type { OperandCompiler, OperandReader } from './operands.js';

/** A value that decides whether, or how often, a resource is made. */
export type Condition = Pick<OperandReader, 'valueIn'>;

/** A condition that one field settles, and that is worked out once for each answer. */
class AnsweredCondition extends AnswerCache<Value> implements Condition {
  constructor(
    field: string,
    private readonly source: OperandReader,
  ) {
    super(field);
  }

  valueIn(scope: Scope): Value {
    return this.get(scope.evaluation) ?? this.keep(scope.evaluation, this.source.valueIn(scope) ?? '');
  }
}

export function compileCondition(operand: Operand, resource: ProgramResource, operands: OperandCompiler): Condition {
  const source = operands.source(operand);
  const field = settlingField(operand.producer?.call, resource);
  return field === undefined ? source : new AnsweredCondition(field, source);
}

/** A keyField that only joins conditions is taken apart, which spares a call for every second resource. */
export function keyParts(keyField: Operand | undefined, resource: ProgramResource): Operand[] {
  const call = keyField?.producer?.call;
  if (call?.function === allNotEmpty && call.owner === resource) return call.inputs;
  return keyField ? [keyField] : [];
}
