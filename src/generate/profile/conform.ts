import { unique } from '../../collections.js';
import { isChoice, isPrimitive, isQuantity, jsonKey } from '../../fhir/definitions.js';
import { formatStep, type PathStep, stepsOf, withoutIndexes } from '../../fhir/paths.js';
import type { ElementNode } from '../../fhir/profiles/element.js';
import type { Profile } from '../../fhir/profiles/registry.js';
import { unknownConceptOf } from '../../fhir/required.js';
import { below, extensionUrlOf, fixedValuesOf } from '../../targets/fixed-values.js';
import type { Draft } from '../draft.js';
import { completeElement } from '../missing-data.js';
import { constantsWithin, writePattern } from './constants.js';
import { requiredByInvariants } from './invariants.js';

/** An element of the draft, with the profile's rules for it. */
interface ProfiledElement {
  node: ElementNode;
  /** With its indexes; empty for the resource itself. */
  path: string;
  /** Whether it is there for every record. */
  isAlways: boolean;
  /** Paths below it, without indexes, that an invariant requires. */
  implied: readonly string[];
}

/** Adds what a profile fixes or requires, and marks what it requires and the record may lack as absent. */
export function conform(draft: Draft, { root }: Profile): void {
  if (draft.plan.resourceType === 'Observation') requireValue(draft, root);
  conformItem(draft, { node: root, path: '', isAlways: true, implied: requiredByInvariants(root, draft) });
}

/** A profile that requires an Observation's value, as R4's for BMI does, leaves no room for a dataAbsentReason (obs-6). */
function requireValue(draft: Draft, root: ElementNode): void {
  const values = draft.slots.filter(({ steps }) => steps[0]?.element.name === 'value[x]');
  const key = values[0]?.steps[0]?.key;
  if (key === undefined || !(root.child('value')?.min || root.child(key)?.min)) return;
  const answers = values.filter(
    ({ path }) => path === key || /\.(value|code|text)$/.test(path.replace('Quantity.code', '')),
  );
  draft.conditions.push(
    draft.any(
      answers.map(({ value }) => value),
      `${draft.stem}_observed`,
    ),
  );
  draft.certain.add(key);
  draft.remove('dataAbsentReason');
}

function conformItem(draft: Draft, item: ProfiledElement): void {
  const { node, path, isAlways, implied } = item;
  const section = isAlways ? 'require' : 'offer';
  const url = extensionUrlOf(node);
  if (url) writePattern(draft, below(path, 'url'), url, section);
  if (path !== '') writePattern(draft, path, node.fixed ?? node.pattern, section);
  for (const child of node.children) {
    const deeper = implied.flatMap((wanted) =>
      `${wanted}.`.startsWith(`${child.name}.`) ? wanted.slice(child.name.length + 1) : [],
    );
    if (child.isConstrained || deeper.length > 0) conformElement(draft, item, child, deeper);
  }
}

/** The last step of each item that the draft has of an element, by the item's path. */
function itemsOf({ slots }: Draft, parent: string, { base }: ElementNode): Map<string, PathStep> {
  const prefix = parent === '' ? '' : `${parent}.`;
  const depth = parent === '' ? 0 : withoutIndexes(parent).split('.').length;
  const items = new Map<string, PathStep>();
  for (const { path, steps } of slots) {
    const step = steps[depth];
    if (step?.element.name === base.name && !step.key.startsWith('_') && path.startsWith(prefix))
      items.set(
        steps
          .slice(0, depth + 1)
          .map(formatStep)
          .join('.'),
        step,
      );
  }
  return items;
}

/** The slice whose discriminating values the item's constants have. */
function sliceOf(draft: Draft, path: string, { slices, slicing }: ElementNode): ElementNode | undefined {
  const held = constantsWithin(draft, path);
  const telling = (slicing?.discriminators ?? []).map((discriminator) => discriminator.path.replace('$this', ''));
  return slices.find((slice) => {
    const fixed = fixedValuesOf(slice).filter(({ path }) =>
      telling.some((at) => at === '' || `${path}.`.startsWith(`${at}.`)),
    );
    const paths = unique(fixed.map((one) => one.path)).filter((at) => !at.endsWith('display'));
    const agrees = (at: string): boolean =>
      fixed.some(({ path, value }) => path === at && held.some((it) => it.path === at && it.value === value));
    return paths.length > 0 && paths.every(agrees);
  });
}

function conformElement(draft: Draft, parent: ProfiledElement, node: ElementNode, implied: string[]): void {
  const isRequired = node.min > 0 || implied.length > 0;
  const items = itemsOf(draft, parent.path, node);
  const isOnlyOne = isRequired && items.size === 1 && !isChoice(node.base);
  const matched = new Set<ElementNode>();
  for (const [position, [path, step]] of [...items].entries()) {
    const slice = isChoice(node.base) ? undefined : sliceOf(draft, path, node);
    const typed = slice ?? node.ofType(step.type.code);
    if (slice) matched.add(slice);
    const isAlways =
      parent.isAlways && (slice ? slice.min > 0 : position === 0 && (implied.some(Boolean) || isOnlyOne));
    if (typed)
      conformItem(draft, { node: typed, path, isAlways, implied: position === 0 ? implied.filter(Boolean) : [] });
  }
  const lacking = isChoice(node.base) ? [] : node.slices.filter((slice) => slice.min > 0 && !matched.has(slice));
  for (const slice of lacking) addItem(draft, parent, slice, []);
  if (isRequired && items.size === 0 && lacking.length === 0) addItem(draft, parent, node, implied.filter(Boolean));
  // R4's own required elements are completed last, and the parts of a quantity come and go together.
  const isInQuantity = items.size > 0 && parent.node.types.some(isQuantity);
  if (!isRequired || node.base.required || isInQuantity) return;
  const [path = newPathOf(draft, parent, node, 0)] = itemsOf(draft, parent.path, node).keys();
  const member = stepsOf(draft.plan.resourceType, path).at(-1) as PathStep;
  completeElement(draft, { path, parent: parent.path && `${parent.path}.`, member }, parent.isAlways);
}

function newPathOf(draft: Draft, parent: ProfiledElement, { base, types }: ElementNode, index?: number): string {
  const path = below(parent.path, jsonKey(base, types[0]?.code ?? ''));
  return base.repeats ? `${path}.${index ?? draft.freeIndex(path)}` : path;
}

/** Adds an item that the profile requires, as far as the profile says what it holds. */
function addItem(draft: Draft, parent: ProfiledElement, node: ElementNode, implied: string[]): void {
  const [type] = node.types;
  const typed = type && (isChoice(node.base) ? node.ofType(type.code) : node);
  if (!type || !typed) return;
  const hasRequiredParts =
    implied.length > 0 || typed.children.some(({ isConstrained, min }) => isConstrained && min > 0);
  if (!hasRequiredParts && fixedValuesOf(typed).length === 0) return;
  const path = newPathOf(draft, parent, node);
  conformItem(draft, { node: typed, path, isAlways: parent.isAlways, implied });
  const reason = isPrimitive(type.code) ? undefined : typed.child('dataAbsentReason');
  const unknown = reason && unknownConceptOf({ key: reason.name, element: reason.base, type });
  if (unknown) draft.code(`${path}.dataAbsentReason.coding.0`, unknown, parent.isAlways ? 'require' : 'offer');
}
