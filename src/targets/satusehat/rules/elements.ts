/** Holds a resource to its type's row in the table of elements. */
import type { Resource } from '../../../fhir/check/checker.js';
import { valuesAt } from '../../../fhir/paths.js';
import { labelOfSystem } from '../../../fhir/terminology/systems.js';
import type { Finding } from '../../../finding.js';
import { ELEMENT_RULES } from '../elements/table.js';
import { KEMKES } from '../systems.js';
import { broken, has, textsAt, tolerated, unless, unusual } from './faults.js';

/** An element that only says why it is absent is not there. */
const isGiven = (value: unknown): boolean =>
  typeof value !== 'object' || Object.keys(value ?? {}).some((key) => key !== 'extension');

export function missingElements(resource: Resource, paths: readonly string[], reason = ''): Finding[] {
  return paths.flatMap((path) => {
    const at = `${resource.resourceType}.${path}`;
    return unless(valuesAt(resource, path).some(isGiven), () => broken(at, `SatuSehat requires ${at}${reason}.`));
  });
}

export function absenceFaults(resource: Resource): Finding[] {
  const { required = [], usual = [] } = ELEMENT_RULES[resource.resourceType] ?? {};
  return [
    ...missingElements(resource, required),
    ...usual.filter((path) => !has(resource, path)).map((path) => unusual(`${resource.resourceType}.${path}`)),
  ];
}

function breach({ resourceType }: Resource, path: string, wanted: string): Finding {
  const report = ELEMENT_RULES[resourceType]?.unenforced?.includes(path) ? tolerated : broken;
  return report(`${resourceType}.${path}`, `SatuSehat asks for ${wanted} in ${resourceType}.${path}.`);
}

export function systemFaults(resource: Resource): Finding[] {
  return Object.entries(ELEMENT_RULES[resource.resourceType]?.systems ?? {}).flatMap(([path, systems]) => {
    const isTaken = (system: string): boolean =>
      systems.includes(system) || `${system.trim()}/`.startsWith(`${KEMKES}/`);
    const fits = valuesAt(resource, path).every((value) => {
      const used = [...textsAt(value, 'coding.system'), ...textsAt(value, 'system')];
      return used.length === 0 || used.some(isTaken);
    });
    return unless(fits, () =>
      breach(resource, path, `a code from ${[...systems.map(labelOfSystem), "a system of Kemkes's"].join(' or ')}`),
    );
  });
}

/** The type that a reference names, when that can be told. */
export type TypeOfReference = (reference: string) => string | undefined;

const literalType: TypeOfReference = (reference) => /(?:^|\/)([A-Z][A-Za-z]+)\/[^/]/.exec(reference)?.[1];

export function referenceFaults(resource: Resource, typeOf = literalType): Finding[] {
  return Object.entries(ELEMENT_RULES[resource.resourceType]?.references ?? {}).flatMap(([path, types]) => {
    const named = textsAt(resource, `${path}.reference`).map(typeOf);
    const fits = named.length === 0 || named.some((type) => type === undefined || types.includes(type));
    return unless(fits, () => breach(resource, path, `a reference to a ${types.join(' or ')}`));
  });
}
