import type { Reading } from '../../input/value.js';
import { quote } from '../../wording.js';
import type { Formula, WrittenFormula } from './formula.js';

export interface Token {
  kind: 'field' | 'text' | 'number' | 'word' | 'sign' | 'end';
  /** Without its quotation marks or braces. */
  text: string;
  /** Of its first character, from 0. */
  at: number;
}

/** A fault at a place in an expression. */
export class FormulaFault extends Error {
  constructor(
    readonly at: number,
    message: string,
    readonly fix: string,
  ) {
    super(message);
  }
}

/** Gives what `parse` makes of a cell, or its fault with the position. */
export function readFormula(column: string, text: string, parse: () => Formula): Reading<WrittenFormula> {
  try {
    return { value: { text, formula: parse() } };
  } catch (thrown) {
    if (!(thrown instanceof FormulaFault)) throw thrown;
    const message = `${atPosition(column, text, thrown.at)}: ${thrown.message}`;
    return { problem: { code: 'invalid-expression', message, fix: thrown.fix } };
  }
}

export function atPosition(column: string, text: string, at: number): string {
  const rest = text.slice(at);
  return `In "${column}" at position ${at + 1}, ${rest === '' ? 'the end' : quote(rest)}`;
}

/** The field whose `${` stands at `at`, and the position after it. A header may hold braces itself, in pairs. */
export function fieldAt(text: string, at: number): { name: string; end: number } {
  const [whole, inner] = /^\$\{((?:[^{}]|(?<!\$)\{[^{}]*\})*)\}/.exec(text.slice(at)) ?? [];
  if (whole === undefined) throw new FormulaFault(at, "the field's name is not closed.", 'Put } after the name.');
  if (!inner?.trim()) throw new FormulaFault(at, 'the field has no name.', 'Put its name between the braces.');
  return { name: inner.trim(), end: at + whole.length };
}

/** A spreadsheet may have curled the quotation marks. */
const PATTERNS: [Token['kind'], RegExp][] = [
  ['text', /['‘’]([^'‘’]*)['‘’]|["“”]([^"“”]*)["“”]/y],
  ['number', /\d+(?:\.\d+)?|\.\d+/y],
  ['word', /[\p{L}_][\p{L}\d_]*(?:-\p{L}+)*/uy],
  ['sign', /[=!<>&|]+|[-+*(),]/y],
];

export function tokensOf(text: string): Token[] {
  const tokens: Token[] = [];
  for (let at = 0; at < text.length; ) {
    if (/\s/.test(text.charAt(at))) at++;
    else {
      const { end, ...token } = tokenAt(text, at);
      tokens.push(token);
      at = end;
    }
  }
  return [...tokens, { kind: 'end', text: '', at: text.length }];
}

function tokenAt(text: string, at: number): Token & { end: number } {
  if (text.startsWith('${', at)) {
    const { name, end } = fieldAt(text, at);
    return { kind: 'field', text: name, at, end };
  }
  for (const [kind, pattern] of PATTERNS) {
    pattern.lastIndex = at;
    const match = pattern.exec(text);
    if (match) return { kind, text: match[1] ?? match[2] ?? match[0], at, end: pattern.lastIndex };
  }
  const character = text.charAt(at);
  if (/['"‘’“”]/.test(character)) throw new FormulaFault(at, 'the text is not closed.', `Put ${character} after it.`);
  const fix = character === '/' ? 'Divide with div.' : `Write a field as \${name}, and a text as 'text'.`;
  throw new FormulaFault(at, `${character} means nothing here.`, fix);
}
