import { groupBy, unique } from '../collections.js';
import { lastSegment } from '../fhir/profiles/canonical.js';
import type { ElementNode } from '../fhir/profiles/element.js';
import type { Profile, Registry } from '../fhir/profiles/registry.js';
import type { Definition, DefinitionOf } from '../fhir/profiles/resources.js';
import type { Problem } from '../finding.js';
import { listSome } from '../wording.js';
import { cardinality, compareRules, difference, type RuleDifference } from './element-rules.js';
import { canonical } from './meaning.js';
import { Pairing } from './pairing.js';
import { codeLabel } from './subjects.js';

/** One side of a comparison: what a file or package defines itself, and all that this rests on. */
export interface Definitions {
  own: readonly Definition[];
  registry: Registry;
}

export interface DefinitionChange extends RuleDifference {
  /** The names of the profiles or value sets in which it is made. */
  resources: string[];
}

type Named = RuleDifference & { name: string };

/** How the rules changed, as they hold once each profile is merged with those that it builds on. */
export function diffDefinitions(before: Definitions, after: Definitions): DefinitionChange[] {
  const found = [...compareProfiles(before, after), ...compareCodes(before, after)];
  const changes = [...groupBy(found, ({ element, message }) => `${element} ${message}`).values()].map((alike) => {
    const [{ kind, element, message, breaking }] = alike;
    const resources = unique(alike.map(({ name }) => name));
    return { kind, message: element ? `${element}: ${message}` : message, breaking, resources, element };
  });
  return changes.sort((a, b) => Number(b.breaking) - Number(a.breaking));
}

const urlsOf = ({ own }: Definitions, type: Definition['resourceType']): string[] =>
  unique(own.flatMap(({ resourceType, url }) => (resourceType === type ? url : []))).sort();

function compareProfiles(before: Definitions, after: Definitions): Named[] {
  const [older = [], newer = []] = [before, after].map((side) =>
    urlsOf(side, 'StructureDefinition').flatMap((url) => side.registry.profile(url) ?? []),
  );
  // Two single profiles are compared whatever they are called.
  const areSingle = older.length === 1 && newer.length === 1;
  const profiles = new Pairing(older, newer).by(({ url }) => url).by(({ type }) => (areSingle ? type : undefined));
  // A snapshot may say more than its differential and the bases at hand: it was edited alone, or built on other ones.
  const compareRoots = (earlier: Profile, next: Profile): RuleDifference[] => {
    const resolved = compareNodes(earlier.root, next.root);
    if (resolved.length > 0) return resolved;
    const [from, to] = [snapshotOf(earlier, before), snapshotOf(next, after)];
    return from && to && canonical(from) !== canonical(to) ? compareNodes(rootOf(from, before), rootOf(to, after)) : [];
  };
  const named = ({ name }: Profile, differences: RuleDifference[]): Named[] =>
    differences.map((it) => ({ ...it, name }));
  return [
    ...[...profiles.older].flatMap(([next, earlier]) => {
      const moved = earlier.url === next.url ? [] : [difference('flag', `url ${earlier.url} → ${next.url}`, true)];
      const retyped = [difference('type', `constrains ${earlier.type} → ${next.type}`, true)];
      return named(next, [...moved, ...(earlier.type === next.type ? compareRoots(earlier, next) : retyped)]);
    }),
    ...profiles.added.flatMap((it) => named(it, [difference('added', `new profile on ${it.type}`)])),
    ...profiles.removed.flatMap((it) => named(it, [difference('removed', `the profile on ${it.type} is gone`, true)])),
  ];
}

type Snapshot = DefinitionOf<'StructureDefinition'>;

function snapshotOf({ url }: Profile, { own }: Definitions): Snapshot | undefined {
  const definition = own.findLast((it): it is Snapshot => it.resourceType === 'StructureDefinition' && it.url === url);
  return definition?.snapshot && { ...definition, url: SNAPSHOT_URL, differential: undefined, version: undefined };
}

/** Under its own URL, an edited copy of an R4 type would resolve to R4's. */
const SNAPSHOT_URL = 'urn:fhirloom:snapshot';

function rootOf(snapshot: Snapshot, { registry }: Definitions): ElementNode {
  return (registry.extend([snapshot]).profile(SNAPSHOT_URL) as Profile).root;
}

