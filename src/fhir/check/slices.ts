import type { Problem } from '../../finding.js';
import type { ElementNode } from '../profiles/element.js';
import { allOf, compileDiscriminator, type Matcher } from './discriminators.js';
import type { Conformance } from './invariants.js';
import type { Item } from './item.js';
import type { Run } from './run.js';

export interface Slicer {
  conformsTo: Conformance;
  /** For slicing without discriminators: whether the item keeps every rule of the slice. */
  fits(item: Item, slice: ElementNode, run: Run): boolean;
}

export interface SlicedItems {
  /** In the order of the element's slices. */
  members: Item[][];
  /** Slices that an item may or may not belong to, so that too few members prove nothing. */
  doubtful?: Set<ElementNode>;
  faults: [item: Item, problem: Problem][];
}

const DEFAULT_SLICE = '@default';
const matchers = new WeakMap<ElementNode, Matcher[]>();

function matchersOf(sliced: ElementNode, run: Run, { conformsTo, fits }: Slicer): Matcher[] {
  const known = matchers.get(sliced);
  if (known) return known;
  const discriminators = sliced.slicing?.discriminators ?? [];
  const made = sliced.slices.map((slice): Matcher => {
    if (slice.sliceName === DEFAULT_SLICE) return () => false;
    if (discriminators.length === 0) return (item, attempt) => fits(item, slice, attempt);
    const tests = discriminators.flatMap((one) => compileDiscriminator(slice, one, run.registry, conformsTo) ?? []);
    return allOf(tests) ?? (() => undefined);
  });
  matchers.set(sliced, made);
  return made;
}

/** Sorts the items of an element into its slices, and holds them to the slicing's rules. */
export function sortIntoSlices(items: readonly Item[], sliced: ElementNode, run: Run, slicer: Slicer): SlicedItems {
  const { slices, slicing: { rules = 'open', ordered = false, discriminators = [] } = {} } = sliced;
  const tests = matchersOf(sliced, run, slicer);
  const result: SlicedItems = { members: slices.map(() => []), faults: [] };
  const fault = (item: Item, code: string, message: string): unknown => result.faults.push([item, { code, message }]);
  let furthest = -1;
  let isPastSlices = false;
  for (const item of items) {
    const verdicts = tests.map((matches) => matches(item, run));
    const found = verdicts.indexOf(true);
    if (found === -1 && verdicts.includes(undefined)) {
      result.doubtful = new Set([...(result.doubtful ?? []), ...slices.filter((_, at) => verdicts[at] === undefined)]);
      const message = `The slices of ${sliced.id} cannot be told apart with what is loaded, so they are not checked.`;
      run.skip(item, { code: 'slice-unchecked', message });
      continue;
    }
    const position = found === -1 ? slices.findIndex(({ sliceName }) => sliceName === DEFAULT_SLICE) : found;
    const slice = slices[position];
    if (!slice) {
      isPastSlices = true;
      if (rules === 'closed')
        fault(item, 'no-matching-slice', `This fits no slice of ${sliced.id}, which allows nothing else.`);
      continue;
    }
    const rival = discriminators.length > 0 && found !== -1 ? slices[verdicts.indexOf(true, found + 1)] : undefined;
    if (rival) fault(item, 'ambiguous-slice', `This fits both ${slice.id} and ${rival.id}.`);
    if ((ordered && position < furthest) || (rules === 'openAtEnd' && isPastSlices)) {
      fault(item, 'slice-order', `This belongs to ${slice.id}, which must come earlier.`);
    }
    furthest = Math.max(furthest, position);
    result.members[position]?.push(item);
  }
  return result;
}
