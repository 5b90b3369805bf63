import { isDeepStrictEqual } from 'node:util';
import { unique } from '../../collections.js';
import type { FunctionDefinition } from '../../functions/define.js';
import { callQuietly } from '../../functions/define.js';
import { BUILT_IN_FUNCTIONS } from '../../functions/table.js';
import type { Notation } from '../../input/notation.js';
import type { Value } from '../../input/value.js';

/** What a cell's expression computes, in terms of the built-in functions. */
export type Formula =
  | { readonly field: string }
  | { readonly constant: string | number | boolean }
  | { readonly call: string; readonly inputs: readonly Formula[] };

/** A `when` or a `value`. */
export interface WrittenFormula {
  readonly text: string;
  readonly formula: Formula;
}

export const call = (name: string, ...inputs: Formula[]): Formula => ({ call: name, inputs });

/** The formula itself, and all that it is made of. */
export function partsOf(formula: Formula): Formula[] {
  return 'call' in formula ? [formula, ...formula.inputs.flatMap(partsOf)] : [formula];
}

export function fieldsOfFormula(written: WrittenFormula | undefined): string[] {
  return written ? unique(partsOf(written.formula).flatMap((part) => ('field' in part ? part.field : []))) : [];
}

export function withFields(written: WrittenFormula, rename: (field: string) => string): WrittenFormula {
  const renamed = (formula: Formula): Formula => {
    if ('field' in formula) return { field: rename(formula.field) };
    return 'call' in formula ? { ...formula, inputs: formula.inputs.map(renamed) } : formula;
  };
  return { text: written.text, formula: renamed(written.formula) };
}

export const isSameFormula = (a: WrittenFormula | undefined, b: WrittenFormula | undefined): boolean =>
  isDeepStrictEqual(a?.formula, b?.formula);

/** Works a formula out as the converter will, without its warnings. */
export function evaluateFormula(formula: Formula, read: (field: string) => Value, notation: Notation = {}): Value {
  if ('field' in formula) return read(formula.field);
  if ('constant' in formula) return formula.constant;
  const inputs = formula.inputs.map((input) => evaluateFormula(input, read, notation));
  return callQuietly(BUILT_IN_FUNCTIONS.get(formula.call) as FunctionDefinition, inputs, notation)[0];
}
