import type { ElementNode } from '../fhir/profiles/element.js';

/** A primitive that a profile prescribes, at a path without indexes. */
export interface FixedValue {
  path: string;
  value: string;
}

export const below = (path: string, key: string): string => (path === '' ? key : `${path}.${key}`);

export function leavesOf(json: unknown, path = ''): FixedValue[] {
  if (Array.isArray(json)) return json.flatMap((item) => leavesOf(item, path));
  if (typeof json !== 'object' || json === null) return json === undefined ? [] : [{ path, value: String(json) }];
  return Object.entries(json).flatMap(([key, inner]) => leavesOf(inner, below(path, key)));
}

/** An extension's slice has its URL even when its definition is not loaded. */
export function extensionUrlOf({ sliceName, types: [type] }: ElementNode): string | undefined {
  return sliceName && type?.code === 'Extension' ? type.profiles[0]?.replace(/\|.*/, '') : undefined;
}

/** What an element is sure to hold. With `optional`, also what its optional parts hold when they are there. */
export function fixedValuesOf(node: ElementNode, optional = false, path = ''): FixedValue[] {
  const url = extensionUrlOf(node);
  const parts = node.children
    .filter(({ isConstrained }) => isConstrained)
    .flatMap((child) => [child, ...child.slices])
    .filter(({ min }) => optional || min > 0);
  return [
    ...leavesOf(node.fixed ?? node.pattern, path),
    ...(url ? [{ path: below(path, 'url'), value: url }] : []),
    ...parts.flatMap((part) => fixedValuesOf(part, optional, below(path, part.name.replace('[x]', '')))),
  ];
}