/** What the comparison cannot see on one side. */
export function blindSpots(side: Definitions): Problem[] {
  const urls = urlsOf(side, 'StructureDefinition');
  const foreign = urls.filter((url) => !side.registry.profile(url));
  const bases = unique(urls.flatMap((url) => side.registry.profile(url)?.base ?? [])).filter(
    (url) => !side.registry.profile(url),
  );
  const told = (names: string[], cause: string, fix?: string): Problem[] =>
    names.length > 0 ? [{ code: 'not-compared', message: `${cause}: ${listSome(names)}.`, fix }] : [];
  return [
    ...told(foreign, 'These constrain no R4 type, and are not compared'),
    ...told(
      bases,
      'The rules of these bases are known only as far as a snapshot holds them',
      'Give their package with --ig.',
    ),
  ];
}

/** Profiles may name each other as types, without end. No real one is nested this deep. */
const DEEPEST = 12;

function compareNodes(before: ElementNode, after: ElementNode, depth = 0): RuleDifference[] {
  if (depth > DEEPEST || (!before.isConstrained && !after.isConstrained)) return [];
  const at = ({ id }: ElementNode, differences: RuleDifference[]): RuleDifference[] =>
    differences.map((it) => ({ ...it, element: id }));
  const slices = new Pairing(before.slices, after.slices).by(({ sliceName }) => sliceName);
  const own = [
    ...at(after, compareRules(before, after)),
    ...childPairs(before, after).flatMap(([a, b]) => compareNodes(a, b, depth + 1)),
  ];
  const ofSliced = new Set(own.map(({ element = '', message }) => `${element.slice(after.id.length)} ${message}`));
  // A slice has the rules of the element that it slices, and their changes are told there.
  const inSlices = [...slices.older].flatMap(([next, earlier]) =>
    compareNodes(earlier, next, depth + 1).filter(
      ({ element = '', message }) => !ofSliced.has(`${element.slice(next.id.length)} ${message}`),
    ),
  );
  // A slice for one type of a choice adds rules to what was allowed already.
  const isForType = ({ name }: ElementNode): boolean => name.endsWith('[x]');
  return [
    ...own,
    ...inSlices,
    ...slices.added.flatMap((slice) => {
      const plain =
        isForType(slice) && slice.types.length === 1 ? before.ofType(slice.types[0]?.code ?? '') : undefined;
      const rules = plain ? childPairs(plain, slice).flatMap(([a, b]) => compareNodes(a, b, depth + 1)) : [];
      return [...at(slice, [difference('added', `new slice, ${cardinality(slice)}`, slice.min > 0)]), ...rules];
    }),
    ...slices.removed.flatMap((slice) =>
      at(slice, [difference('removed', 'the slice is gone', after.slicing?.rules === 'closed')]),
    ),
  ];
}

/** The children of the types that both versions allow. */
function childPairs(before: ElementNode, after: ElementNode): [ElementNode, ElementNode][] {
  const pairs = ([a, b]: (ElementNode | undefined)[]): [ElementNode, ElementNode][] =>
    [...new Pairing(a?.children ?? [], b?.children ?? []).by(({ name }) => name).older].map(([next, earlier]) => [
      earlier,
      next,
    ]);
  if (before.children.length > 0 && after.children.length > 0) {
    return before.types[0]?.code === after.types[0]?.code ? pairs([before, after]) : [];
  }
  const [only] = [before, after].filter(({ children }) => children.length > 0).map(({ types }) => types[0]?.code);
  return only === undefined ? [] : pairs([before.ofType(only), after.ofType(only)]);
}

/** A binding may stay the same while its value set loses a code. */
function compareCodes(before: Definitions, after: Definitions): Named[] {
  const sets = new Pairing(urlsOf(before, 'ValueSet'), urlsOf(after, 'ValueSet')).by(String);
  const inBoth = [...sets.older.keys()].flatMap((url) => {
    const [from, to] = [before, after].map(({ registry }) => registry.expand(url)?.map(codeLabel));
    const name = lastSegment(url);
    if (!from || !to) {
      const [older, newer] = [before, after].map(({ registry }) =>
        canonical(registry.definition('ValueSet', url)?.compose),
      );
      const message = 'the value set is composed otherwise, and its codes cannot be listed';
      return older === newer ? [] : [{ ...difference('codes', message, true), name }];
    }
    const [had, has] = [new Set(from), new Set(to)];
    const told = (verb: string, codes: string[]): Named[] =>
      codes.length > 0
        ? [{ ...difference('codes', `the value set ${verb} ${listSome(codes)}`, verb === 'loses'), name }]
        : [];
    return [
      ...told(
        'loses',
        from.filter((code) => !has.has(code)),
      ),
      ...told(
        'gains',
        to.filter((code) => !had.has(code)),
      ),
    ];
  });
  return [
    ...inBoth,
    ...sets.added.map((url) => ({ ...difference('added', 'new value set'), name: lastSegment(url) })),
    ...sets.removed.map((url) => ({ ...difference('removed', 'the value set is gone'), name: lastSegment(url) })),
  ];
}
