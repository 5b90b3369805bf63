import { remember } from '../collections.js';
import { isPrimitive, type Member, membersOf, requiredConcepts, structureAt, structureOf } from './definitions.js';
import { formatPath, formatStep, type PathStep } from './paths.js';
import type { Coding, Structure } from './structure.js';
import { DATA_ABSENT_REASON } from './terminology/systems.js';

export interface RequiredElement {
  /** With an index on every list. A choice has the type that is in use, or else its first. */
  path: string;
  /** The path of its parent, with a closing dot; empty at the resource's root. */
  parent: string;
  member: Member;
}

/** Elements that an invariant requires, with the siblings that bring it into play; none for always. */
const REQUIRED_BY_INVARIANT: Record<string, [element: string, ...beside: string[]]> = {
  ContactPoint: ['system', 'value'], // cpt-2
  AllergyIntolerance: ['clinicalStatus'], // ait-1
  Organization: ['name'], // org-1
  'Patient.contact': ['name', 'relationship', 'gender', 'period'], // pat-1
};

/** The required elements of a resource, and of every element in it that one of the paths passes through. */
export function requiredElements(
  resourceType: string,
  paths: readonly (readonly PathStep[])[],
): readonly RequiredElement[] {
  return remember(known, `${resourceType} ${paths.map(formatPath)}`, () => findRequired(resourceType, paths));
}

/** The resources of a form have a few sets of paths between them. */
const known = new Map<string, RequiredElement[]>();

function findRequired(resourceType: string, paths: readonly (readonly PathStep[])[]): RequiredElement[] {
  const nodes = new Map<string, { structure: Structure; keys: Set<string> }>();
  nodes.set('', { structure: structureAt(resourceType), keys: new Set() });
  for (const steps of paths) {
    let path = '';
    for (const step of steps) {
      nodes.get(path)?.keys.add(step.key.startsWith('_') ? step.key.slice(1) : step.key);
      if (isPrimitive(step.type.code)) break;
      path += `${formatStep(step)}.`;
      if (!nodes.has(path)) nodes.set(path, { structure: structureOf(step.type), keys: new Set() });
    }
  }
  return [...nodes].flatMap(([parent, { structure, keys }]) => {
    const [implied, ...beside] = REQUIRED_BY_INVARIANT[structure.path] ?? [];
    const isImplied = beside.length === 0 || beside.some((key) => keys.has(key));
    return structure.elements
      .filter(({ required, name }) => required || (name === implied && isImplied))
      .map((element) => {
        const choices = [...membersOf(structure).values()].filter((member) => member.element === element);
        const member = choices.find(({ key }) => keys.has(key)) ?? (choices[0] as Member);
        return { path: `${parent}${member.key}${element.repeats ? '.0' : ''}`, parent, member };
      });
  });
}

/** The concept that says "unknown" in a coded element. Under a required binding it must be the value set's own. */
export function unknownConceptOf({ element }: Member): Coding | undefined {
  const concepts = requiredConcepts(element);
  if (!concepts) return { system: DATA_ABSENT_REASON, code: 'unknown', display: 'Unknown' };
  return concepts.find(({ code }) => code === 'unknown' || code === 'UNK');
}
