import { remember, unique } from '../collections.js';
import { textOf } from '../input/value.js';
import type { Assignment, Call, Operand, Program, ProgramResource } from './program.js';

const assignmentsByPath = onceForEach(
  ({ assignments }: ProgramResource) => new Map(assignments.toReversed().map((it) => [it.path, it])),
);

/** Of two for one element, the first. */
export const assignmentAt = (resource: ProgramResource, path: string): Assignment | undefined =>
  assignmentsByPath(resource).get(path);

export const operandAt = (resource: ProgramResource, path: string): Operand | undefined =>
  assignmentAt(resource, path)?.operand;

export function constantAt(resource: ProgramResource, path: string): string | undefined {
  const operand = operandAt(resource, path);
  return operand?.kind === 'constant' ? textOf(operand.value) : undefined;
}

/** Whether a resource is made for a list that a function gives, and not only for the items of a repeat. */
export function hasOwnList({ definition: { forEach }, repeat }: ProgramResource): boolean {
  return Array.isArray(forEach) || (Boolean(forEach) && repeat === undefined);
}

/** The operands that decide whether, and how often, a resource is made. */
export function conditionsOf({ keyField, patches, forEach }: ProgramResource): Operand[] {
  return [keyField, patches, forEach].filter((operand) => operand !== undefined);
}

/** The operands that a resource reads itself, outside its calls. */
export const operandsOf = onceForEach((resource: ProgramResource): readonly Operand[] => [
  ...conditionsOf(resource),
  ...resource.assignments.map(({ operand }) => operand),
]);

/** The operands that a template reads for the record as a whole. */
export function recordOperands({ recordKeys, skipWhen }: Program): Operand[] {
  return [...recordKeys.flat(), ...(skipWhen ? [skipWhen] : [])];
}

/** Whether an operand is the verdict of a condition, which a dictionary's `when` gives. */
export const isCondition = ({ producer }: Operand): boolean => producer?.call.function?.outputs[0] === 'holds';

/** Every operand that is written in a resource. */
export const operandsWithin = onceForEach((resource: ProgramResource): readonly Operand[] => [
  ...resource.calls.flatMap(({ inputs }) => inputs),
  ...operandsOf(resource),
]);

/** The names of the fields, settings, items or generated values that are written in a resource. */
export function namesOfKind(kind: Exclude<Operand['kind'], 'constant'>, resource: ProgramResource): string[] {
  const names: string[] = [];
  for (const operand of operandsWithin(resource)) if (operand.kind === kind) names.push(operand.name);
  return names;
}

/** The fields on which a resource's content or existence depends. */
export const fieldsReadBy = onceForEach((resource: ProgramResource): readonly string[] =>
  fieldsBehind(operandsOf(resource), resource.forEach),
);

/** The same, without those that only its conditions read. */
export const fieldsSentBy = onceForEach(
  (resource: ProgramResource): ReadonlySet<string> =>
    new Set(fieldsBehind(operandsOf(resource), resource.forEach, isCondition)),
);

/** The calls that must run for these operands, each after those that it needs. Safe on a cycle. */
export function callsBehind(operands: readonly Operand[]): Call[] {
  const seen = new Set<Call>();
  const ordered: Call[] = [];
  const visit = ({ producer }: Operand): void => {
    if (!producer || seen.has(producer.call)) return;
    seen.add(producer.call);
    producer.call.inputs.forEach(visit);
    ordered.push(producer.call);
  };
  operands.forEach(visit);
  return ordered;
}

type OperandTest = (operand: Operand) => boolean;

/**
 * The record's fields on which the operands depend, first input first. `list` is the reader's `forEach`. Nothing behind
 * an operand for which `isPassedOver` holds is counted. That must be a constant, since results are kept by it.
 */
export function fieldsBehind(
  operands: Operand | readonly Operand[],
  list?: Operand,
  isPassedOver?: OperandTest,
): string[] {
  const inputs = 'kind' in operands ? recordInputs(operands, isPassedOver) : inputsOfAll(operands, isPassedOver);
  const ofList = list && inputs.includes(AN_ITEM) ? fieldsBehind(list) : [];
  if (ofList.length === 0) return inputs.filter((input) => input !== AN_ITEM);
  return unique(inputs.flatMap((input) => (input === AN_ITEM ? ofList : input)));
}

