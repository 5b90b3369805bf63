/** The walk of a value against a profile. It visits only what the profile constrains; R4's own rules are checked apart. */
import { unique } from '../../collections.js';
import { error, type Finding, type Problem } from '../../finding.js';
import { isChoice } from '../definitions.js';
import { type ElementNode, isResource } from '../profiles/element.js';
import type { Profile } from '../profiles/registry.js';
import type { NodeType, ProfileInvariant } from '../profiles/rules.js';
import type { Verdict } from '../profiles/value-sets.js';
import { checkConditionalBinding, checkExtensibleBinding, checkRequiredBinding } from './bindings.js';
import { checkInvariant, RunScope } from './invariants.js';
import { Item, lineageOf, NONE, plainName } from './item.js';
import { reportMissingProfile, skipProfile } from './missing.js';
import { aggregationFault, reportWrongType, targetTypeOf } from './references.js';
import { resolveReference } from './resolve.js';
import type { Run } from './run.js';
import { type Slicer, sortIntoSlices } from './slices.js';
import { valueProblem } from './values.js';

/** What a node adds to R4. */
interface Additions {
  invariants: readonly ProfileInvariant[];
  children: readonly { node: ElementNode; name: string }[];
  unknownIds: readonly string[];
}

const additions = new WeakMap<ElementNode, Additions>();

function additionsOf(node: ElementNode): Additions {
  let known = additions.get(node);
  if (!known) {
    known = {
      unknownIds: node.unknownIds(),
      invariants: node.invariants.filter(({ source }) => source),
      children: node.children.flatMap((child) =>
        child.isConstrained ? { node: child, name: plainName(child.base) } : [],
      ),
    };
    additions.set(node, known);
  }
  return known;
}

export function checkProfile(item: Item, profile: Profile, run: Run): void {
  const { url, type, root, missingBase } = profile;
  if (!lineageOf(item.type.code).includes(type)) {
    run.fail(item.path, 'wrong-profile', `The profile ${url} is for a ${type}, not a ${item.type.code}.`);
    return;
  }
  if (missingBase) skipProfile(item, missingBase, run);
  new ProfileWalker(run, url).value(item, root, item.resource);
}

const errorsUnder = (item: Item, profile: Profile, run: Run): readonly Finding[] =>
  run.attempt(item, profile, (attempt) => checkProfile(item, profile, attempt));

function conformsTo(item: Item, url: string, run: Run): Verdict {
  const profile = run.registry.profile(url);
  if (!profile) skipProfile(item, url, run);
  return profile && errorsUnder(item, profile, run).length === 0;
}

const SLICER: Slicer = {
  conformsTo,
  fits: (item, slice, run) =>
    run.attempt(item, slice, (attempt) => new ProfileWalker(attempt, slice.id).item(item, slice)).length === 0,
};

class ProfileWalker {
  constructor(
    private readonly run: Run,
    private readonly url: string,
  ) {}

  /** An item under the element, or the slice, that it belongs to. */
  item(item: Item, node: ElementNode): void {
    const typed = node.ofType(item.type.code);
    if (!typed) {
      const allowed = node.types.map(({ code }) => code).join(' or ');
      this.#failElement(item.path, node, 'wrong-type', `must be a ${allowed}, not a ${item.type.code}`);
      return;
    }
    const [type] = typed.types;
    if (type && type.profiles.length > 0) this.#typeProfiles(item, type);
    this.value(item, typed, item.parent?.resource ?? item);
    if (type?.code === 'Reference') this.#reference(item, type);
  }

  value(item: Item, node: ElementNode, resource: Item): void {
    const { run, url } = this;
    const problem = valueProblem(item, node, run);
    if (problem) this.#fail(item.path, problem);
    const { binding, base, alsoRequired } = node;
    if (binding && binding !== base.binding && !problem) {
      if (binding.strength === 'required') checkRequiredBinding(item, binding.valueSet, run, url);
      if (binding.strength === 'extensible') checkExtensibleBinding(item, binding.valueSet, run, url);
    }
    for (const valueSet of alsoRequired) checkRequiredBinding(item, valueSet, run, url);
    for (const conditional of node.conditionalBindings) checkConditionalBinding(item, conditional, run, url);
    const { invariants, children, unknownIds } = additionsOf(node);
    for (const id of unknownIds) {
      run.skip(item, { code: 'rule-unchecked', message: `R4 has no ${id}, so what ${url} says of it is not checked.` });
    }
    for (const rule of invariants) checkInvariant(rule, new RunScope(run, item, resource, conformsTo), run);
    for (const child of children) this.#element(item, child.node, itemsOf(item, child.name));
  }

