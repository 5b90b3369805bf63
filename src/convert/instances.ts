import { isBlank, textOf } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';
import { hasOwnList } from '../template/trace.js';
import { type Evaluation, type Instance, instanceOf } from './evaluation.js';
import { compileLeaf } from './leaves.js';
import type { OperandCompiler } from './operands.js';
import { type RepeatScopes, scopesOver } from './repeats.js';

/** Compiles the choice of how many resources a definition gives for a record, and under which ids. */
export function compileInstances(
  resource: ProgramResource,
  operands: OperandCompiler,
  scopesOf: RepeatScopes,
): (evaluation: Evaluation) => Instance[] {
  const { index, keyField, forEach, repeat, assignments } = resource;
  const getKey = keyField && operands.getter(keyField);
  const getList = forEach && hasOwnList(resource) ? operands.getter(forEach) : undefined;
  const id = assignments.find(({ path }) => path === 'id');
  const getId = id && compileLeaf(id, resource, operands);
  const find = (evaluation: Evaluation): Instance[] => {
    const outer = scopesOf(repeat, evaluation);
    const scopes = getList ? outer.flatMap((scope) => scopesOver(getList(scope), scope)) : outer;
    return scopes
      .filter((scope) => !getKey || !isBlank(getKey(scope)))
      .map((scope) => instanceOf(scope, resource, textOf(getId?.(scope)) || undefined));
  };
  return (evaluation) => {
    evaluation.instances[index] ??= find(evaluation);
    return evaluation.instances[index];
  };
}
