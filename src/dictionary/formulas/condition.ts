import { LIMITS } from '../../input/limits.js';
import { didYouMean } from '../../input/names.js';
import type { Reading } from '../../input/value.js';
import { count } from '../../wording.js';
import type { Formula, WrittenFormula } from './formula.js';
import { call } from './formula.js';
import type { Token } from './tokens.js';
import { FormulaFault, readFormula, tokensOf } from './tokens.js';

/** A part of a condition: something that holds or not, or a value. */
interface Term {
  formula: Formula;
  isCondition: boolean;
  at: number;
}

interface ConditionFunction {
  inputs: number;
  make(inputs: Formula[]): Formula;
  isCondition?: boolean;
  takesCondition?: boolean;
}

const direct = (name: string, inputs: number, isCondition = false): ConditionFunction => ({
  inputs,
  isCondition,
  make: (given) => call(name, ...given),
});
const textTest = (test: string): ConditionFunction => ({
  inputs: 2,
  isCondition: true,
  make: (given) => call('testText', ...given.toSpliced(1, 0, { constant: test })),
});
/** A comparison reads numbers and dates by itself. */
const asItIs: ConditionFunction = { inputs: 1, make: ([given]) => given as Formula };

/** The functions of XLSForm that give the same for a record on any day. */
const FUNCTIONS = new Map<string, ConditionFunction>([
  ['not', { ...direct('noneHolds', 1, true), takesCondition: true }],
  ['selected', direct('isSelected', 2, true)],
  ['count-selected', direct('countSelected', 1)],
  ['string-length', direct('textLength', 1)],
  ['coalesce', direct('firstNotEmpty', 2)],
  ...['contains', 'starts-with', 'ends-with'].map((test) => [test, textTest(test)] as const),
  ...['date', 'number', 'string'].map((name) => [name, asItIs] as const),
  ...[true, false].map((constant) => [String(constant), { inputs: 0, make: () => ({ constant }) }] as const),
]);

const JOINS = { or: 'anyHolds', and: 'allHold' };
const COMPARISONS = ['=', '!=', '<', '<=', '>', '>='];
const ARITHMETIC = [
  ['+', '-'],
  ['*', 'div', 'mod'],
];
/** What other languages write. */
const MEANT = new Map(
  Object.entries({
    '==': '=',
    '===': '=',
    '<>': '!=',
    '!==': '!=',
    '=>': '>=',
    '=<': '<=',
    '&&': 'and',
    '&': 'and',
    '||': 'or',
    '|': 'or',
    '!': 'not(…)',
  }),
);
const MOST_TOKENS = 2000;

/** Reads a condition as XLSForm writes it. */
export function parseCondition(text: string): Reading<WrittenFormula> {
  return readFormula('when', text, () => new ConditionParser(tokensOf(text)).whole());
}

class ConditionParser {
  #next = 0;
  #depth = 0;

  constructor(private readonly tokens: readonly Token[]) {}

  whole(): Formula {
    const beyond = this.tokens[MOST_TOKENS];
    if (beyond)
      throw new FormulaFault(beyond.at, 'the condition is too long.', 'Use options for a long list of answers.');
    const term = this.#joined('or');
    if (this.#token.kind !== 'end') throw this.#unexpected('and, or or the end', 'Join two conditions with and or or.');
    return asCondition(term);
  }

  get #token(): Token {
    return this.tokens[this.#next] as Token;
  }

  #take(wanted: readonly string[]): string | undefined {
    const { kind, text } = this.#token;
    if ((kind !== 'sign' && kind !== 'word') || !wanted.includes(text.toLowerCase())) return undefined;
    this.#next++;
    return text.toLowerCase();
  }

  #unexpected(expected: string, fix: string): FormulaFault {
    const { kind, text, at } = this.#token;
    const meant = kind === 'sign' ? MEANT.get(text) : undefined;
    if (meant) return new FormulaFault(at, `${text} is no operator.`, `Write ${meant}.`);
    if (kind === 'sign' && text === ')' && this.#depth === 0)
      return new FormulaFault(at, 'the bracket was never opened.', 'Take it away, or open it.');
    return new FormulaFault(at, `${expected} must come here.`, fix);
  }

