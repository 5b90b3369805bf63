import { interned } from '../input/names.js';
import type { Value } from '../input/value.js';

/** What a value in a template stands for. */
export type Expression =
  { kind: 'constant'; value: Value } | { kind: 'field' | 'generated' | 'setting' | 'item'; name: string };

/** `record/` is needed only for a field whose own name starts like one of these. */
const KINDS = { generated: 'generated', settings: 'setting', each: 'item', record: 'field' } as const;
const PREFIX = /^(?:generated|settings|each|record)\//;
const BRACKETED = /^\\*\[.+\]$/s;

export function parseExpression(value: Value): Expression {
  if (typeof value !== 'string' || !value.endsWith(']')) return { kind: 'constant', value };
  if (!BRACKETED.test(value)) return { kind: 'constant', value };
  if (value.startsWith('\\')) return { kind: 'constant', value: value.slice(1) };
  const inner = value.slice(1, -1);
  const slash = PREFIX.test(inner) ? inner.indexOf('/') : -1;
  const kind = slash < 0 ? 'field' : KINDS[inner.slice(0, slash) as keyof typeof KINDS];
  const name = inner.slice(slash + 1).trim();
  return { kind, name: kind === 'field' ? interned(name) : name };
}

export const fromField = (name: string): string => (PREFIX.test(name) ? `[record/${name}]` : `[${name}]`);
export const fromGenerated = (name: string): string => `[generated/${name}]`;

/** The choice or list item that `forEach` is at. */
export const EACH_VALUE = '[each/value]';

/** Text that stays text, though it may look like an expression, as the unit [degF] does. */
export const literal = (text: string): string => (BRACKETED.test(text) ? `\\${text}` : text);

export function formatExpression(expression: Expression): Value {
  if (expression.kind === 'constant') {
    return typeof expression.value === 'string' ? literal(expression.value) : expression.value;
  }
  const { kind, name } = expression;
  if (kind === 'field') return fromField(name);
  return kind === 'generated' ? fromGenerated(name) : `[${kind === 'item' ? 'each' : 'settings'}/${name}]`;
}

/** An output is written `[name]`. `name` and `[generated/name]` mean the same. */
export function outputName(written: string): string {
  return written.replace(/^\[(?:generated\/)?(.*)\]$/s, '$1').trim();
}
