import { error, messageOf, warning } from '../../finding.js';
import { CORE } from '../profiles/canonical.js';
import type { ProfileInvariant } from '../profiles/rules.js';
import type { Verdict } from '../profiles/value-sets.js';
import type { Invariant } from '../structure.js';
import { isMember } from './bindings.js';
import { compileExpression } from './fhirpath/compile.js';
import { evaluateWithEngine } from './fhirpath/engine.js';
import { Unsupported } from './fhirpath/parse.js';
import { type PathScope, type PathValues, plain } from './fhirpath/values.js';
import { type Item, isJson } from './item.js';
import { resolveReference } from './resolve.js';
import type { Run } from './run.js';

type Rule = Invariant & Partial<ProfileInvariant>;
export type Conformance = (item: Item, profile: string, run: Run) => Verdict;

/** R4's rules whose published expression is not lawful, or says less or more than their text. */
const BY_HAND: Record<string, (item: Item) => boolean> = {
  // The narrative's own check covers these.
  'txt-1': () => true,
  'txt-2': () => true,
  'dom-3': (item) => {
    const pointers = localPointers(item.value);
    return item
      .get('contained')
      .every((one) => pointers.has(`#${one.text('id')}`) || localPointers(one.value).has('#'));
  },
  'ref-1': (item) => {
    const reference = item.text('reference');
    if (!reference?.startsWith('#')) return true;
    if (reference === '#') return item.resource.member?.key === 'contained';
    return item.rootResource.get('contained').some((one) => one.text('id') === reference.slice(1));
  },
};

const ERRATA: Record<string, [typo: string, meant: string]> = {
  'que-7': ['is Boolean', 'is boolean'],
  'que-12': ['> 2', '> 1'],
};

export const concernsOnlyContained = ({ key }: Invariant): boolean => /^dom-[2-5]$/.test(key);

/** Every `#id` in a value, as a reference, a URI or a link of the narrative. */
function localPointers(value: unknown, found = new Set<string>()): Set<string> {
  if (Array.isArray(value) || isJson(value)) for (const inner of Object.values(value)) localPointers(inner, found);
  else if (typeof value === 'string') {
    if (value.startsWith('#')) found.add(value);
    for (const [pointer] of value.matchAll(/(?<=(?:href|src)=["'])#[^"']+/g)) found.add(pointer);
  }
  return found;
}

/** Answers an expression's questions, and remembers when it had no answer. */
export class RunScope implements PathScope {
  lacking: string | undefined;

  constructor(
    private readonly run: Run,
    readonly context: Item,
    readonly resource = context.resource,
    private readonly conformance?: Conformance,
  ) {}

  resolve(reference: Item): Item | undefined {
    const target = resolveReference(reference, this.run);
    if (!target) this.lacking = 'it needs a resource that is not at hand';
    return target;
  }

  isMember(coded: Item, url: string): Verdict {
    return this.#noting(isMember(coded, this.run.registry.valueSet(url)), url);
  }

  conformsTo(item: Item, url: string): Verdict {
    return this.#noting(this.conformance?.(item, url, this.run), url);
  }

  #noting(verdict: Verdict, url: string): Verdict {
    if (verdict === undefined) this.lacking = `it needs ${url}`;
    return verdict;
  }
}

type Test = (scope: RunScope) => Verdict;

const tests = new WeakMap<Rule, Test>();

function compileTest({ key, expression, source }: Rule): Test {
  const byHand = source ? undefined : BY_HAND[key];
  if (byHand) return ({ context }) => byHand(context);
  const erratum = source ? undefined : ERRATA[key];
  const lawful = erratum ? expression.replaceAll(...erratum) : expression;
  const native = compileExpression(lawful);
  return (scope) => {
    try {
      if (native) return verdictOf(native([scope.context], scope));
    } catch (thrown) {
      if (!(thrown instanceof Unsupported)) throw thrown;
    }
    return verdictOf(evaluateWithEngine(lawful, scope.context, scope.resource) as PathValues);
  };
}

const verdictOf = (result: PathValues): Verdict =>
  result.length === 0 ? undefined : result.length > 1 || plain(result[0]) !== false;

export function checkInvariants(rules: readonly Rule[], item: Item, run: Run): void {
  for (const rule of rules) checkInvariant(rule, new RunScope(run, item), run);
}

export function checkInvariant(rule: Rule, scope: RunScope, run: Run): void {
  const { key, human, source, severity } = rule;
  let verdict: Verdict;
  try {
    if (!tests.has(rule)) tests.set(rule, compileTest(rule));
    verdict = tests.get(rule)?.(scope);
  } catch (thrown) {
    scope.lacking = messageOf(thrown).split('\n')[0]?.slice(0, 200).replace(/\.$/, '');
  }
  if (verdict) return;
  if (scope.lacking) {
    run.skip(scope.context, { code: 'invariant-unchecked', message: `Rule ${key} is not checked: ${scope.lacking}.` });
    return;
  }
  // A profile's rule must come out true. Many of R4's own come out empty when they do not apply.
  if (verdict === undefined && (!source || source.startsWith(CORE))) return;
  const problem = { code: 'invariant', message: `${human.replace(/\.$/, '')} (${key}).`, invariant: key };
  run.report((severity === 'warning' ? warning : error)(problem, { path: scope.context.path }), source);
}
