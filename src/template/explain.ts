import { codeElement, subjectElement } from '../fhir/resource-types.js';
import type { Coding } from '../fhir/structure.js';
import { conditionsOn, describeCondition, statedConditionsOf } from './conditions.js';
import type { Operand, Program, ProgramResource } from './program.js';
import { callsBehind, conditionsOf, constantAt, fieldsBehind, flowsOf, readersByField } from './trace.js';

/** What one resource does with a field. */
export interface Use {
  resource: string;
  resourceType: string;
  coding?: Coding;
  /** The elements that hold the field's value, each with the functions that it passes. */
  elements: { path: string; required: boolean; via: string[]; unit?: string; when?: string }[];
  /** The conditions under which alone the resource is sent. */
  conditions: string[];
  /** Other elements that depend on it. */
  influences: string[];
  /** Whether the field decides that the resource exists, or how often. */
  decides: boolean;
  /** Whether the resource has it only as part of its patient, its visit or its ids. */
  isIncidental: boolean;
}

function codingOf(resource: ProgramResource, path: string): Coding | undefined {
  const component = /^component\.\d+\./.exec(path)?.[0] ?? '';
  const at = `${component}${codeElement(resource.type)?.key}.coding.0`;
  const [system, code, display] = ['system', 'code', 'display'].map((part) => constantAt(resource, `${at}.${part}`));
  return system && code ? { system, code, display } : undefined;
}

function unitBeside({ assignments }: ProgramResource, path: string): string | undefined {
  if (!/Quantity\.value$/.test(path)) return undefined;
  const code = assignments.find((other) => other.path === path.replace(/value$/, 'code'))?.operand;
  const unit = code?.producer?.call.type === 'addValueIfNotEmpty' ? code.producer.call.inputs[1] : code;
  return unit?.kind === 'constant' ? String(unit.value) : undefined;
}

function useBy(resource: ProgramResource, field: string): Use {
  const { name, type, assignments, forEach } = resource;
  const flows = flowsOf(resource).filter((flow) => flow.field === field);
  const elements = flows.map(({ assignment: { path, section }, via }) => ({
    path,
    required: section === 'requiredFields',
    via: via.map((call) => call.type),
    unit: unitBeside(resource, path),
    when:
      conditionsOn(via)
        .map((condition) => describeCondition(condition))
        .join(' and ') || undefined,
  }));
  const dependent = assignments.filter(({ operand }) => fieldsBehind(operand, forEach).includes(field));
  // The resource that first reads a field has the calls on it; the others reuse what those give.
  const reads = (operand: Operand): boolean => operand.kind === 'field' && operand.name === field;
  const own = dependent
    .filter(({ steps }) => steps[0]?.key !== subjectElement(type)?.key)
    .map(({ operand }) => operand);
  const direct = [...own, ...conditionsOf(resource)];
  const ownInputs = callsBehind(direct).flatMap(({ owner, inputs }) => (owner === resource ? inputs : []));
  return {
    resource: name,
    resourceType: type,
    coding: codingOf(resource, elements[0]?.path ?? ''),
    elements,
    conditions: statedConditionsOf(resource).map((condition) => describeCondition(condition)),
    influences: dependent.map(({ path }) => path).filter((path) => !elements.some((element) => element.path === path)),
    decides: fieldsBehind(conditionsOf(resource), forEach).includes(field),
    isIncidental: ![...direct, ...ownInputs].some(reads),
  };
}

/** Every resource whose content or existence depends on a field. */
export function usesOf(program: Program, field: string): Use[] {
  return (readersByField(program).get(field) ?? []).map((resource) => useBy(resource, field));
}
