import { groupBy } from '../../collections.js';
import { formatPath, pathsCollide, withoutIndexes } from '../../fhir/paths.js';
import { codeElement } from '../../fhir/resource-types.js';
import { indexOptions } from '../../functions/options.js';
import { BUILT_IN_FUNCTIONS } from '../../functions/table.js';
import { fold } from '../../input/names.js';
import type { Value } from '../../input/value.js';
import { isConstant } from '../../template/constants.js';
import { formatExpression, fromField } from '../../template/expression.js';
import type { Assignment, Call, Operand, ProgramResource } from '../../template/program.js';
import { callsBehind, constantAt, fieldsBehind, onceForEach } from '../../template/trace.js';
import { inferred, revise } from '../basis.js';
import type { Planning } from '../planning.js';
import type { InferredField, PlanRow } from '../row.js';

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
  const [codePath, systemPath] = ['code', 'system'].map(
    (part) => `${codeElement(resourceType)?.key}.coding.0.${part}`,
  ) as [string, string];
  const codeOf = (resource: ProgramResource): string | undefined => constantAt(resource, codePath);
  const hasCode = (resource: ProgramResource): boolean =>
    codeOf(resource) === code && constantAt(resource, systemPath) === system;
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

/** Gives a row without options the table with which the reference template codes the same field or code. */
export function borrowOptions(entry: PlanRow, planning: Planning): PlanRow {
  if (entry.value || entry.refersTo || entry.systemField) return entry;
  if (entry.options.length > 0 || !['coded', 'multi-select', 'text'].includes(entry.type ?? 'text')) return entry;
  const counterpart = counterpartOf(entry, planning);
  for (const { function: definition, inputs } of callsOf(counterpart?.assignments ?? [])) {
    const table = inputs[definition?.inputs.indexOf('options') ?? -1];
    const options = table?.kind === 'constant' ? indexOptions(table.value).options : [];
    // In another field, 1 and 2 may stand for anything.
    const isPortable =
      fold(counterpart?.field ?? '') === fold(entry.key) || !options.some(({ answer }) => /^\d+$/.test(answer));
    if (options.length === 0 || !isPortable) continue;
    planning.fromReference.add(`The options of ${entry.key}, from ${counterpart?.resource.name}.`);
    return revise(
      entry,
      { options: [...options] },
      { answers: inferred('Its options are taken from the reference template.') },
    );
  }
  return entry;
}

/** Gives a field the project's functions through which the reference template passes the same field or code. */
export function borrowFunctions(field: InferredField, planning: Planning): InferredField {
  const { entry, steps, form } = field;
  // The reference template's calls would not heed what the row states.
  if (field.value || field.when || field.missing || field.refersTo) return field;
  const counterpart = counterpartOf(entry, planning);
  if (!counterpart || counterpart.resource.forEach) return field;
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
  if (calls.length === 0) return field;
  const missing = calls.find((call) => !call.function);
  if (missing) {
    const message = `The reference template passes this field through ${missing.type}, which this project lacks.`;
    planning.warn(entry, {
      code: 'function-not-taken',
      message,
      fix: 'Name its module as "functions" in fhirloom.json.',
    });
    return field;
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
  const borrowed = {
    calls: calls.map(({ type, inputs, outputs }) => ({ type, input: inputs.map(write), output: outputs })),
    input: input && write(input.operand),
    fields: Object.fromEntries(
      [...companionsOf(extras, counterpart.resource), ...extras].map(({ path, operand }) => [path, write(operand)]),
    ),
  };
  return revise(
    field,
    { borrowed },
    { functions: inferred(`It passes through ${used}, as in the reference template.`) },
  );
}

/** The constants that give borrowed values their meaning: the system beside a code, the URLs of extensions around it. */
function companionsOf(borrowed: Assignment[], { assignments }: ProgramResource): Assignment[] {
  return assignments.filter(({ path, operand, target }) => {
    const parent = path.replace(/[^.]+$/, '');
    return isConstant(operand) && !target && parent !== '' && borrowed.some((other) => other.path.startsWith(parent));
  });
}