  #joined(word: keyof typeof JOINS): Term {
    const next = (): Term => (word === 'or' ? this.#joined('and') : this.#comparison());
    const first = next();
    const terms = [first];
    while (this.#take([word])) terms.push(next());
    return terms.length === 1
      ? first
      : { ...first, formula: call(JOINS[word], ...terms.map(asCondition)), isCondition: true };
  }

  #comparison(): Term {
    const left = this.#arithmetic(0);
    const operator = this.#take(COMPARISONS);
    if (!operator) return left;
    const formula = call('compare', asValue(left), { constant: operator }, asValue(this.#arithmetic(0)));
    return { at: left.at, formula, isCondition: true };
  }

  #arithmetic(level: number): Term {
    const operators = ARITHMETIC[level];
    if (!operators) return this.#primary();
    let term = this.#arithmetic(level + 1);
    for (let operator = this.#take(operators); operator; operator = this.#take(operators)) {
      const right = asValue(this.#arithmetic(level + 1));
      term = { ...term, formula: call('calculate', asValue(term), { constant: operator }, right) };
    }
    return term;
  }

  #primary(): Term {
    const { at } = this.#token;
    if (this.#take(['('])) return this.#inBrackets(at, () => this.#joined('or'));
    const sign = this.#take(['-']) ? -1 : 1;
    const { kind, text } = this.#token;
    if (kind === 'sign' || kind === 'end' || (sign < 0 && kind !== 'number'))
      throw this.#unexpected('a value', `Write a field as \${name}, a text as 'text', or a number.`);
    this.#next++;
    if (kind === 'word') return this.#function(text, at);
    const constant = kind === 'number' ? numberIn(text, sign) : text;
    return { at, isCondition: false, formula: kind === 'field' ? { field: text } : { constant } };
  }

  #inBrackets<T>(at: number, read: () => T): T {
    if (++this.#depth > LIMITS.nesting) throw new FormulaFault(at, 'the brackets go too deep.', 'Write it with fewer.');
    const inner = read();
    if (!this.#take([')'])) throw this.#unexpected(')', `Close the bracket that opens at position ${at + 1}.`);
    this.#depth--;
    return inner;
  }

  #function(name: string, at: number): Term {
    const opening = this.#token.at;
    if (!this.#take(['('])) {
      const fix = `Write \${${name}} for a field, or '${name}' for a text.`;
      throw new FormulaFault(at, `${name} is neither a field nor a text.`, fix);
    }
    const known = FUNCTIONS.get(name.toLowerCase());
    const names = [...FUNCTIONS.keys()];
    if (!known)
      throw new FormulaFault(
        at,
        `there is no function ${name}.`,
        didYouMean(name, names) ?? `Use one of ${names.join(', ')}.`,
      );
    const terms = this.#inBrackets(opening, () => {
      const given = this.#token.text === ')' && this.#token.kind === 'sign' ? [] : [this.#joined('or')];
      while (this.#take([','])) given.push(this.#joined('or'));
      return given;
    });
    if (terms.length !== known.inputs) {
      const message = `${name} takes ${count(known.inputs, 'input')}, and is given ${terms.length}.`;
      throw new FormulaFault(at, message, 'Put a comma between each two inputs, and none elsewhere.');
    }
    const formula = known.make(terms.map(known.takesCondition ? asCondition : asValue));
    return { at, formula, isCondition: known.isCondition ?? false };
  }
}

/** An identifier may have more digits than a number keeps. */
const numberIn = (digits: string, sign: number): string | number =>
  digits.length > 15 ? `${sign < 0 ? '-' : ''}${digits}` : sign * Number(digits);

/** In XLSForm a field alone holds even when it says 0 or no, which few who write it mean. */
function asCondition({ formula, isCondition, at }: Term): Formula {
  if (isCondition) return formula;
  if ('constant' in formula && typeof formula.constant === 'boolean')
    return call('anyHolds', { constant: formula.constant || '' });
  const name = 'field' in formula ? formula.field : 'name';
  throw new FormulaFault(
    at,
    'this is a value, and no condition.',
    `Compare it, as in \${${name}} = 'yes' or \${${name}} != ''.`,
  );
}

function asValue({ formula, isCondition, at }: Term): Formula {
  if (isCondition) throw new FormulaFault(at, 'this is a condition, and no value.', 'Join conditions with and or or.');
  return formula;
}
