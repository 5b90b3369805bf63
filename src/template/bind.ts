import { groupBy } from '../collections.js';
import type { FunctionTable } from '../functions/define.js';
import { isWithin } from '../input/cells.js';
import { slug, UniqueNames } from '../input/names.js';
import { textOf, type Value } from '../input/value.js';
import { assignmentsOf, isReferenceLeaf } from './assignments.js';
import { outputName, parseExpression } from './expression.js';
import type { Call, Operand, Output, Program, ProgramResource } from './program.js';
import { defaultRecordKeys, writtenRecordKeys } from './record-key.js';
import type { ResourceDefinition, Template } from './schema.js';
import { callsBehind, hasOwnList, onceForEach, operandAt } from './trace.js';
import { unchangedResources } from './unchanged.js';

/** A template never changes once it is made, and a regeneration asks for each in several stages. */
const bound = new WeakMap<Template, { functions: FunctionTable; program: Program }>();

/**
 * Looks up every name in a template. It never fails: `checkProgram` reports what was not found. Resources that have not
 * changed since `earlier` stay the same objects, so that all that has been worked out about them still holds.
 */
export function bindTemplate(template: Template, functions: FunctionTable, earlier?: Template): Program {
  const last = bound.get(template);
  if (last?.functions === functions) return last.program;
  const kept = earlier && unchangedResources(bindTemplate(earlier, functions), template);
  const program = bindAround(template, functions, kept ?? []);
  bound.set(template, { functions, program });
  return program;
}

/** A program that shares no object with any other, for a merge, which tells its sides by their objects. */
export const bindApart = (template: Template, functions: FunctionTable): Program => bindAround(template, functions, []);

/** The indexes of one resource's calls lie within such a span, so that a call more or less moves no other's. */
const CALL_SPAN = 2 ** 20;

function bindAround(template: Template, functions: FunctionTable, unchanged: Iterable<ProgramResource>): Program {
  const kept = new Map(Array.from(unchanged, (resource) => [resource.index, resource]));
  const given = template.resources.flatMap(({ fullUrl }) => fullUrl ?? []);
  const names = new UniqueNames('-', given);
  const resources = template.resources.map(
    (definition, index) => kept.get(index) ?? outline(definition, index, names, functions),
  );
  const fresh = resources.filter(({ index }) => !kept.has(index));
  const bind = operandBinder(resources);
  for (const resource of fresh) {
    const { definition, calls, index } = resource;
    for (const [position, call] of calls.entries()) {
      call.inputs = (definition.extraLogics?.[position]?.input ?? []).map((input) => bind(input, call.index, resource));
    }
    const bindHere = (value: Value): Operand => bind(value, (index + 1) * CALL_SPAN, resource);
    resource.keyField = definition.keyField ? bindHere(definition.keyField) : undefined;
    resource.patches = definition.patches ? bindHere(definition.patches) : undefined;
    resource.forEach = definition.forEach ? bindHere([definition.forEach].flat().at(-1)) : undefined;
    resource.assignments = assignmentsOf(definition, bindHere);
  }
  linkReferences(fresh, resources);
  const written = writtenRecordKeys(template)?.map((parts) => parts.map((part) => bind(part, 0)));
  const skipWhen = template.skipWhen ? bind(template.skipWhen, 0) : undefined;
  return { template, resources, recordKeys: written ?? defaultRecordKeys(resources), skipWhen };
}

/** A resource and its calls, as yet without operands. */
function outline(
  definition: ResourceDefinition,
  index: number,
  names: UniqueNames,
  functions: FunctionTable,
): ProgramResource {
  const { resourceType, fullUrl, extraLogics = [] } = definition;
  const name = fullUrl || names.claim(`urn:uuid:${slug(resourceType)}`);
  const owner: ProgramResource = { index, name, type: resourceType, definition, calls: [], assignments: [] };
  const outermost = parseExpression([definition.forEach].flat()[0]);
  if (outermost.kind === 'field') owner.repeat = outermost.name;
  owner.calls = extraLogics.map(({ type, output = [] }, position): Call => {
    const outputs = output.map(outputName);
    return { index: index * CALL_SPAN + position, owner, type, function: functions.get(type), inputs: [], outputs };
  });
  return owner;
}

/** Each output is one object, also in the programs that take its resource over. */
const outputsOf = onceForEach(({ calls }: ProgramResource): readonly Output[] =>
  calls.flatMap((call) => call.outputs.map((_, position) => ({ call, position }))),
);

type Binder = (value: Value, beforeCall: number, reader?: ProgramResource) => Operand;

/**
 * A generated value comes from the nearest call before its reader, or else from the first one after it. The values
 * of a resource with `forEach` are its own, or else shared within its repeat.
 */
function operandBinder(resources: ProgramResource[]): Binder {
  const outputs = resources.flatMap(outputsOf);
  const producers = groupBy(outputs, ({ call, position }) => call.outputs[position]);
  return (value, beforeCall, reader) => {
    const expression = parseExpression(value);
    if (expression.kind !== 'generated') return expression;
    const named: Output[] = producers.get(expression.name) ?? [];
    const visible = named.filter(
      ({ call: { owner } }) => owner === reader || (!hasOwnList(owner) && isWithin(reader?.repeat, owner.repeat)),
    );
    // A template's own keys need a place for their calls even when every resource has a forEach.
    if (!reader) visible.push(...named.filter(({ call }) => !readsItem(call)));
    const producer = visible.findLast(({ call }) => call.index < beforeCall) ?? visible[0];
    return { kind: expression.kind, name: expression.name, producer };
  };
}

function readsItem(call: Call): boolean {
  const { repeat } = call.owner;
  return [call, ...callsBehind(call.inputs)]
    .flatMap(({ inputs }) => inputs)
    .some(
      (input) =>
        input.kind === 'item' || (input.kind === 'field' && repeat !== undefined && isWithin(input.name, repeat)),
    );
}

function linkReferences(referrers: ProgramResource[], resources: ProgramResource[]): void {
  const byName = new Map(resources.map((resource) => [resource.name, resource]));
  const patients = resources.filter(({ type }) => type === 'Patient');
  for (const assignment of referrers.flatMap(({ assignments }) => assignments)) {
    const { steps, operand } = assignment;
    if (!isReferenceLeaf(steps)) continue;
    if (operand.kind === 'constant') assignment.target = byName.get(textOf(operand.value));
    else assignment.target = patients.find((patient) => isReferenceTo(operand, patient));
  }
}

/** A reference made by `returnPatientReference` from the value that is also the Patient's id. */
function isReferenceTo({ producer }: Operand, patient: ProgramResource): boolean {
  if (producer?.call.type !== 'returnPatientReference' || producer.position !== 0) return false;
  const [given] = producer.call.inputs;
  const id = operandAt(patient, 'id');
  if (!id) return given?.producer?.call.owner === patient;
  if (id.kind === 'field') return given?.kind === 'field' && given.name === id.name;
  return id.producer !== undefined && given?.producer === id.producer;
}
