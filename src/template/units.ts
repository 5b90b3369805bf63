import { isQuantity } from '../fhir/definitions.js';
import { isConstant } from './constants.js';
import type { Assignment, ProgramResource } from './program.js';
import { fieldsBehind } from './trace.js';

const UNIT_PARTS = ['unit', 'system', 'code'];

export function isUnitPart({ steps }: Assignment): boolean {
  const [parent, leaf] = [steps.at(-2), steps.at(-1)];
  return parent !== undefined && UNIT_PARTS.includes(leaf?.key ?? '') && isQuantity(parent.type);
}

/** The parts of a unit that do not depend on their number, where that number may be missing. */
export function unguardedUnits({ assignments, forEach }: ProgramResource): { unit: Assignment; number: Assignment }[] {
  return assignments.flatMap((unit) => {
    if (!isUnitPart(unit)) return [];
    const number = assignments.find(({ path }) => path === unit.path.replace(/\w+$/, 'value'));
    if (!number || number.section === 'requiredFields' || isConstant(number.operand)) return [];
    const measured = fieldsBehind(number.operand, forEach);
    const guardedBy = fieldsBehind(unit.operand, forEach);
    const isGuarded = unit.operand.kind === 'generated' && measured.every((field) => guardedBy.includes(field));
    return isGuarded ? [] : [{ unit, number }];
  });
}
