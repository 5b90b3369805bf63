import { groupBy } from '../collections.js';
import { isResourceType, resourceTypes } from '../fhir/definitions.js';
import { error, type Finding, type Problem, warning } from '../finding.js';
import { type FunctionTable, isVariadic, signatureOf } from '../functions/define.js';
import { isWithin } from '../input/cells.js';
import { didYouMean } from '../input/names.js';
import { textOf, type ValueObject } from '../input/value.js';
import { count, quote } from '../wording.js';
import { isReferenceLeaf } from './assignments.js';
import { isConstant, readConstant } from './constants.js';
import type { Assignment, Call, Environment, Operand, Program, ProgramResource } from './program.js';
import { resourceSchema, templateSchema } from './schema.js';
import { assignmentAt, callsBehind, hasOwnList, operandAt } from './trace.js';
import { unguardedUnits } from './units.js';

/** Each compilation of a converter asks again. */
const checked = new WeakMap<Program, Environment & { findings: Finding[] }>();

/** The resources that had no fault, with all else on which that depends. The next generation shares most of them. */
const faultless = new WeakMap<ProgramResource, string>();

/** Everything that is wrong with a template whatever the record. */
export function checkProgram(program: Program, environment: Environment): Finding[] {
  const { functions, settings } = environment;
  const last = checked.get(program);
  const findings =
    last?.functions === functions && last.settings === settings ? last.findings : findFaults(program, environment);
  checked.set(program, { functions, settings, findings });
  return [...findings];
}

function findFaults(program: Program, environment: Environment): Finding[] {
  const { template, resources, recordKeys, skipWhen } = program;
  const circumstances = JSON.stringify([template.timezone, environment.settings]);
  const namesakes = groupBy(resources, ({ name }) => name);
  return [
    ...unknownKeys(template, Object.keys(templateSchema.shape)),
    ...recordKeys.flat().flatMap((operand) => errors(operandProblem(operand, program), 'recordKey')),
    ...errors(skipWhen && operandProblem(skipWhen, program), 'skipWhen'),
    ...resources.flatMap((resource) => {
      const isCopy = namesakes.get(resource.name)?.[0] !== resource;
      const copy = { code: 'duplicate-full-url', message: 'An earlier resource has the same fullUrl.' };
      const faults = faultless.get(resource) === circumstances ? [] : checkResource(resource, program, environment);
      if (faults.length === 0) faultless.set(resource, circumstances);
      const findings = [...errors(isCopy ? copy : undefined), ...faults];
      return findings.map((finding) => ({ ...finding, resource: resource.name }));
    }),
  ];
}

/** Whether a finding keeps the converter from running. It drops a unit that has no number by itself. */
export const stopsConversion = ({ severity, code }: Finding): boolean =>
  severity === 'error' && code !== 'unguarded-unit';

function errors(problem: Problem | undefined, path?: string): Finding[] {
  return problem ? [error(problem, path === undefined ? {} : { path })] : [];
}

function unknownKeys(object: object, known: string[]): Finding[] {
  return Object.keys(object)
    .filter((key) => !known.includes(key) && !/^[_$]/.test(key))
    .map((key) => {
      const fix = didYouMean(key, known);
      // A misspelt section would lose its fields.
      return (fix ? error : warning)({ code: 'unknown-key', message: `The key ${quote(key)} is not read.`, fix });
    });
}

function checkResource(resource: ProgramResource, program: Program, { functions, settings }: Environment): Finding[] {
  const { type, definition, calls, assignments, keyField, patches, forEach } = resource;
  if (!isResourceType(type)) {
    const message = `${quote(type)} is not an R4 resource type.`;
    return errors({ code: 'unknown-resource-type', message, fix: didYouMean(type, resourceTypes()) });
  }
  const read = (operand: Operand | undefined, path: string): Finding[] =>
    operand ? errors(operandProblem(operand, program, resource), path) : [];
  return [
    ...unknownKeys(definition, Object.keys(resourceSchema.shape)),
    ...read(keyField, 'keyField'),
    ...read(patches, 'patches'),
    ...read(forEach, 'forEach'),
    ...errors(forEachProblem(resource), 'forEach'),
    ...errors(joiningProblem(resource), 'joinsRecords'),
    ...calls.flatMap((call, position) => [
      ...callProblems(call, functions).flatMap((problem) => errors(problem, `extraLogics.${position}`)),
      ...call.inputs.flatMap((input) => read(input, `extraLogics.${position}`)),
    ]),
    ...assignments.flatMap((assignment) => {
      const problem =
        assignment.problem ??
        duplicateProblem(assignment, resource) ??
        referenceProblem(assignment, resource, program) ??
        constantProblem(assignment, program, settings);
      return [...errors(problem, assignment.path), ...read(assignment.operand, assignment.path)];
    }),
    ...unguardedUnits(resource).flatMap(({ unit: { path } }) => {
      const message = 'The unit is written even when there is no number.';
      return errors({ code: 'unguarded-unit', message, fix: 'Pass it through addValueIfNotEmpty.' }, path);
    }),
  ];
}

