/**
 * Compiles the common part of FHIRPath to closures over the checker's own items. That spares the full engine's load
 * time and most of its cost for each rule, and lets `resolve()` and `memberOf()` work offline. Whatever a differential
 * test does not show equal to fhirpath.js throws `Unsupported`, and is left to that.
 */
import { remember } from '../../../collections.js';
import { isTypeName } from '../../definitions.js';
import { not, type Verdict } from '../../profiles/value-sets.js';
import { lineageOf, NONE } from '../item.js';
import { FUNCTIONS, type PathFunction } from './functions.js';
import { parse, type Syntax, Unsupported } from './parse.js';
import {
  asItem,
  distinct,
  type Evaluate,
  fromVerdict,
  gather,
  includes,
  integerOf,
  isEqual,
  isMoment,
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
    const result = a === undefined || b === undefined ? undefined : operate(a, b);
    return result === undefined ? NONE : [result];
  };

const comparing = (accepts: (gap: number) => boolean): Operator => onBoth((a, b) => accepts(order(a, b)));

/** Binary floating point would give wrong sums of decimals. */
const onIntegers =
  (operate: (a: number, b: number) => number | undefined): Operator =>
  (left, right) => {
    const [x, y] = [integerOf(left), integerOf(right)];
    const result = x === undefined || y === undefined ? undefined : operate(x, y);
    return result === undefined ? NONE : [supported(integerOf([result])) + 0];
  };

function equality(left: PathValues, right: PathValues): Verdict {
  if (left.length === 0 || right.length === 0) return undefined;
  return left.length === right.length && left.every((value, at) => isEqual(value, right[at] as PathValue));
}

function membership(one: PathValues, all: PathValues): PathValues {
  const value = single(one);
  return value === undefined ? NONE : fromVerdict(includes(all, value));
}

const add = onIntegers((a, b) => a + b);
const join = onBoth((a, b) => supported(isMoment(a) || isMoment(b) ? undefined : `${textOf([a])}${textOf([b])}`));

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
  // fhirpath.js gives children in the order of the JSON, so only their number is compiled.
  if (syntax.name === 'count' && syntax.of?.kind === 'call' && syntax.of.name === 'children') {
    return compile({ ...syntax.of, name: 'children().count' });
  }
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
    const item = asItem(value);
    const found = item.get(name);
    if (found.length > 0) return found;
    if (typeof item.value !== 'object' && (name === 'value' || name === 'length')) throw new Unsupported();
    if (!(name in item.fields || `_${name}` in item.fields)) return NONE;
    // A choice may be named with its type, as in valueQuantity.
    const typed = item.children().filter(({ member }) => member?.key === name);
    return supported(typed.length > 0 ? typed : undefined);
  };
  return (input) => gather(input, childrenOf);
}

function hasType(name: string): (value: PathValue) => boolean {
  const verdicts = new Map<string, boolean>();
  return (value) => {
    const {
      type: { code },
      member,
      parent,
    } = asItem(value);
    // An id is no FHIR string, but FHIRPath's own.
    if (member?.key === 'id' && parent) throw new Unsupported();
    return remember(verdicts, code, () => lineageOf(code).includes(name));
  };
}

const atMostOne = (values: PathValues): PathValues => supported(values.length > 1 ? undefined : values);

function compileCall(name: string, args: readonly Syntax[]): PathFunction {
  if (name === 'is' || name === 'as' || name === 'ofType') {
    const [type] = args;
    const test = hasType(
      supported(type?.kind === 'name' && isTypeName(type.name) && type.name !== 'Element' ? type.name : undefined),
    );
    if (name === 'ofType') return (input) => input.filter(test);
    return (input) =>
      name === 'as' || single(input) === undefined ? atMostOne(input).filter(test) : fromVerdict(input.every(test));
  }
  const { arity, make } = supported(FUNCTIONS.get(name));
  if (!arity.includes(args.length)) throw new Unsupported();
  return make(...(args.map(compile) as Parameters<typeof make>));
}
