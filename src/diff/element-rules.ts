import { lastSegment, withoutVersion } from '../fhir/profiles/canonical.js';
import type { ElementNode } from '../fhir/profiles/element.js';
import type { Binding, NodeType, ProfileInvariant, Slicing } from '../fhir/profiles/rules.js';
import { canonical } from './meaning.js';
import { Pairing } from './pairing.js';
import { fromTo, showValue } from './phrases.js';

export interface RuleDifference {
  kind: 'added' | 'removed' | 'cardinality' | 'type' | 'binding' | 'fixed' | 'invariant' | 'slicing' | 'flag' | 'codes';
  message: string;
  /** Whether a resource that was valid may now be invalid. */
  breaking: boolean;
  /** The element's id, as in a StructureDefinition. */
  element?: string;
}

export const difference = (kind: RuleDifference['kind'], message: string, breaking = false): RuleDifference => ({
  kind,
  message,
  breaking,
});

export const cardinality = ({ min, max }: ElementNode): string => `${min}..${Number.isFinite(max) ? max : '*'}`;

const VALUE_RULES = ['fixed', 'pattern', 'minValue', 'maxValue', 'minLength', 'maxLength', 'regex'] as const;

/** How the rules of one element differ, without those of its children and slices. */
export function compareRules(before: ElementNode, after: ElementNode): RuleDifference[] {
  const found: RuleDifference[] = [];
  const tell = (
    kind: RuleDifference['kind'],
    label: string,
    show: (node: ElementNode) => string,
    breaking: boolean,
  ): void => {
    if (show(before) !== show(after))
      found.push(difference(kind, `${label} ${show(before)} → ${show(after)}`, breaking));
  };
  tell('cardinality', 'cardinality', cardinality, after.min > before.min || after.max < before.max);
  const isNarrower = before.types.some((type) => !after.types.some((other) => allows(other, type)));
  tell('type', 'type', ({ types }) => types.map(showType).sort().join(' | '), isNarrower);
  tell(
    'binding',
    'binding',
    ({ binding }) => showBinding(binding),
    ['required', 'extensible'].includes(after.binding?.strength ?? '') && !isLooser(before.binding, after.binding),
  );
  const hasNewBound = after.alsoRequired.some(
    (url) => !before.alsoRequired.map(withoutVersion).includes(withoutVersion(url)),
  );
  tell(
    'binding',
    'further required value sets',
    ({ alsoRequired }) => alsoRequired.map(withoutVersion).sort().join(', ') || 'none',
    hasNewBound,
  );
  for (const rule of VALUE_RULES) {
    const [from, to] = [before[rule], after[rule]];
    if (canonical(from) === canonical(to)) continue;
    const isWider =
      typeof from === 'number' &&
      typeof to === 'number' &&
      /^(min|max)/.test(rule) &&
      to > from === rule.startsWith('max');
    found.push(difference('fixed', `${rule} ${fromTo(from, to)}`, to !== undefined && !isWider));
  }
  if (before.slices.length > 0 && after.slices.length > 0) {
    tell(
      'slicing',
      'slicing',
      ({ slicing }) => showSlicing(slicing),
      after.slicing?.rules !== 'open' || !!after.slicing.ordered,
    );
  } else if (after.slicing?.rules === 'closed' && before.slicing?.rules !== 'closed') {
    found.push(difference('slicing', 'the slicing is now closed', true));
  }
  tell('flag', 'mustSupport', ({ mustSupport }) => String(mustSupport), false);
  return [...found, ...compareInvariants(before.invariants, after.invariants)];
}

/** A package that only raises its version says so in each canonical URL, and changes no rule by that. */
const shortUrls = (urls: readonly string[]): string[] => urls.map((url) => lastSegment(withoutVersion(url))).sort();

function showType({ code, profiles, targetProfiles }: NodeType): string {
  const named = shortUrls([...profiles, ...targetProfiles]);
  return named.length > 0 ? `${code}(${named.join(', ')})` : code;
}

function allows(wider: NodeType, type: NodeType): boolean {
  const covers = (key: 'profiles' | 'targetProfiles'): boolean =>
    wider[key].length === 0 ||
    (type[key].length > 0 && shortUrls(type[key]).every((url) => shortUrls(wider[key]).includes(url)));
  return wider.code === type.code && covers('profiles') && covers('targetProfiles');
}

const STRENGTHS = ['example', 'preferred', 'extensible', 'required'];

const showBinding = (binding?: Binding): string =>
  binding ? `${binding.strength} ${withoutVersion(binding.valueSet)}` : 'none';

function isLooser(before?: Binding, after?: Binding): boolean {
  if (!before || !after || withoutVersion(before.valueSet) !== withoutVersion(after.valueSet)) return false;
  return STRENGTHS.indexOf(after.strength) < STRENGTHS.indexOf(before.strength);
}

function showSlicing({ rules = 'open', ordered, discriminators = [] }: Partial<Slicing> = {}): string {
  return `${rules}${ordered ? ', ordered' : ''} by ${discriminators.map(({ type, path }) => `${type} of ${path}`).join(' and ')}`;
}

function compareInvariants(before: readonly ProfileInvariant[], after: readonly ProfileInvariant[]): RuleDifference[] {
  // R4's own come and go with an element's type, which is told already.
  const stated = (all: readonly ProfileInvariant[]): ProfileInvariant[] => all.filter(({ source }) => source);
  const { older, added, removed } = new Pairing(stated(before), stated(after)).by(({ key }) => key);
  const changed = [...older].flatMap(([{ key, severity, expression }, earlier]) => [
    ...(earlier.severity === severity
      ? []
      : [difference('invariant', `invariant ${key} ${earlier.severity} → ${severity}`, severity === 'error')]),
    ...(earlier.expression === expression
      ? []
      : [difference('invariant', `invariant ${key} ${fromTo(earlier.expression, expression)}`, severity === 'error')]),
  ]);
  return [
    ...changed,
    ...added.map(({ key, human, severity }) =>
      difference('invariant', `new invariant ${key} (${severity}): ${showValue(human)}`, severity === 'error'),
    ),
    ...removed.map(({ key }) => difference('invariant', `invariant ${key} is gone`)),
  ];
}
