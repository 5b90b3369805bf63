import { canonicalSystem, systemLabels } from '../../fhir/terminology/systems.js';
import { textOf, type ValueObject } from '../../input/value.js';
import { constantOf, isConstant } from '../../template/constants.js';
import type { Call, Program } from '../../template/program.js';

const CODE_READERS = ['parseCode', 'parseCoding'];

/** The calls that hold a record's code to a system. `system` is absent when the record gives that too. */
export function codeReadings({ resources }: Program, settings: ValueObject): { call: Call; system?: string }[] {
  return resources
    .flatMap(({ calls }) => calls)
    .filter(({ type }) => CODE_READERS.includes(type))
    .map((call) => {
      const operand = call.inputs[call.function?.inputs.indexOf('system') ?? -1];
      return { call, system: operand && isConstant(operand) ? textOf(constantOf(operand, settings)) : undefined };
    });
}

/** The code systems that a job must hold. A record may name any that has a label. */
export function systemsRead(program: Program, settings: ValueObject): string[] {
  return codeReadings(program, settings).flatMap(
    ({ system }) => system ?? systemLabels().flatMap((label) => canonicalSystem(label) ?? []),
  );
}
