import { withoutIndexes } from '../../fhir/paths.js';
import { textOf, type Value } from '../../input/value.js';
import { type FixedValue, leavesOf } from '../../targets/fixed-values.js';
import { literal, parseExpression } from '../../template/expression.js';
import type { Draft } from '../draft.js';

/** The constants that a draft has at a path and below it, relative to that path. */
export function constantsWithin({ slots }: Draft, item: string): FixedValue[] {
  const prefix = `${item}.`;
  return slots
    .filter(({ path }) => path === item || path.startsWith(prefix))
    .flatMap(({ path, value }) => {
      const expression = parseExpression(value);
      if (expression.kind !== 'constant') return [];
      return { path: withoutIndexes(path.slice(item.length + 1)), value: textOf(expression.value) };
    });
}

/** Writes what the draft lacks of a fixed or pattern value. Where they disagree the draft stands, and validation says so. */
export function writePattern(draft: Draft, path: string, pattern: unknown, section: 'require' | 'offer'): void {
  if (typeof pattern !== 'object' || pattern === null) {
    draft[section](path, typeof pattern === 'string' ? literal(pattern) : (pattern as Value));
  } else if (Array.isArray(pattern)) {
    for (const item of pattern) writePattern(draft, `${path}.${indexFor(draft, path, item)}`, item, section);
  } else {
    for (const [key, inner] of Object.entries(pattern)) writePattern(draft, `${path}.${key}`, inner, section);
  }
}

/** The item of a list that has the pattern's values already, or else a new one. */
function indexFor(draft: Draft, list: string, pattern: unknown): number {
  const wanted = leavesOf(pattern).filter(({ path }) => !path.endsWith('display'));
  const free = draft.freeIndex(list);
  for (let index = 0; index < free; index++) {
    const held = constantsWithin(draft, `${list}.${index}`);
    if (wanted.every(({ path, value }) => held.some((it) => it.path === path && it.value === value))) return index;
  }
  return free;
}