const AN_ITEM = Symbol('item');
type RecordInputs = readonly (string | typeof AN_ITEM)[];
const NO_INPUTS: RecordInputs = [];

/** A visit's date stands behind a hundred resources, so each call is traced once. */
const inputsKnown = new Map<OperandTest | undefined, WeakMap<Call, RecordInputs>>();

function recordInputs(operand: Operand, isPassedOver: OperandTest | undefined): RecordInputs {
  if (operand.kind === 'field') return [operand.name];
  if (operand.kind === 'item') return [AN_ITEM];
  const call = operand.producer?.call;
  if (!call || isPassedOver?.(operand)) return NO_INPUTS;
  const known = remember(inputsKnown, isPassedOver, () => new WeakMap());
  let inputs = known.get(call);
  if (!inputs) {
    // This ends a cycle, which the static check reports.
    known.set(call, NO_INPUTS);
    inputs = inputsOfAll(call.inputs, isPassedOver);
    known.set(call, inputs);
  }
  return inputs;
}

function inputsOfAll(operands: readonly Operand[], isPassedOver: OperandTest | undefined): RecordInputs {
  const [only] = operands;
  if (only && operands.length === 1) return recordInputs(only, isPassedOver);
  const inputs = new Set<RecordInputs[number]>();
  for (const operand of operands) {
    if (operand.kind !== 'constant') for (const input of recordInputs(operand, isPassedOver)) inputs.add(input);
  }
  return [...inputs];
}

/** A program and its resources never change once they are bound, and many stages ask them the same. */
export function onceForEach<T, Bound extends Program | ProgramResource = Program>(
  work: (bound: Bound) => T,
): (bound: Bound) => T {
  const results = new WeakMap<Bound, T>();
  return (bound) => remember(results, bound, work);
}

/** Every field that a template names, whether or not anything comes of it. */
export const fieldsNamed = onceForEach((program): readonly string[] => {
  const fields = new Set<string>();
  for (const operands of [...program.resources.map(operandsWithin), recordOperands(program)]) {
    for (const operand of operands) if (operand.kind === 'field') fields.add(operand.name);
  }
  return [...fields];
});

/** For each field, the resources whose content or existence depends on it. */
export const readersByField = onceForEach(({ resources }): ReadonlyMap<string, ProgramResource[]> => {
  const readers = new Map<string, ProgramResource[]>();
  for (const resource of resources) {
    for (const field of fieldsReadBy(resource)) {
      remember(readers, field, () => []).push(resource);
    }
  }
  return readers;
});

/** A field's value on its way to an element. */
export interface Flow {
  field: string;
  assignment: Assignment;
  /** The calls that it passes, from the field onwards. */
  via: Call[];
}

/** Where a resource holds the values of fields, as far as its functions declare what they carry. */
export const flowsOf = onceForEach(findFlows);

function findFlows(resource: ProgramResource): readonly Flow[] {
  const follow = (operand: Operand, assignment: Assignment, via: Call[]): Flow[] => {
    if (operand.kind === 'field') return [{ field: operand.name, assignment, via }];
    if (operand.kind === 'item') {
      const { forEach } = resource;
      return operand.name === 'value' && forEach && forEach.kind !== 'item' ? follow(forEach, assignment, via) : [];
    }
    if (!operand.producer) return [];
    const { call, position } = operand.producer;
    if (!call.function || via.includes(call)) return [];
    const { carries, inputs, outputs } = call.function;
    const carried = carries?.[outputs[position] ?? ''] ?? '';
    const from = inputs.indexOf(carried);
    const sources = from < 0 ? [] : call.inputs.slice(from, carried.endsWith('...') ? undefined : from + 1);
    return sources.flatMap((source) => follow(source, assignment, [call, ...via]));
  };
  return resource.assignments.flatMap((assignment) => follow(assignment.operand, assignment, []));
}
