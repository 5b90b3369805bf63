import { remember } from '../../collections.js';
import type { RawElement } from './resources.js';

/** What one profile says about one element and all below it. An element of a resolved profile is a stack of these. */
export interface ProfileLayer {
  /** The URL of the profile that says it. */
  source: string;
  rules: RawElement[];
  children: Map<string, ProfileLayer>;
  slices: Map<string, ProfileLayer>;
}

type IdStep = [name: string, slice: string | undefined];

export const emptyLayer = (source: string): ProfileLayer => ({
  source,
  rules: [],
  children: new Map(),
  slices: new Map(),
});

/** Turns the flat list of a differential or snapshot into a tree. */
export function layerOf(source: string, elements: readonly RawElement[]): ProfileLayer {
  const root = emptyLayer(source);
  const idsNameSlices = elements.every(({ id, sliceName }) => id && (!sliceName || id.endsWith(`:${sliceName}`)));
  let previous: IdStep[] = [];
  for (const element of elements) {
    previous = (idsNameSlices && stepsById(element)) || stepsByOrder(element, previous);
    previous.slice(1).reduce(descend, root).rules.push(element);
  }
  return root;
}

function stepsById({ id = '', path }: RawElement): IdStep[] | undefined {
  const steps = id.split('.').map((segment) => segment.split(':') as IdStep);
  const names = path.split('.');
  const agrees = steps.length === names.length && steps.every((step, at) => step.includes(names[at]));
  return agrees ? steps : undefined;
}

/** Without ids, an element belongs to the slices that were last opened above it. */
function stepsByOrder({ path, sliceName }: RawElement, previous: readonly IdStep[]): IdStep[] {
  const names = path.split('.');
  const firstChange = names.findIndex((name, at) => name !== previous[at]?.[0]);
  return names.map((name, at): IdStep => {
    if (at === names.length - 1) return [name, sliceName];
    return [name, firstChange === -1 || at < firstChange ? previous[at]?.[1] : undefined];
  });
}

function descend(parent: ProfileLayer, [name, slice]: IdStep): ProfileLayer {
  const make = (): ProfileLayer => emptyLayer(parent.source);
  const child = remember(parent.children, name, make);
  // `a/b` slices the slice `a` again.
  const lineage = slice?.split('/').map((_, at, parts) => parts.slice(0, at + 1).join('/')) ?? [];
  return lineage.reduce((sliced, sliceName) => remember(sliced.slices, sliceName, make), child);
}
