import { remember } from '../collections.js';
import { textOf } from '../input/value.js';
import { isReferenceLeaf } from './assignments.js';
import { outputName } from './expression.js';
import type { Program, ProgramResource } from './program.js';
import type { ResourceDefinition, Template } from './schema.js';
import { namesOfKind, onceForEach } from './trace.js';

const texts = new WeakMap<ResourceDefinition, string>();
const written = (definition: ResourceDefinition): string =>
  remember(texts, definition, () => JSON.stringify(definition));

/** The names by which other resources may mean this one or its values. */
const namesGiven = ({ fullUrl = '', extraLogics = [] }: ResourceDefinition): string[] => [
  fullUrl,
  ...extraLogics.flatMap(({ output = [] }) => output.map(outputName)),
];

const namesUsed = onceForEach((resource: ProgramResource): string[] => [
  ...namesOfKind('generated', resource),
  ...resource.assignments
    .filter(({ steps }) => isReferenceLeaf(steps))
    .flatMap(({ operand }) => (operand.kind === 'constant' ? textOf(operand.value) : [])),
]);

/**
 * The resources of an earlier program that binding a template would give again: each stands at the same place, is written
 * the same, and uses no name of one that is not.
 */
export function unchangedResources({ resources }: Program, template: Template): Set<ProgramResource> {
  const isAsItWas = ({ index, definition }: ProgramResource): boolean => {
    const now = template.resources[index];
    return Boolean(now?.fullUrl) && written(now as ResourceDefinition) === written(definition);
  };
  const kept = new Set(resources.filter(isAsItWas));
  const isKeptAt = (index: number): boolean => kept.has(resources[index] as ProgramResource);
  let changed = [template.resources, resources.map(({ definition }) => definition)].flatMap((all) =>
    all.filter((_, at) => !isKeptAt(at)),
  );
  while (changed.length > 0) {
    // A reference may find its Patient by the id, and a resource without a fullUrl has a name that depends on the others.
    if (changed.some(({ resourceType, fullUrl }) => resourceType === 'Patient' || !fullUrl)) return new Set();
    const names = new Set(changed.flatMap(namesGiven));
    const users = [...kept].filter((resource) => namesUsed(resource).some((name) => names.has(name)));
    for (const user of users) kept.delete(user);
    changed = users.map(({ definition }) => definition);
  }
  return kept;
}
