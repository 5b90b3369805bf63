import { remember } from '../../../collections.js';
import { not } from '../../profiles/value-sets.js';
import { NONE } from '../item.js';
import { Unsupported } from './parse.js';
import {
  asItem,
  distinct,
  type Evaluate,
  fromVerdict,
  gather,
  includes,
  integerOf,
  isTrue,
  type PathScope,
  type PathValue,
  type PathValues,
  plain,
  single,
  textOf,
  truthOf,
} from './values.js';

/** `outer` is `$this` of the expression in which the call stands, from which most arguments start. */
export type PathFunction = (input: PathValues, scope: PathScope, outer: PathValues) => PathValues;

interface PathFunctionDefinition {
  arity: readonly number[];
  make: (first: Evaluate, second?: Evaluate, third?: Evaluate) => PathFunction;
}

const simple = (call: PathFunction): PathFunctionDefinition => ({ arity: [0], make: () => call });

/** A function whose argument is evaluated once. */
const withValues = (
  call: (input: PathValues, argument: PathValues, scope: PathScope) => PathValues,
): PathFunctionDefinition => ({
  arity: [1],
  make: (argument) => (input, scope, outer) => call(input, argument(outer, scope), scope),
});

const onText = (call: (text: string, argument: string) => PathValue): PathFunctionDefinition =>
  withValues((input, argument) => {
    const [text, other] = [textOf(input), textOf(argument)];
    return text === undefined || other === undefined ? NONE : [call(text, other)];
  });

const ofText = (call: (text: string) => PathValue | undefined): PathFunctionDefinition =>
  simple((input) => {
    const text = textOf(input);
    const result = text === undefined ? undefined : call(text);
    return result === undefined ? NONE : [result];
  });

const asking = (question: 'isMember' | 'conformsTo'): PathFunctionDefinition =>
  withValues((input, url, scope) =>
    gather(input, (value) => fromVerdict(scope[question](asItem(value), textOf(url) ?? ''))),
  );

const passes = (test: Evaluate, scope: PathScope) => (value: PathValue) => isTrue(test([value], scope));
const isYes = (value: PathValue): boolean => isTrue([value]);
const patterns = new Map<string, RegExp>();

function convert(input: PathValues, conversion: (value: string | number | boolean) => PathValues): PathValues {
  const value = plain(single(input));
  if (typeof value === 'object') throw new Unsupported();
  return value === undefined ? NONE : conversion(value as string | number | boolean);
}

export const FUNCTIONS = new Map<string, PathFunctionDefinition>(
  Object.entries<PathFunctionDefinition>({
    empty: simple((input) => fromVerdict(input.length === 0)),
    not: simple((input) => fromVerdict(not(truthOf(input)))),
    count: simple((input) => [input.length]),
    first: simple((input) => input.slice(0, 1)),
    last: simple((input) => input.slice(-1)),
    single: simple((input) => (single(input) === undefined ? NONE : input)),
    tail: simple((input) => input.slice(1)),
    distinct: simple(distinct),
    isDistinct: simple((input) => fromVerdict(distinct(input).length === input.length)),
    allTrue: simple((input) => fromVerdict(input.map(isYes).every(Boolean))),
    anyTrue: simple((input) => fromVerdict(input.map(isYes).some(Boolean))),
    allFalse: simple((input) => fromVerdict(!input.map(isYes).some(Boolean))),
    hasValue: simple((input) => fromVerdict(input.length === 1 && !/object|undefined/.test(typeof plain(input[0])))),
    'children().count': simple((input) => [gather(input, (value) => asItem(value).children()).length]),
    resolve: simple((input, scope) => input.flatMap((value) => scope.resolve(asItem(value)) ?? [])),
    toString: simple((input) => convert(input, (value) => [String(value)])),
    toInteger: simple((input) =>
      convert(input, (value) =>
        typeof value === 'boolean' || /^[+-]?\d+$/.test(String(value)) ? [Number(value)] : NONE,
      ),
    ),
    length: ofText((text) => text.length),
    lower: ofText((text) => text.toLowerCase()),
    upper: ofText((text) => text.toUpperCase()),
    startsWith: onText((text, start) => text.startsWith(start)),
    endsWith: onText((text, end) => text.endsWith(end)),
    contains: onText((text, part) => text.includes(part)),
    matches: onText((text, pattern) => remember(patterns, pattern, () => compilePattern(pattern)).test(text)),
    memberOf: asking('isMember'),
    conformsTo: asking('conformsTo'),
    '[]': withValues((input, index) => {
      const found = input[integerOf(index) ?? -1];
      return found === undefined ? NONE : [found];
    }),
    combine: withValues((input, other) => [...input, ...other]),
    intersect: withValues((input, other) => distinct(input.filter((value) => includes(other, value)))),
    subsetOf: withValues((input, other) => fromVerdict(input.every((value) => includes(other, value)))),
    extension: withValues((input, url) => {
      const wanted = textOf(url);
      return gather(input, (value) =>
        asItem(value)
          .get('extension')
          .filter((one) => one.text('url') === wanted),
      );
    }),
    where: { arity: [1], make: (test) => (input, scope) => input.filter(passes(test, scope)) },
    all: { arity: [1], make: (test) => (input, scope) => fromVerdict(input.every(passes(test, scope))) },
    select: { arity: [1], make: (each) => (input, scope) => gather(input, (value) => each([value], scope)) },
    exists: {
      arity: [0, 1],
      make: (test?: Evaluate) => (input, scope) =>
        fromVerdict(test ? input.some(passes(test, scope)) : input.length > 0),
    },
    iif: {
      arity: [2, 3],
      make: (test, yes, no) => (input, scope, outer) => {
        if (input !== outer) throw new Unsupported();
        return (isTrue(test(input, scope)) ? yes : no)?.(input, scope) ?? NONE;
      },
    },
    substring: {
      arity: [1, 2],
      make: (from, length) => (input, scope, outer) => {
        const [text, start = -1, size] = [
          textOf(input),
          integerOf(from(outer, scope)),
          length && integerOf(length(outer, scope)),
        ];
        if (length && (size ?? -1) < 0) throw new Unsupported();
        if (text === undefined || start < 0 || start >= text.length) return NONE;
        return [text.slice(start, start + (size ?? text.length))];
      },
    },
  }),
);

/** Profiles write patterns for Java, which knows \p{…} and also allows escapes that JavaScript's Unicode mode refuses. */
export function compilePattern(pattern: string): RegExp {
  return new RegExp(pattern, /\\p\{/i.test(pattern) ? 'su' : 's');
}