function operandProblem(operand: Operand, program: Program, reader?: ProgramResource): Problem | undefined {
  if (operand.kind === 'item' && !reader?.forEach) {
    return { code: 'no-for-each', message: `[each/${operand.name}] is read, but there is no forEach.` };
  }
  if (operand.kind !== 'generated' || operand.producer) return undefined;
  const produced = program.resources.flatMap(({ calls }) => calls.flatMap(({ outputs }) => outputs));
  const message = `Nothing produces [generated/${operand.name}].`;
  const isPrivate = produced.includes(operand.name);
  const fix = isPrivate ? 'The values of a resource with forEach are its own.' : didYouMean(operand.name, produced);
  return { code: 'unknown-generated-value', message, fix, written: operand.name };
}

function forEachProblem({ forEach }: ProgramResource): Problem | undefined {
  if (!forEach) return undefined;
  const operands = [forEach, ...callsBehind([forEach]).flatMap(({ inputs }) => inputs)];
  if (!operands.some(({ kind }) => kind === 'item')) return undefined;
  return { code: 'circular-value', message: 'The list depends on its own items.' };
}

function joiningProblem(resource: ProgramResource): Problem | undefined {
  const { type, definition, forEach } = resource;
  if (!definition.joinsRecords || (type === 'Observation' && !forEach && operandAt(resource, 'id'))) return undefined;
  return { code: 'invalid-template', message: 'Only an Observation with an id and without forEach can join records.' };
}

function callProblems(call: Call, functions: FunctionTable): Problem[] {
  const { type, function: definition, inputs, outputs } = call;
  if (!definition) {
    const fix =
      didYouMean(type, [...functions.keys()]) ?? 'Declare it in the module that fhirloom.json names as "functions".';
    return [{ code: 'unknown-function', message: `There is no function ${quote(type)}.`, fix }];
  }
  const problems: Problem[] = [];
  const fix = `It is ${signatureOf(type, definition)}.`;
  const wanted = definition.inputs.length;
  if (isVariadic(definition) ? inputs.length < wanted : inputs.length !== wanted) {
    const message = `${type} takes ${count(wanted, 'input')}, and is given ${inputs.length}.`;
    problems.push({ code: 'wrong-input-count', message, fix });
  }
  if (outputs.length !== definition.outputs.length) {
    const message = `${type} gives ${count(definition.outputs.length, 'output')}, and the template names ${outputs.length}.`;
    problems.push({ code: 'wrong-output-count', message, fix });
  }
  if (callsBehind(inputs).includes(call)) {
    problems.push({ code: 'circular-value', message: `${type} needs its own output as an input.` });
  }
  return problems;
}

function duplicateProblem(assignment: Assignment, resource: ProgramResource): Problem | undefined {
  const first = assignmentAt(resource, assignment.path);
  if (!first || first === assignment || (first.target && first.target === assignment.target)) return undefined;
  return { code: 'duplicate-path', message: `The element is already given in ${first.section}.` };
}

const OUTSIDE_REFERENCE = /^(https?:\/\/\S+|#\S+|[A-Z][A-Za-z]+[/?]\S+)$/;

function referenceProblem(assignment: Assignment, from: ProgramResource, program: Program): Problem | undefined {
  const { steps, operand, target } = assignment;
  if (!isReferenceLeaf(steps)) return undefined;
  if (!target) {
    const name = operand.kind === 'constant' ? textOf(operand.value) : '';
    if (name === '' || OUTSIDE_REFERENCE.test(name)) return undefined;
    const names = program.resources.map((resource) => resource.name);
    const message = `No resource has the fullUrl ${quote(name)}.`;
    return { code: 'unknown-reference', message, fix: didYouMean(name, names) };
  }
  const allowed = steps.at(-2)?.type.targets;
  if (allowed && !allowed.includes(target.type)) {
    const message = `${target.name} is a ${target.type}, and this must refer to a ${allowed.join(' or ')}.`;
    return { code: 'wrong-reference-type', message };
  }
  const isAround = hasOwnList(target)
    ? String(target.definition.forEach) === String(from.definition.forEach)
    : isWithin(from.repeat, target.repeat);
  if (isAround) return undefined;
  const message = `${target.name} repeats, so only a resource with the same forEach, or one inside it, can refer to it.`;
  return { code: 'ambiguous-reference', message };
}

function constantProblem(assignment: Assignment, program: Program, settings: ValueObject): Problem | undefined {
  if (assignment.target || !isConstant(assignment.operand)) return undefined;
  const reading = readConstant(assignment, program, settings);
  if (reading) return reading.problem && { ...reading.problem, code: 'invalid-constant' };
  if (assignment.section !== 'requiredFields') return undefined;
  return { code: 'invalid-constant', message: 'The value is required, and is empty.' };
}
