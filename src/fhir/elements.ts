import { isPrimitive, isResourceType, structureAt, structureOf } from './definitions.js';
import { memberOf } from './paths.js';
import type { ElementType, Structure } from './structure.js';

/**
 * Calls `visit` on each element of a resource with its R4 type, but not inside a nested resource or an unknown element.
 * `path` tells where the walk is, so it holds only during the visit.
 */
export function visitElements(
  resource: { resourceType: string },
  visit: (value: unknown, typeCode: string, path: () => string) => void,
): void {
  const { resourceType } = resource;
  const steps: (string | number)[] = [];
  const path = (): string =>
    resourceType + steps.map((step) => (typeof step === 'number' ? `[${step}]` : `.${step}`)).join('');
  const walk = (node: object, structure: Structure): void => {
    for (const key of Object.keys(node)) {
      const type = memberOf(structure, key)?.type;
      if (!type || type.code === 'Resource') continue;
      const held: unknown = node[key as keyof object];
      steps.push(key);
      if (!Array.isArray(held)) enter(held, type);
      else
        for (let index = 0; index < held.length; index++) {
          steps.push(index);
          enter(held[index], type);
          steps.pop();
        }
      steps.pop();
    }
  };
  const enter = (item: unknown, type: ElementType): void => {
    if (item === null) return;
    visit(item, type.code, path);
    if (typeof item === 'object' && !isPrimitive(type.code)) walk(item, structureOf(type));
  };
  if (isResourceType(resourceType)) walk(resource, structureAt(resourceType));
}
