import { remember } from '../../collections.js';
import { isUcum } from '../terminology/ucum.js';
import { choiceOf } from './canonical.js';
import type { ConceptSet, DefinitionOf, RawConcept } from './resources.js';

type CodeSystem = DefinitionOf<'CodeSystem'>;
type Filter = NonNullable<ConceptSet['filter']>[number];

/** Code → display. */
export type CodeSet = ReadonlyMap<string, string | undefined>;

/** The systems whose codes are defined by a syntax, and that nobody can list. */
export const GRAMMARS: Record<string, (code: string) => boolean> = {
  'http://unitsofmeasure.org': isUcum,
  // R4 allows the short names of its own formats wherever it asks for a media type.
  'urn:ietf:bcp:13': (code) => /^([\w!#$&^.+-]+\/[\w!#$&^.+-]+\s*(;.*)?|xml|json|ttl)$/.test(code),
  'urn:ietf:bcp:47': (code) => /^([a-z]{2,3}|[ix](?=-))(-[a-z\d]{1,8})*$/i.test(code),
};

export const flatten = (concepts: readonly RawConcept[] = []): RawConcept[] =>
  concepts.flatMap((concept) => [concept, ...flatten(concept.concept ?? concept.contains)]);

const codeSetOf = (concepts: readonly RawConcept[]): CodeSet =>
  new Map(concepts.flatMap(({ code, display }) => (code ? [[code, display]] : [])));

export const conceptsOf = ({ concept }: CodeSystem): CodeSet => codeSetOf(flatten(concept));

/** The concepts that pass every filter; nothing when a filter is of a kind that is not supported. */
export function filterConcepts(system: CodeSystem, filters: readonly Filter[]): CodeSet | undefined {
  const all = flatten(system.concept);
  const tests = filters.map((filter) => testOf(filter, all));
  if (tests.includes(undefined)) return undefined;
  return codeSetOf(all.filter((concept) => tests.every((test) => test?.(concept))));
}

function propertyOf(concept: RawConcept, name: string): string[] {
  if (name === 'code' || name === 'concept') return [concept.code ?? ''];
  return (concept.property ?? [])
    .filter(({ code }) => code === name)
    .map((property) => choiceOf(property, 'value')?.value)
    .map((value) => String((value as { code?: string } | undefined)?.code ?? value));
}

/** The code and all below it, whether the hierarchy is written by nesting or by properties. */
function subtree(top: string, all: readonly RawConcept[]): Set<string> {
  const children = new Map<string, string[]>();
  const link = (parent: string, child: string): unknown => remember(children, parent, () => []).push(child);
  for (const concept of all) {
    const { code = '' } = concept;
    for (const child of concept.concept ?? []) link(code, child.code ?? '');
    for (const child of propertyOf(concept, 'child')) link(code, child);
    for (const parent of ['parent', 'subsumedBy'].flatMap((name) => propertyOf(concept, name))) link(parent, code);
  }
  const found = new Set([top]);
  for (const code of found) for (const child of children.get(code) ?? []) found.add(child);
  return found;
}

function testOf(
  { property = '', op, value = '' }: Filter,
  all: readonly RawConcept[],
): ((concept: RawConcept) => boolean) | undefined {
  if (op === 'is-a' || op === 'descendent-of' || op === 'is-not-a') {
    const below = subtree(value, all);
    if (op === 'descendent-of') below.delete(value);
    return ({ code = '' }) => below.has(code) !== (op === 'is-not-a');
  }
  if (op === 'exists') return (concept) => propertyOf(concept, property).length > 0 === (value === 'true');
  if (op !== '=' && op !== 'in' && op !== 'not-in') return undefined;
  const wanted = op === '=' ? [value] : value.split(',').map((one) => one.trim());
  return (concept) => propertyOf(concept, property).some((one) => wanted.includes(one)) !== (op === 'not-in');
}
