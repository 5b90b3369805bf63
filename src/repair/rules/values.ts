/** Repair rules for the way that a measurement is handled. */
import { DIASTOLIC, SYSTOLIC } from '../../fhir/terminology/measures.js';
import type { Value } from '../../input/value.js';
import { formatExpression, fromField, fromGenerated } from '../../template/expression.js';
import type { Assignment } from '../../template/program.js';
import { callsBehind, constantAt, type Flow, flowsOf, operandsOf } from '../../template/trace.js';
import { isUnitPart, unguardedUnits } from '../../template/units.js';
import { assignmentAt, assignmentsWithin, type Fault, isVitalSign, type RepairRule } from './rule.js';

/** An Observation's value or dataAbsentReason: the component that it is in, if any, and the element. */
const OBSERVED = /^(component\.\d+\.)?(value[A-Z]\w*|dataAbsentReason)/;

function guard({ patch, resource }: Fault, unit: Assignment, number: Assignment): void {
  const written = patch.replace(unit, (value) => (unit.section === 'optionalFields' ? [[unit.path, value]] : []));
  if (written === undefined) return;
  const name = `${resource.name}_${unit.steps.at(-1)?.key}`;
  patch.add(
    'optionalFields',
    unit.path,
    patch.compute('addValueIfNotEmpty', [formatExpression(number.operand), written], name),
  );
}

export const guardUnit: RepairRule = (fault) => {
  const found = unguardedUnits(fault.resource).find(({ unit }) => unit.path === fault.finding.path);
  if (!found) return undefined;
  guard(fault, found.unit, found.number);
  return 'The unit now passes through addValueIfNotEmpty.';
};

/** A missing measurement must not cost the whole record. Any other required field is its author's choice. */
export const makeOptional: RepairRule = (fault) => {
  const { resource, patch, finding } = fault;
  const [element, component = ''] = OBSERVED.exec(finding.path ?? '') ?? [];
  if (resource.type !== 'Observation' || element === undefined) return undefined;
  const required = resource.assignments.filter(({ path, section }) => {
    const observed = OBSERVED.exec(path);
    return section === 'requiredFields' && observed && (observed[1] ?? '') === component;
  });
  const number = required.find(({ path }) => path === `${component}valueQuantity.value`);
  for (const assignment of required) {
    if (!number || !isUnitPart(assignment) || assignment.operand.kind === 'generated')
      patch.move(assignment, 'optionalFields');
  }
  const units = number ? assignmentsWithin(resource, `${component}valueQuantity`).filter(isUnitPart) : [];
  for (const unit of units) if (number && unit.operand.kind !== 'generated') guard(fault, unit, number);
  return `${element} is now optional, so a record without it is still sent.`;
};

function flowAt(fault: Fault): Flow | undefined {
  const assignment = assignmentAt(fault);
  return flowsOf(fault.resource).find(
    (flow) => flow.assignment === assignment && flow.via.every(({ owner }) => owner === fault.resource),
  );
}

/** Follows words-in-numeric in the shipped defaults: what the records hold is sent as text. */
export const sendAsText: RepairRule = (fault) => {
  const { resource, patch, program } = fault;
  const flow = flowAt(fault);
  const [element, component = ''] = OBSERVED.exec(flow?.assignment.path ?? '') ?? [];
  if (!flow || resource.type !== 'Observation' || element === undefined) return undefined;
  if (isVitalSign(resource)) return keepAsReason(fault, flow, component);
  const handler = flow.via.find(({ type }) => type.startsWith('handle'));
  if (handler) patch.editCall(handler, { type: 'handleValueOrDataAbsentReason', input: [fromField(flow.field)] });
  const text: Value = handler ? fromGenerated(handler.outputs[0] ?? '') : fromField(flow.field);
  const removed = assignmentsWithin(resource, element);
  for (const assignment of removed) {
    patch.replace(assignment, () => (assignment === flow.assignment ? [[`${component}valueString`, text]] : []));
  }
  const kept = program.resources
    .flatMap(operandsOf)
    .filter((operand) => !removed.some((gone) => gone.operand === operand));
  const needed = callsBehind(kept);
  for (const call of callsBehind(removed.map(({ operand }) => operand))) {
    if (call.owner === resource && call !== handler && !needed.includes(call)) patch.dropCall(call);
  }
  return `${flow.field} is now sent as valueString.`;
};

/** R4's profile of a vital sign allows no text for a value. */
function keepAsReason({ resource, patch }: Fault, { field, assignment }: Flow, component: string): string {
  const inputs = [fromField(field), formatExpression(assignment.operand)];
  patch.add(
    'optionalFields',
    `${component}dataAbsentReason.text`,
    patch.compute('keepUnreadText', inputs, `${resource.name}_unread`),
  );
  return `Words in ${field} are now kept as the text of its dataAbsentReason.`;
}

const PRESSURE_PARSERS = new Map([
  [SYSTOLIC.code, 'parseSystolicBP'],
  [DIASTOLIC.code, 'parseDiastolicBP'],
]);

/** The code beside each number says which of the two pressures it is. */
export const splitPressure: RepairRule = ({ resource, patch, finding }) => {
  const flows = flowsOf(resource).filter(({ field }) => field === finding.field);
  const parsers = flows.map(({ assignment, via }) => {
    const code = constantAt(resource, `${OBSERVED.exec(assignment.path)?.[1] ?? ''}code.coding.0.code`);
    const isOwn = via.every(
      (call) => call.owner === resource && flows.filter((flow) => flow.via.includes(call)).length === 1,
    );
    return isOwn ? PRESSURE_PARSERS.get(code ?? '') : undefined;
  });
  if (parsers.includes(undefined)) return undefined;
  for (const [position, { field, assignment, via }] of flows.entries()) {
    const number = patch.compute(parsers[position] as string, [fromField(field)], `${resource.name}_reading`);
    const [first] = via;
    if (first) patch.editCall(first, { input: [number, ...first.inputs.slice(1).map(formatExpression)] });
    else patch.replace(assignment, () => [[assignment.path, number]]);
  }
  return `${finding.field} now passes through ${parsers.join(' and ')}.`;
};
