import { DAMAGED_IDENTIFIER, readIdentifier } from '../fhir/identifiers.js';
import { readElement } from '../fhir/read-element.js';
import type { Locale, Primitive } from '../fhir/read-primitive.js';
import { isBlank, type Reading, type Value } from '../input/value.js';
import type { Assignment, ProgramResource } from '../template/program.js';
import { constantAt } from '../template/trace.js';
import { Refusal, type Scope } from './evaluation.js';
import type { OperandCompiler } from './operands.js';

type Reader = (value: Value) => Reading<Primitive>;

function readerFor({ steps, path }: Assignment, resource: ProgramResource, locale: Locale): Reader {
  if (steps.at(-1)?.key !== 'value' || steps.at(-2)?.type.code !== 'Identifier') {
    return (value) => readElement(value, steps, locale);
  }
  const system = constantAt(resource, path.replace(/value$/, 'system')) ?? '';
  return (value) => {
    const identifier = readIdentifier(value, system);
    return identifier.problem ? identifier : readElement(identifier.value, steps, locale);
  };
}

/**
 * Reads an element's value from the record, as the element's type. What is missing or unreadable refuses the record
 * when it is required, and is otherwise left out, the unreadable with a warning.
 */
export function compileLeaf(
  assignment: Assignment,
  resource: ProgramResource,
  operands: OperandCompiler,
): (scope: Scope) => Primitive | undefined {
  const { operand, section, path } = assignment;
  const get = operands.getter(operand);
  const origin = operands.origin([operand], resource);
  const place = { ...origin.place, path };
  const read = readerFor(assignment, resource, origin.locale);
  const isRequired = section === 'requiredFields';
  const missing = { code: 'required-field-empty', message: `${resource.type}.${path} is required, and has no value.` };
  return (scope) => {
    const value = get(scope);
    if (isBlank(value)) {
      if (isRequired) throw new Refusal(missing, place);
      return undefined;
    }
    const { value: primitive, problem } = read(value);
    if (!problem) return primitive;
    if (isRequired || problem.code === DAMAGED_IDENTIFIER) throw new Refusal(problem, place);
    scope.evaluation.warn(problem, place);
    return undefined;
  };
}
