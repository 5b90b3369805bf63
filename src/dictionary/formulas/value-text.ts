import type { Reading } from '../../input/value.js';
import type { Formula, WrittenFormula } from './formula.js';
import { call } from './formula.js';
import { fieldAt, readFormula } from './tokens.js';

/** Reads a constant, or text with fields in it. */
export function parseValueText(text: string): Reading<WrittenFormula> {
  return readFormula('value', text, () => {
    const parts: Formula[] = [];
    let from = 0;
    for (let at = text.indexOf('${'); at >= 0; at = text.indexOf('${', from)) {
      const { name, end } = fieldAt(text, at);
      parts.push({ constant: text.slice(from, at) }, { field: name });
      from = end;
    }
    const [, only] = parts;
    if (!only) return { constant: text };
    const isBare = parts.length === 2 && text.startsWith('${') && from === text.length;
    return isBare ? only : call('fillText', ...parts, { constant: text.slice(from) });
  });
}

/** The text of a row's value when no field is in it. */
export function constantIn({ value }: { value?: WrittenFormula }): string | undefined {
  return value && 'constant' in value.formula ? String(value.formula.constant) : undefined;
}

export const isConstantRow = (row: { value?: WrittenFormula }): boolean => constantIn(row) !== undefined;
