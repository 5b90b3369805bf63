import { lazy, remember, sole } from '../collections.js';
import { type Checker, type CheckerOptions, createChecker, type Resource } from '../fhir/check/checker.js';
import { valuesAt } from '../fhir/paths.js';
import { Registry } from '../fhir/profiles/registry.js';
import { codeElement } from '../fhir/resource-types.js';
import type { Coding } from '../fhir/structure.js';
import { builtInTerminology, type Terminology } from '../fhir/terminology/terminology.js';
import { profilePicker } from './pick-profile.js';
import type { Target } from './target.js';
import { targetNamed } from './targets.js';

/** All that a resource is held to: the target, the loaded definitions, and the codes that are known. */
export interface Standards {
  target: Target;
  registry: Registry;
  terminology: Terminology;
}

export function withTargetDefinitions(registry: Registry, { definitions = [] }: Target): Registry {
  const lacking = definitions.filter(
    (definition) => !registry.isLoaded('StructureDefinition', String(valuesAt(definition, 'url')[0])),
  );
  return lacking.length > 0 ? registry.extend(lacking) : registry;
}

const builtIn = new Map<string, Standards>();
const emptyRegistry = lazy(() => new Registry());

/** A target's standards without any package or release file. */
export function builtInStandards(name: string): Standards {
  return remember(builtIn, name, () => {
    const target = targetNamed(name);
    return { target, registry: withTargetDefinitions(emptyRegistry(), target), terminology: builtInTerminology() };
  });
}

/** A checker that also holds each resource to the target's profile for it, and to the target's rules. */
export function checkerFor({ target, registry }: Standards, options: CheckerOptions = {}): Checker {
  const pick = profilePicker(registry, target, { onlyTargets: true });
  const picked = new Map<string, string[]>();
  const profilesFor = (resource: Resource): string[] => {
    const { resourceType } = resource;
    const codings = valuesAt(resource, `${codeElement(resourceType)?.key}.coding`).filter(Boolean) as Coding[];
    const key = `${resourceType} ${codings.map(({ system, code }) => `${system}|${code}`)}`;
    return remember(picked, key, () => [sole(pick({ resourceType, codings }).fitting)?.url ?? []].flat());
  };
  return createChecker({ ...options, registry, rules: target.rules, ...(target.profileBase && { profilesFor }) });
}
