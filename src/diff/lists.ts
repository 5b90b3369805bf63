import { groupBy } from '../collections.js';
import { withoutIndexes } from '../fhir/paths.js';
import type { Assignment, ProgramResource } from '../template/program.js';
import { fieldsBehind } from '../template/trace.js';
import { sketchOf } from './match.js';
import { overlap, Pairing } from './pairing.js';

/** An element, at a path in which each item of a list has the label that it has in the other versions. */
export interface LabelledLeaf {
  assignment: Assignment;
  resource: ProgramResource;
  segments: string[];
}

export interface Alignment {
  leaves: LabelledLeaf[];
  /** For each list, by its aligned path, the labels of its items in this version's order. */
  lists: Map<string, string[]>;
}

/** An item's label is its index in the oldest version, or else a mark and its index where it was added. */
export const isItemLabel = (segment: string): boolean => /^[+*]?\d+$/.test(segment);

/** Whether the items that were there before now stand in another order. */
export function isReordered(labels: readonly string[]): boolean {
  const indexes = labels.filter((label) => /^\d/.test(label)).map(Number);
  return indexes.some((index, at) => index < (indexes[at - 1] ?? 0));
}

export function leavesOf(resource: ProgramResource, assignments = resource.assignments): LabelledLeaf[] {
  return assignments.map((assignment) => ({ assignment, resource, segments: assignment.path.split('.') }));
}

interface LabelledItem {
  label: string;
  leaves: LabelledLeaf[];
  traits: Set<string>;
  fields: Set<string>;
  isAlone: boolean;
}

function itemsOf(leaves: readonly LabelledLeaf[], depth: number): LabelledItem[] {
  const groups = [...groupBy(leaves, ({ segments }) => segments[depth] ?? '')];
  return groups
    .sort(([a], [b]) => Number(a) - Number(b))
    .map(([label, own]) => ({
      label,
      leaves: own,
      traits: new Set(own.map((it) => `${withoutIndexes(it.assignment.path)}=${sketchOf(it.assignment, it.resource)}`)),
      fields: new Set(own.flatMap(({ assignment }) => fieldsBehind(assignment.operand))),
      isAlone: groups.length === 1,
    }));
}

function matchItems(older: LabelledItem[], newer: LabelledItem[]): Pairing<LabelledItem> {
  const content = ({ traits }: LabelledItem): string => JSON.stringify([...traits].sort());
  return new Pairing(older, newer)
    .by((item) => `${item.label} ${content(item)}`)
    .by(content)
    .byScore((a, b) => {
      const [traits, fields] = [overlap(a.traits, b.traits), overlap(a.fields, b.fields)];
      return fields > 0 || (traits >= 0.5 && a.label === b.label) ? traits + fields : 0;
    })
    .by(({ isAlone }) => (isAlone ? '' : undefined))
    .by(({ label, fields }) => (fields.size === 0 ? label : undefined));
}

/**
 * Gives each item of a list the label of the same item among `older`, so that one new question or component does not
 * make a change of all those after it. A new item's label starts with `mark`.
 */
export function alignLists(
  older: readonly LabelledLeaf[],
  newer: readonly LabelledLeaf[],
  mark: '+' | '*' = '+',
): Alignment {
  const aligned = new Map<Assignment, string[]>();
  const lists = new Map<string, string[]>();
  const align = (before: readonly LabelledLeaf[], after: readonly LabelledLeaf[], path: string[]): void => {
    const depth = path.length;
    const segmentOf = ({ segments }: LabelledLeaf): string | undefined => segments[depth];
    const isInItem = (leaf: LabelledLeaf): boolean => !leaf.assignment.problem && isItemLabel(segmentOf(leaf) ?? '');
    const members = groupBy(before, segmentOf);
    const named = after.filter((leaf) => !isInItem(leaf));
    for (const [segment, leaves] of groupBy(named, segmentOf)) {
      if (segment === undefined) for (const { assignment } of leaves) aligned.set(assignment, path);
      else align(members.get(segment) ?? [], leaves, [...path, segment]);
    }
    if (named.length === after.length) return;
    const items = itemsOf(after.filter(isInItem), depth);
    const { older: matches } = matchItems(itemsOf(before.filter(isInItem), depth), items);
    const labelOf = (item: LabelledItem): string => matches.get(item)?.label ?? mark + item.label;
    lists.set(path.join('.'), items.map(labelOf));
    for (const item of items) align(matches.get(item)?.leaves ?? [], item.leaves, [...path, labelOf(item)]);
  };
  align(older, newer, []);
  return { leaves: newer.map((leaf) => ({ ...leaf, segments: aligned.get(leaf.assignment) ?? leaf.segments })), lists };
}
