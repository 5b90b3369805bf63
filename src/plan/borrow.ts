import { groupBy } from '../collections.js';
import { codeElement, formatPath, pathsCollide, withoutIndexes } from '../fhir/paths.js';
import { indexOptions, type Option } from '../functions/options.js';
import { BUILT_IN_FUNCTIONS } from '../functions/table.js';
import { fold } from '../input/names.js';
import type { Value } from '../input/value.js';
import { isConstant } from '../template/constants.js';
import { formatExpression, fromField } from '../template/expression.js';
import type { Assignment, Call, Operand, ProgramResource } from '../template/program.js';
import { callsBehind, constantAt, fieldsBehind, onceForEach } from '../template/trace.js';
import type { Destination } from './destination.js';
import type { Borrowing } from './mapping.js';
import type { Planning, PlanRow } from './planning.js';

/** The generator writes these itself, with its own guards. */
const OWN_ELEMENTS = /^(id|meta|subject|patient|encounter|dataAbsentReason)\b|Quantity\.(unit|system|code)$/;

/** Where the reference template maps the same field, or else the same code. */
interface ReferenceMatch {
  resource: ProgramResource;
  field: string;
  assignments: Assignment[];
}

/** An element of the reference template that a field fills. */
interface Candidate {
  resource: ProgramResource;
  assignment: Assignment;
  field: string;
  folded: string;
}

const candidatesByType = onceForEach(({ resources }) => {
  const candidates = resources.flatMap((resource) =>
    resource.assignments.flatMap((assignment): Candidate | [] => {
      const [field] = fieldsBehind(assignment.operand, resource.forEach);
      if (field === undefined || assignment.problem || OWN_ELEMENTS.test(assignment.path)) return [];
      return { resource, assignment, field, folded: fold(field) };
    }),
  );
  return groupBy(candidates, ({ resource }) => resource.type);
});

function counterpartOf(
  { resourceType, key, system, code }: PlanRow,
  { conventions }: Planning,
): ReferenceMatch | undefined {
  const candidates = (conventions.reference && candidatesByType(conventions.reference).get(resourceType)) ?? [];
  const name = fold(key);
  const coding = `${codeElement(resourceType)?.key}.coding.0`;
  const codeOf = (resource: ProgramResource): string | undefined => constantAt(resource, `${coding}.code`);
  const hasCode = (resource: ProgramResource): boolean =>
    codeOf(resource) === code && constantAt(resource, `${coding}.system`) === system;
  const found =
    // One name under two codes is two different questions.
    candidates.find(({ resource, folded }) => folded === name && (!code || !codeOf(resource) || hasCode(resource))) ??
    candidates.find(
      ({ resource, assignment }) => code !== undefined && hasCode(resource) && assignment.path.startsWith('value'),
    );
  if (!found) return undefined;
  const alike = candidates.filter(({ resource, field }) => resource === found.resource && field === found.field);
  return { resource: found.resource, field: found.field, assignments: alike.map(({ assignment }) => assignment) };
}

const callsOf = (assignments: Assignment[]): Call[] => callsBehind(assignments.map(({ operand }) => operand));

/** The option table with which the reference template codes the same field or code. */
export function borrowOptions(entry: PlanRow, planning: Planning): Option[] {
  if (entry.type !== undefined && !['coded', 'multi-select', 'text'].includes(entry.type)) return [];
  const counterpart = counterpartOf(entry, planning);
  for (const { function: definition, inputs } of callsOf(counterpart?.assignments ?? [])) {
    const table = inputs[definition?.inputs.indexOf('options') ?? -1];
    const options = table?.kind === 'constant' ? indexOptions(table.value).options : [];
    // In another field, 1 and 2 may stand for anything.
    const isPortable =
      fold(counterpart?.field ?? '') === fold(entry.key) || !options.some(({ answer }) => /^\d+$/.test(answer));
    if (options.length === 0 || !isPortable) continue;
    planning.fromReference.add(`The options of ${entry.key}, from ${counterpart?.resource.name}.`);
    entry.reasons.push('Its options are taken from the reference template.');
    return [...options];
  }
  return [];
}

/** The project functions through which the reference template passes the same field or code. */
export function borrowFunctions(
  entry: PlanRow,
  { steps, form }: Destination,
  planning: Planning,
): Borrowing | undefined {
  const counterpart = counterpartOf(entry, planning);
  if (!counterpart || counterpart.resource.forEach) return undefined;
  const isProjects = ({ type }: Call): boolean => !BUILT_IN_FUNCTIONS.has(type);
  const leaf = withoutIndexes(formatPath(steps)) + (form === 'quantity' ? '.value' : '');
  const fits = (other: Assignment): boolean =>
    withoutIndexes(other.path) === leaf ||
    other.path.startsWith('valueCodeableConcept') ||
    !pathsCollide(other.steps, steps);
  const assignments = counterpart.assignments.filter(
    (assignment) => fits(assignment) && callsOf([assignment]).some(isProjects),
  );
  const calls = callsOf(assignments);
  if (calls.length === 0) return undefined;
  const missing = calls.find((call) => !call.function);
  if (missing) {
    const message = `The reference template passes this field through ${missing.type}, which this project lacks.`;
    planning.warn(entry, {
      code: 'function-not-taken',
      message,
      fix: 'Name its module as "functions" in fhirloom.json.',
    });
    return undefined;
  }
  const write = (operand: Operand): Value =>
    operand.kind === 'field' && operand.name === counterpart.field ? fromField(entry.key) : formatExpression(operand);
  const input = assignments.find(({ path }) => withoutIndexes(path) === leaf);
  const extras = assignments.filter((assignment) => assignment !== input);
  const used = calls
    .filter(isProjects)
    .map(({ type }) => type)
    .join(', ');
  planning.fromReference.add(`${used} for ${entry.key}, from ${counterpart.resource.name}.`);
  entry.reasons.push(`It passes through ${used}, as in the reference template.`);
  return {
    calls: calls.map(({ type, inputs, outputs }) => ({ type, input: inputs.map(write), output: outputs })),
    input: input && write(input.operand),
    fields: Object.fromEntries(
      [...companionsOf(extras, counterpart.resource), ...extras].map(({ path, operand }) => [path, write(operand)]),
    ),
  };
}

/** The constants that give borrowed values their meaning: the system beside a code, the URLs of extensions around it. */
function companionsOf(borrowed: Assignment[], { assignments }: ProgramResource): Assignment[] {
  return assignments.filter(({ path, operand, target }) => {
    const parent = path.replace(/[^.]+$/, '');
    return isConstant(operand) && !target && parent !== '' && borrowed.some((other) => other.path.startsWith(parent));
  });
}
