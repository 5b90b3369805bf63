import type { Edit } from '../decide/edits.js';
import { UniqueNames } from '../input/names.js';
import { textOf } from '../input/value.js';
import { isReferenceLeaf } from '../template/assignments.js';
import { formatExpression, fromGenerated, parseExpression } from '../template/expression.js';
import type { Assignment, Program, ProgramResource } from '../template/program.js';
import type { ResourceDefinition } from '../template/schema.js';
import { callsBehind, fieldsBehind, flowsOf, operandsOf, operandsWithin } from '../template/trace.js';
import { ResourcePatch } from './patch.js';
import { assignmentsWithin } from './rules/rule.js';

/** The resource's definition after an edit. Nothing when the edit is out of bounds or changes nothing. */
export function applyEdit(edit: Edit, resource: ProgramResource, program: Program): ResourceDefinition | undefined {
  const patch = new ResourcePatch(resource, new UniqueNames('_'));
  const within = assignmentsWithin(resource, edit.path);
  switch (edit.op) {
    case 'move':
      if (assignmentsWithin(resource, edit.to).length > 0) return undefined;
      for (const moved of within)
        patch.replace(moved, (value) => [[edit.to + moved.path.slice(edit.path.length), value]]);
      break;
    case 'set': {
      const there = within.find(({ path }) => path === edit.path);
      const isReference = program.resources.some(({ name }) => name === edit.value) && /\breference$/.test(edit.path);
      if (!isReference && !ownValues(resource).includes(edit.value)) return undefined;
      if (there) patch.replace(there, () => [[edit.path, edit.value]]);
      else patch.add(isReference ? 'references' : 'optionalFields', edit.path, edit.value);
      break;
    }
    case 'make-optional':
      for (const moved of within) if (moved.section === 'requiredFields') patch.move(moved, 'optionalFields');
      break;
    case 'remove':
      for (const removed of within) patch.replace(removed, () => []);
      break;
    case 'use-function': {
      const call = resource.calls.find((_, position) => edit.path === `extraLogics.${position}`);
      if (call) patch.editCall(call, { type: edit.name });
    }
  }
  return patch.edits > 0 ? patch.finish() : undefined;
}

/** What a resource already reads or computes. No constant is among it, so no code can be supplied. */
function ownValues(resource: ProgramResource): string[] {
  return [
    ...operandsWithin(resource).map((operand) => textOf(formatExpression(operand))),
    ...resource.calls.flatMap(({ outputs }) => outputs.map(fromGenerated)),
  ].filter((value) => parseExpression(value).kind !== 'constant');
}

/** The last part of the paths that say what a value means. */
const MEANING = /(^|\.)(code|system|unit|url)$/;

const isCode = ({ path, steps }: Assignment): boolean => MEANING.test(path) || steps.at(-1)?.type.code === 'code';

/** Whether an edited resource lacks a field, a code or a link that it had. */
export function losesSomething(before: ProgramResource, after: ProgramResource): boolean {
  const kept = new Set(holdingsOf(after, () => true).concat(holdingsOf(after, () => false)));
  return holdingsOf(before, ({ problem }) => !problem).some((holding) => !kept.has(holding));
}

/** All that a resource sends, each as a text. A code that `staysPut` is held together with its path. */
function holdingsOf(resource: ProgramResource, staysPut: (assignment: Assignment) => boolean): string[] {
  const operands = operandsOf(resource);
  const constants = callsBehind(operands).flatMap(({ inputs }) => inputs.filter(({ kind }) => kind === 'constant'));
  // An output that nothing produces has nothing to lose.
  const codes = resource.assignments.filter(
    (it) => isCode(it) && (it.operand.kind !== 'generated' || it.operand.producer),
  );
  return [
    ...fieldsBehind(operands, resource.forEach).map((field) => `reads ${field}`),
    ...flowsOf(resource).map(({ field }) => `sends ${field}`),
    ...constants.map((input) => `passes ${textOf(formatExpression(input))}`),
    ...codes.map((it) => `has ${textOf(formatExpression(it.operand))} ${staysPut(it) ? it.path : ''}`),
    ...resource.assignments.flatMap(({ steps, target }) =>
      target && isReferenceLeaf(steps) ? `links ${target.name}` : [],
    ),
  ];
}
