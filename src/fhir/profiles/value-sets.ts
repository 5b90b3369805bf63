import { remember } from '../../collections.js';
import type { Coding } from '../structure.js';
import { type CodeSet, conceptsOf, filterConcepts, flatten, GRAMMARS } from './code-systems.js';
import type { ConceptSet, DefinitionOf } from './resources.js';

/** Yes, no, or nothing when it cannot be told. */
export type Verdict = boolean | undefined;

export interface ValueSet {
  /** Every concept; absent when they cannot all be listed. */
  concepts?: readonly Coding[];
  /** Without a system, as for an element of type `code`, any of the value set's systems will do. */
  has(system: string | undefined, code: string): Verdict;
}

export interface Terminologies {
  valueSet(url: string): ValueSet;
  codeSystem(url: string): DefinitionOf<'CodeSystem'> | undefined;
}

export const UNKNOWN_VALUE_SET: ValueSet = { has: () => undefined };

export const some = (verdicts: readonly Verdict[]): Verdict =>
  verdicts.includes(true) ? true : verdicts.includes(undefined) ? undefined : false;
export const every = (verdicts: readonly Verdict[]): Verdict =>
  verdicts.includes(false) ? false : verdicts.includes(undefined) ? undefined : true;
export const not = (verdict: Verdict): Verdict => (verdict === undefined ? undefined : !verdict);

export function listedValueSet(concepts: readonly Coding[]): ValueSet {
  const systems = new Map<string, string[]>();
  for (const { system, code } of concepts) remember(systems, code, () => []).push(system);
  return {
    concepts,
    has: (system, code) => (system === undefined ? systems.has(code) : (systems.get(code)?.includes(system) ?? false)),
  };
}

export function compileValueSet({ compose, expansion }: DefinitionOf<'ValueSet'>, known: Terminologies): ValueSet {
  const composed = compose ? fromRules(compose.include, compose.exclude ?? [], known) : UNKNOWN_VALUE_SET;
  if (composed.concepts || !expansion?.contains) return composed;
  const all = flatten(expansion.contains);
  const expanded = listedValueSet(
    all.flatMap(({ system, code, display, abstract }) =>
      system && code && !abstract ? { system, code, display } : [],
    ),
  );
  const isPartial =
    (expansion.total ?? 0) > all.length || expansion.parameter?.some(({ name }) => name?.includes('limitedExpansion'));
  return isPartial ? { has: (system, code) => expanded.has(system, code) || composed.has(system, code) } : expanded;
}

function fromRules(include: readonly ConceptSet[], exclude: readonly ConceptSet[], known: Terminologies): ValueSet {
  const included = include.map((rule) => fromRule(rule, known));
  const excluded = exclude.map((rule) => fromRule(rule, known));
  const isIn = (sets: ValueSet[], system: string | undefined, code: string): Verdict =>
    some(sets.map((set) => set.has(system, code)));
  const has: ValueSet['has'] = (system, code) =>
    every([isIn(included, system, code), not(isIn(excluded, system, code))]);
  const isListed = included.every(({ concepts }) => concepts);
  return withConcepts(has, isListed ? included.flatMap(({ concepts = [] }) => concepts) : undefined);
}

/** One include or exclude: what its system and all of its value sets have in common. */
function fromRule(rule: ConceptSet, known: Terminologies): ValueSet {
  const parts = (rule.valueSet ?? []).map((url) => known.valueSet(url));
  if (rule.system) parts.unshift(fromSystem(rule.system, rule, known));
  const [first = UNKNOWN_VALUE_SET] = parts;
  if (parts.length <= 1) return first;
  const has: ValueSet['has'] = (system, code) => every(parts.map((part) => part.has(system, code)));
  return withConcepts(has, parts.find(({ concepts }) => concepts)?.concepts);
}

function withConcepts(has: ValueSet['has'], candidates: readonly Coding[] | undefined): ValueSet {
  const verdicts = candidates?.map(({ system, code }) => has(system, code));
  if (!candidates || !verdicts || verdicts.includes(undefined)) return { has };
  const members = candidates.filter((_, at) => verdicts[at]);
  return { has, concepts: [...new Map(members.map((one) => [`${one.system}|${one.code}`, one])).values()] };
}

function fromSystem(system: string, { concept, filter = [] }: ConceptSet, known: Terminologies): ValueSet {
  const definition = known.codeSystem(system);
  const whole = definition?.content === 'complete' ? conceptsOf(definition) : undefined;
  const codes: CodeSet | undefined = concept
    ? new Map(concept.flatMap(({ code, display }) => (code ? [[code, display ?? whole?.get(code)]] : [])))
    : definition && whole && filterConcepts(definition, filter);
  if (!codes) {
    const grammar = filter.length === 0 ? GRAMMARS[system] : undefined;
    return { has: (given = system, code) => given === system && grammar?.(code) };
  }
  const listed = listedValueSet([...codes].map(([code, display]) => ({ system, code, display })));
  if (definition?.caseSensitive !== false) return listed;
  const folded = new Set([...codes.keys()].map((code) => code.toLowerCase()));
  return { ...listed, has: (given = system, code) => given === system && folded.has(code.toLowerCase()) };
}
