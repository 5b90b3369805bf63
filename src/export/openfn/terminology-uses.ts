import { textOf, type ValueObject } from '../../input/value.js';
import { constantOf, isConstant } from '../../template/constants.js';
import type { Call, Program } from '../../template/program.js';

/** The functions that consult terminology for a record, and the input that says which. */
const SUBJECTS = new Map<string, TerminologyUse['input']>([
  ['parseQuantity', 'unit'],
  ['parseQuantityAndUnit', 'unit'],
  ['parseCode', 'system'],
]);

export interface TerminologyUse {
  call: Call;
  input: 'unit' | 'system';
  /** Absent when it depends on the record. */
  value?: string;
}

/** The units and code systems against which a template reads its records. A job holds no others. */
export function terminologyUses({ resources }: Program, settings: ValueObject): TerminologyUse[] {
  return resources
    .flatMap(({ calls }) => calls)
    .flatMap((call) => {
      const input = SUBJECTS.get(call.type);
      const operand = input && call.function && call.inputs[call.function.inputs.indexOf(input)];
      if (!input || !operand) return [];
      return { call, input, value: isConstant(operand) ? textOf(constantOf(operand, settings)) : undefined };
    });
}
