/**
 * Compiles the common part of FHIRPath to closures over the checker's own items. That spares the full engine's load
 * time and most of its cost for each rule, and lets `resolve()` and `memberOf()` work offline.
 */
import { remember } from '../../../collections.js';
import { isTypeName } from '../../definitions.js';
import { not, type Verdict } from '../../profiles/value-sets.js';
import { Item, lineageOf, NONE } from '../item.js';
import { FUNCTIONS, type PathFunction } from './functions.js';
import { parse, type Syntax, Unsupported } from './parse.js';
import {
  asItem,
  distinct,
  type Evaluate,
  fromVerdict,
  gather,
  includes,
  isEqual,
  numberOf,
  order,
  type PathValue,
  type PathValues,
  plain,
  single,
  textOf,
  truthOf,
} from './values.js';

export const CONSTANTS = {
  ucum: 'http://unitsofmeasure.org',
  sct: 'http://snomed.info/sct',
  loinc: 'http://loinc.org',
};

const VARIABLES: Record<string, Evaluate> = {
  $this: (input) => input,
  '%context': (_, { context }) => [context],
  '%resource': (_, { resource }) => [resource],
  '%rootResource': (_, { resource }) => [resource.rootResource],
  ...Object.fromEntries(Object.entries(CONSTANTS).map(([name, url]) => [`%${name}`, () => [url]])),
};

/** For each, the value of the left side that settles it, and the result then. */
const LOGIC: Record<string, [settling: boolean, result: boolean]> = {
  and: [false, false],
  or: [true, true],
  implies: [false, true],
};

type Operator = (left: PathValues, right: PathValues) => PathValues;

const onBoth =
  (operate: (a: PathValue, b: PathValue) => PathValue | undefined): Operator =>
  (left, right) => {
    const [a, b] = [single(left), single(right)];
    const result =
      plain(a) === undefined || plain(b) === undefined ? undefined : operate(a as PathValue, b as PathValue);
    return result === undefined ? NONE : [result];
  };

const comparing = (accepts: (gap: number) => boolean): Operator =>
  onBoth((a, b) => {
    const gap = order(a, b);
    return gap === undefined ? undefined : accepts(gap);
  });

/** Binary floating point would give wrong sums of decimals. */
const onIntegers = (operate: (a: number, b: number) => number | undefined): Operator =>
  onBoth((a, b) => {
    const [x = 0, y = 0] = [numberOf([a]), numberOf([b])];
    if (!Number.isInteger(x) || !Number.isInteger(y)) throw new Unsupported();
    return operate(x, y);
  });

function equality(left: PathValues, right: PathValues): Verdict {
  if (plain(left[0]) === undefined || plain(right[0]) === undefined) return undefined;
  return left.length === right.length && left.every((value, at) => isEqual(value, right[at] as PathValue));
}

function membership(one: PathValues, all: PathValues): PathValues {
  const value = single(one);
  return value === undefined ? NONE : fromVerdict(includes(all, value));
}

const add = onIntegers((a, b) => a + b);
const join = onBoth((a, b) => `${textOf([a])}${textOf([b])}`);

const OPERATORS: Record<string, Operator> = {
  '=': (left, right) => fromVerdict(equality(left, right)),
  '!=': (left, right) => fromVerdict(not(equality(left, right))),
  '<': comparing((gap) => gap < 0),
  '<=': comparing((gap) => gap <= 0),
  '>': comparing((gap) => gap > 0),
  '>=': comparing((gap) => gap >= 0),
  '+': (left, right) => (typeof plain(left[0]) === 'string' ? join : add)(left, right),
  '-': onIntegers((a, b) => a - b),
  '*': onIntegers((a, b) => a * b),
  mod: onIntegers((a, b) => (b === 0 ? undefined : a % b)),
  '&': (left, right) => [(textOf(left) ?? '') + (textOf(right) ?? '')],
  '|': (left, right) => distinct([...left, ...right]),
  in: membership,
  contains: (left, right) => membership(right, left),
  xor: (left, right) => {
    const [a, b] = [truthOf(left), truthOf(right)];
    return a === undefined || b === undefined ? NONE : fromVerdict(a !== b);
  },
};

export const OPERATOR_NAMES = Object.keys(OPERATORS);

const compiled = new Map<string, Evaluate | undefined>();

/** Nothing when the expression needs the full engine. The result throws `Unsupported` when some input does. */
export function compileExpression(expression: string): Evaluate | undefined {
  return remember(compiled, expression, () => {
    try {
      return compile(parse(expression));
    } catch (thrown) {
      if (thrown instanceof Unsupported) return undefined;
      throw thrown;
    }
  });
}

function supported<T>(found: T | undefined): T {
  if (found === undefined) throw new Unsupported();
  return found;
}

function compile(syntax: Syntax): Evaluate {
  if (syntax.kind === 'literal') return () => syntax.values;
  if (syntax.kind === 'variable') return supported(VARIABLES[syntax.name]);
  if (syntax.kind === 'operation')
    return compileOperation(syntax.operator, compile(syntax.left), compile(syntax.right));
  const step = syntax.kind === 'name' ? compileName(syntax.name, !syntax.of) : compileCall(syntax.name, syntax.args);
  if (!syntax.of) return (input, scope) => step(input, scope, input);
  const before = compile(syntax.of);
  return (input, scope) => step(before(input, scope), scope, input);
}

function compileOperation(operator: string, left: Evaluate, right: Evaluate): Evaluate {
  const logic = LOGIC[operator];
  if (!logic) {
    const operate = supported(OPERATORS[operator]);
    return (input, scope) => operate(left(input, scope), right(input, scope));
  }
  const [settling, result] = logic;
  return (input, scope) => {
    const a = truthOf(left(input, scope));
    if (a === settling) return fromVerdict(result);
    const b = truthOf(right(input, scope));
    return fromVerdict(b === result || a !== undefined ? b : undefined);
  };
}

function compileName(name: string, isFirst: boolean): PathFunction {
  if (isFirst && /^[A-Z]/.test(name)) return (input) => input.filter(hasType(name));
  const childrenOf = (value: PathValue): PathValues => {
    if (!(value instanceof Item)) return NONE;
    const isOwnValue = name === 'value' && value.value !== undefined && typeof value.value !== 'object';
    return isOwnValue ? [value.value as PathValue] : value.get(name);
  };
  return (input) => gather(input, childrenOf);
}

function hasType(name: string): (value: PathValue) => boolean {
  const verdicts = new Map<string, boolean>();
  return (value) => {
    const { code } = asItem(value).type;
    return remember(verdicts, code, () => lineageOf(code).includes(name));
  };
}

function compileCall(name: string, args: readonly Syntax[]): PathFunction {
  if (name === 'is' || name === 'as' || name === 'ofType') {
    const [type] = args;
    const test = hasType(supported(type?.kind === 'name' && isTypeName(type.name) ? type.name : undefined));
    if (name !== 'is') return (input) => input.filter(test);
    return (input) => (single(input) === undefined ? NONE : fromVerdict(input.every(test)));
  }
  const { arity, make } = supported(FUNCTIONS.get(name));
  if (!arity.includes(args.length)) throw new Unsupported();
  return make(...(args.map(compile) as Parameters<typeof make>));
}
