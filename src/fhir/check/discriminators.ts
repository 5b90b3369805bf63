/** Tells whether an item belongs to a slice, from what the slice's definition says at each discriminator's path. */
import { isChoice } from '../definitions.js';
import { withoutVersion } from '../profiles/canonical.js';
import type { ElementNode } from '../profiles/element.js';
import type { Registry } from '../profiles/registry.js';
import type { Discriminator } from '../profiles/rules.js';
import { every, some, type Verdict } from '../profiles/value-sets.js';
import { isMember } from './bindings.js';
import type { Conformance } from './invariants.js';
import { type Item, isJson, lineageOf } from './item.js';
import { targetTypeOf } from './references.js';
import { resolveReference } from './resolve.js';
import type { Run } from './run.js';
import { matchesPattern } from './values.js';

export type Matcher = (item: Item, run: Run) => Verdict;

type DiscriminatorStep =
  | { kind: 'name'; name: string }
  | { kind: 'extension'; url: string }
  | { kind: 'type'; code: string }
  | { kind: 'resolve' };

/** The restricted FHIRPath of R4's discriminators. */
function parseSteps(path: string): DiscriminatorStep[] {
  const segments = (path.match(/[^.(]+(\([^)]*\))?/g) ?? []).filter((segment) => segment !== '$this');
  return segments.map((segment): DiscriminatorStep => {
    const [, call, argument = ''] = /^(\w+)\(\s*['"]?(.*?)['"]?\s*\)$/.exec(segment) ?? [];
    if (call === 'resolve') return { kind: 'resolve' };
    if (call === 'extension') return { kind: 'extension', url: argument };
    if (call === 'ofType' || call === 'as') return { kind: 'type', code: argument };
    return { kind: 'name', name: segment.replace('[x]', '') };
  });
}

const anyOf = (matchers: readonly Matcher[]): Matcher | undefined =>
  matchers.length <= 1 ? matchers[0] : (item, run) => some(matchers.map((matches) => matches(item, run)));

export function allOf(matchers: readonly Matcher[]): Matcher | undefined {
  if (matchers.length <= 1) return matchers[0];
  return (item, run) => every(matchers.map((matches) => matches(item, run)));
}

/** Takes one step in the instance, and asks whether any item there matches. */
function through(step: DiscriminatorStep, matches: Matcher): Matcher {
  if (step.kind === 'type') return (item, run) => item.type.code === step.code && matches(item, run);
  if (step.kind === 'resolve') {
    return (item, run) => {
      const target = resolveReference(item, run);
      return target && matches(target, run);
    };
  }
  const name = step.kind === 'name' ? step.name : 'extension';
  return (item, run) => {
    let verdict: Verdict = false;
    for (const child of item.get(name)) {
      if (step.kind === 'extension' && child.text('url') !== step.url) continue;
      const found = matches(child, run);
      if (found) return true;
      if (found === undefined) verdict = undefined;
    }
    return verdict;
  };
}

/** The URL of an extension slice, even when the extension's definition is not loaded. */
export function extensionUrl(slice: ElementNode): unknown {
  const url = slice.child('url');
  const [profile] = slice.types[0]?.profiles ?? [];
  return url?.fixed ?? url?.pattern ?? (profile && withoutVersion(profile));
}

/** The parts of a fixed or pattern value that lie at the end of a path. */
function project(value: unknown, [step, ...rest]: readonly DiscriminatorStep[]): unknown[] {
  if (Array.isArray(value)) return value.flatMap((one) => project(one, step ? [step, ...rest] : []));
  if (!step) return value === undefined ? [] : [value];
  if (step.kind === 'type') return project(value, rest);
  return step.kind === 'name' && isJson(value) ? project(value[step.name], rest) : [];
}

/** Nothing when the slice says nothing at the discriminator's path. */
export function compileDiscriminator(
  slice: ElementNode,
  { type, path }: Discriminator,
  registry: Registry,
  conformsTo: Conformance,
): Matcher | undefined {
  const isByValue = type === 'value' || type === 'pattern';
  const allSteps = parseSteps(path);

  function at(node: ElementNode, steps: readonly DiscriminatorStep[]): Matcher | undefined {
    const [step, ...rest] = steps;
    const stated = isByValue ? statedValues(node, steps) : [];
    if (stated.length > 0) {
      return allOf(
        stated.map((one) =>
          steps.reduceRight<Matcher>(
            (inner, next) => through(next, inner),
            ({ value }) => matchesPattern(value, one),
          ),
        ),
      );
    }
    if (!step) return atEnd(node);
    if (step.kind === 'resolve') return atTarget(node, rest);
    const below = step.kind === 'name' && node.types.length > 1 ? inEachType(node, steps) : underStep(node, step, rest);
    return below ?? inTypeProfiles(node, steps);
  }

  function underStep(
    node: ElementNode,
    step: DiscriminatorStep,
    rest: readonly DiscriminatorStep[],
  ): Matcher | undefined {
    const next = nodeAfter(node, step);
    if (!next) return undefined;
    if (type === 'exists' && rest.length === 0) {
      const exists = through(step, () => true);
      return next.max === 0 ? (item, run) => !exists(item, run) : next.min > 0 ? exists : undefined;
    }
    // What a required slice demands, some item must have.
    const demands = [next, ...next.slices.filter(({ min }) => min > 0 && isByValue)];
    return allOf(demands.flatMap((one) => at(one, rest) ?? []).map((matches) => through(step, matches)));
  }

  const inEachType = (node: ElementNode, steps: readonly DiscriminatorStep[]): Matcher | undefined =>
    anyOf(node.types.flatMap(({ code }) => at(node.ofType(code) ?? node, steps) ?? []));

  /** One type profile is merged into the node already. Of several, any will do. */
  function inTypeProfiles({ types }: ElementNode, steps: readonly DiscriminatorStep[]): Matcher | undefined {
    const urls = types.flatMap(({ profiles }) => (profiles.length > 1 ? profiles : []));
    return anyOf(urls.flatMap((url) => inProfile(url, steps) ?? []));
  }

  function inProfile(url: string, steps: readonly DiscriminatorStep[]): Matcher | undefined {
    const profile = registry.profile(url);
    return profile ? at(profile.root, steps) : () => undefined;
  }

  function atTarget({ types }: ElementNode, rest: readonly DiscriminatorStep[]): Matcher | undefined {
    const urls = types.flatMap(({ targetProfiles }) => targetProfiles);
    return anyOf(
      urls.flatMap((url): Matcher[] => {
        const wanted = registry.profile(url)?.type;
        const isByType = rest.length === 0 && type === 'type';
        const inner = rest.length > 0 ? inProfile(url, rest) : (target: Item, run: Run) => conformsTo(target, url, run);
        if (!inner) return [];
        const deep = through({ kind: 'resolve' }, inner);
        return [
          (item, run) => {
            // The type in a reference's URL settles much without the target.
            const actual = targetTypeOf(item, run);
            const isOfType = actual && wanted ? lineageOf(actual).includes(wanted) : undefined;
            return isByType || isOfType === false ? isOfType : deep(item, run);
          },
        ];
      }),
    );
  }

  function atEnd(node: ElementNode): Matcher | undefined {
    if (type === 'type') return ({ type: { code } }) => node.ofType(code) !== undefined;
    if (type === 'profile') return anyOf(node.types.map(({ code, profiles }) => ofProfile(code, profiles)));
    if (!isByValue) return undefined;
    const { binding, base, slices } = node;
    if (binding?.strength === 'required' && binding !== base.binding) {
      return (item) => isMember(item, registry.valueSet(binding.valueSet));
    }
    return isChoice(base)
      ? anyOf(slices.flatMap((one) => at(one, []) ?? []))
      : (inTypeProfiles(node, []) ?? byParts(node));
  }

  /** A slice may fix the parts of a value, such as a Coding's system and code, and not the value as a whole. */
  function byParts(node: ElementNode): Matcher | undefined {
    const parts = node.children.filter(
      ({ isConstrained, min, slices }) => isConstrained && (min > 0 || slices.length > 0),
    );
    return allOf(
      parts.flatMap(({ name }) => underStep(node, { kind: 'name', name: name.replace('[x]', '') }, []) ?? []),
    );
  }

  const ofProfile =
    (code: string, profiles: readonly string[]): Matcher =>
    (item, run) =>
      lineageOf(item.type.code).includes(code) &&
      (profiles.length === 0 || some(profiles.map((url) => conformsTo(item, url, run))));

  return at(slice, allSteps);
}

function statedValues(node: ElementNode, steps: readonly DiscriminatorStep[]): unknown[] {
  const [step] = steps;
  const isUrl =
    node.types[0]?.code === 'Extension' && steps.length === 1 && step?.kind === 'name' && step.name === 'url';
  return isUrl ? project(extensionUrl(node), []) : project(node.fixed ?? node.pattern, steps);
}

function nodeAfter(node: ElementNode, step: DiscriminatorStep): ElementNode | undefined {
  if (step.kind === 'type') return node.ofType(step.code);
  if (step.kind === 'name') return node.child(step.name);
  const slices = node.child('extension')?.slices;
  return step.kind === 'extension' ? slices?.find((slice) => extensionUrl(slice) === step.url) : undefined;
}
