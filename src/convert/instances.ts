import { toRecord } from '../input/record.js';
import { isBlank, isObject, listOf, textOf, type Value } from '../input/value.js';
import { foldAnswer } from '../input/yes-no.js';
import type { ProgramResource } from '../template/program.js';
import { type Evaluation, type Instance, type Item, instanceOf, type Scope } from './evaluation.js';
import { compileLeaf } from './leaves.js';
import type { OperandCompiler } from './operands.js';

/** A choice is known by its text, so its id survives an edit of the other choices. A group has only its position. */
function itemsOf(list: Value): Item[] {
  const seen = new Map<string, number>();
  return listOf(list).map((value, position) => {
    if (isObject(value)) return { key: `#${position}`, fields: toRecord(value) };
    const text = `=${foldAnswer(value)}`;
    const copies = seen.get(text) ?? 0;
    seen.set(text, copies + 1);
    return { key: copies === 0 ? text : `${copies}${text}`, fields: new Map([['value', value]]) };
  });
}

/** Compiles the choice of how many resources a definition gives for a record, and under which ids. */
export function compileInstances(
  resource: ProgramResource,
  operands: OperandCompiler,
): (evaluation: Evaluation) => Instance[] {
  const { index, keyField, forEach, assignments } = resource;
  const getKey = keyField && operands.getter(keyField);
  const getList = forEach && operands.getter(forEach);
  const id = assignments.find(({ path }) => path === 'id');
  const getId = id && compileLeaf(id, resource, operands);
  const find = (evaluation: Evaluation): Instance[] => {
    const { root } = evaluation;
    const scopes = getList ? itemsOf(getList(root)).map((item): Scope => ({ evaluation, item, outputs: [] })) : [root];
    return scopes
      .filter((scope) => !getKey || !isBlank(getKey(scope)))
      .map((scope) => instanceOf(scope, resource, textOf(getId?.(scope)) || undefined));
  };
  return (evaluation) => {
    evaluation.instances[index] ??= find(evaluation);
    return evaluation.instances[index];
  };
}
