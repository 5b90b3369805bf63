import { isPrimitive, isResourceType, structureAt, structureOf } from './definitions.js';
import { memberOf } from './paths.js';
import type { Structure } from './structure.js';

/** Calls `visit` on each element of a resource with its R4 type, but not inside a nested resource or an unknown element. */
export function visitElements(
  resource: { resourceType: string },
  visit: (value: unknown, typeCode: string, path: () => string) => void,
): void {
  const walk = (node: object, structure: Structure, at: () => string): void => {
    for (const key of Object.keys(node)) {
      const type = memberOf(structure, key)?.type;
      if (!type || type.code === 'Resource') continue;
      const enter = (item: unknown, index?: number): void => {
        if (item === null) return;
        const path = (): string => `${at()}.${key}${index === undefined ? '' : `[${index}]`}`;
        visit(item, type.code, path);
        if (typeof item === 'object' && !isPrimitive(type.code)) walk(item, structureOf(type), path);
      };
      const held: unknown = node[key as keyof object];
      if (Array.isArray(held)) held.forEach(enter);
      else enter(held);
    }
  };
  const { resourceType } = resource;
  if (isResourceType(resourceType)) walk(resource, structureAt(resourceType), () => resourceType);
}