  #element(parent: Item, node: ElementNode, items: readonly Item[]): void {
    const isSaidByR4 = items.length === 0 && node.base.required;
    if (!isSaidByR4) this.#count(parent, node, items, false);
    if (node.max > 0) this.#members(parent, node, items);
  }

  #members(parent: Item, node: ElementNode, items: readonly Item[]): void {
    if (node.slices.length === 0) {
      for (const item of items) this.item(item, node);
      return;
    }
    const { members, doubtful, faults } = sortIntoSlices(items, node, this.run, SLICER);
    for (const [item, problem] of faults) {
      // A type that the element does not allow at all is said more plainly below.
      if (node.ofType(item.type.code)) this.#fail(item.path, problem);
    }
    node.slices.forEach((slice, at) => {
      const own = members[at] ?? NONE;
      this.#count(parent, slice, own, doubtful?.has(slice) ?? false);
      if (slice.max > 0) this.#members(parent, slice, own);
    });
    for (const item of items) {
      const slice = node.slices[members.findIndex((own) => own.includes(item))];
      // A slice has the element's rules too, unless it replaces the binding.
      if (!slice || slice.binding !== node.binding) this.item(item, node);
    }
  }

  #count(parent: Item, node: ElementNode, items: readonly Item[], isDoubtful: boolean): void {
    const { name, min, max, sliceName, base } = node;
    const found = items.length;
    if (found > max) {
      const limit = max === 0 ? 'is not allowed' : `may occur at most ${times(max)}, and occurs ${times(found)}`;
      this.#failElement(items[max]?.path ?? parent.path, node, 'too-many', limit);
    } else if (found < min && !isDoubtful) {
      const need = min === 1 ? 'is required' : `must occur at least ${times(min)}, and occurs ${times(found)}`;
      const path = `${parent.path}.${name}`;
      if (sliceName && !isChoice(base)) this.#failElement(path, node, 'missing-slice', need, hintFor(node));
      else this.#failElement(path, node, 'missing-element', need);
    }
  }

  #typeProfiles(item: Item, type: NodeType): void {
    const { run } = this;
    const urls = type.profiles.filter((url) => !url.includes('#'));
    const profiles = urls.flatMap((url) => run.registry.profile(url) ?? []);
    const [only] = profiles;
    if (only && urls.length === 1) {
      // The one profile of a data type is part of the element tree already.
      if (isResource(type)) checkProfile(item, only, run);
      else if (only.missingBase) skipProfile(item, only.missingBase, run);
    } else if (!this.#anyConforms(item, profiles)) {
      const missing = urls.find((url) => !run.registry.profile(url));
      if (missing) skipProfile(item, missing, run);
      else if (only) this.#noneConforms(item, item, profiles, 'This');
    }
  }

  #reference(item: Item, type: NodeType): void {
    const { run } = this;
    const fault = aggregationFault(item, type, run);
    if (fault) this.#fail(item.path, { code: 'wrong-aggregation', message: fault });
    const actual = type.isNarrowed ? targetTypeOf(item, run) : undefined;
    if (!actual || !(type.targets?.includes(actual) ?? true)) return;
    const known = type.targetProfiles.flatMap((url) => run.registry.profile(url) ?? []);
    const lineage = lineageOf(actual);
    const candidates = known.filter((profile) => lineage.includes(profile.type));
    const target = resolveReference(item, run);
    if (target ? this.#anyConforms(target, candidates) : candidates.length > 0) return;
    const missing = type.targetProfiles.find((url) => !run.registry.profile(url));
    if (missing) (target ? reportMissingProfile : skipProfile)(item, missing, run);
    else if (target && candidates.length > 0) this.#noneConforms(item, target, candidates, `The ${actual} referred to`);
    else reportWrongType(item, actual, unique(known.map((profile) => profile.type)), run, this.url);
  }

  #anyConforms(item: Item, profiles: readonly Profile[]): boolean {
    return profiles.some((profile) => errorsUnder(item, profile, this.run).length === 0);
  }

  #noneConforms(place: Item, item: Item, profiles: readonly Profile[], subject: string): void {
    const attempts = profiles.map((profile) => errorsUnder(item, profile, this.run));
    const [nearest] = attempts.sort((a, b) => a.length - b.length)[0] ?? [];
    this.#fail(place.path, {
      code: 'no-matching-profile',
      message: `${subject} must conform to ${profiles.map(({ url }) => url).join(' or ')}.`,
      fix: nearest && `See ${nearest.path}: ${nearest.message}`,
    });
  }

  #fail(path: string, problem: Problem): void {
    this.run.report(error(problem, { path }), this.url);
  }

  /** An element's id starts differently in an extension's definition and in a profile that uses it, and the rule is one. */
  #failElement(path: string, { id }: ElementNode, code: string, rule: string, fix?: string): void {
    const problem = { code, message: `${id} ${rule}.`, fix };
    this.run.report(error(problem, { path }), this.url, `${id.slice(id.lastIndexOf('.') + 1)} ${rule}`);
  }
}

/** A profile may constrain `birthDate.value`, which in JSON is the primitive itself. */
function itemsOf(parent: Item, name: string): readonly Item[] {
  const { value, type, member, index } = parent;
  if (name !== 'value' || typeof value === 'object') return parent.get(name);
  return value === undefined ? NONE : [new Item(value, type, parent.parent, member, index)];
}

const times = (amount: number): string => (amount === 1 ? 'once' : `${amount} times`);

/** What an item needs to be in the slice, when the slice says so at its top. */
function hintFor(slice: ElementNode): string | undefined {
  const stated = (node: ElementNode): unknown => node.fixed ?? node.pattern;
  const parts = slice.children.filter((child) => stated(child) !== undefined);
  const wanted =
    stated(slice) ?? (parts.length > 0 && Object.fromEntries(parts.map((part) => [part.name, stated(part)])));
  return wanted ? `Add one with ${JSON.stringify(wanted)}.` : undefined;
}
