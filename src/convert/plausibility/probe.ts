import { subjectElement } from '../../fhir/resource-types.js';
import type { Place } from '../../finding.js';
import type { Value } from '../../input/value.js';
import type { Operand, ProgramResource } from '../../template/program.js';
import { fieldsBehind, isCondition, operandAt } from '../../template/trace.js';
import { type Condition, compileCondition } from '../conditions.js';
import type { Evaluation, Instance, Scope } from '../evaluation.js';
import type { OperandCompiler } from '../operands.js';

export interface ProbeContext {
  operands: OperandCompiler;
}

const NONE: readonly Instance[] = [];

/** The Patient of the template that a resource is about. */
export const patientOf = ({ assignments, type }: ProgramResource): ProgramResource | undefined =>
  assignments.find(({ steps, target }) => target?.type === 'Patient' && steps[0]?.key === subjectElement(type)?.key)
    ?.target;

/** Reads what a record gives one element, without parsing the resource. */
export class Probe {
  readonly place: Place;
  private readonly reader: Condition;

  private constructor(
    readonly resource: ProgramResource,
    readonly field: string,
    operand: Operand,
    { operands }: ProbeContext,
  ) {
    this.place = { field, resource: resource.name };
    this.reader = compileCondition(operand, resource, operands);
  }

  /** Nothing when no field fills the element. */
  static at(resource: ProgramResource, path: string, context: ProbeContext): Probe | undefined {
    const operand = operandAt(resource, path);
    const [field] = fieldsBehind(operand ?? [], resource.forEach, isCondition);
    return operand && field !== undefined ? new Probe(resource, field, operand, context) : undefined;
  }

  instancesIn(evaluation: Evaluation): readonly Instance[] {
    return evaluation.instances[this.resource.index] ?? NONE;
  }

  valueIn(scope: Scope): Value {
    return this.reader.valueIn(scope);
  }
}
