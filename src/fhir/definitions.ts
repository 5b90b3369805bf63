import { readFileSync } from 'node:fs';
import { lazy, remember } from '../collections.js';
import type { Coding, DefinitionIndex, ElementDefinition, ElementType, Structure } from './structure.js';

/** An element under one of its JSON names: `value[x]` is a member as valueQuantity, as valueString, and so on. */
export interface Member {
  key: string;
  element: ElementDefinition;
  type: ElementType;
}

const DATA = new URL('../../data/r4/', import.meta.url);
const files = new Map<string, unknown>();

function load<T>(name: string): T {
  return remember(files, name, () => JSON.parse(readFileSync(new URL(`${name}.json`, DATA), 'utf8'))) as T;
}

const index = lazy(() => {
  const { resourceTypes, otherTypes, valueSets, codeSystems } = load<DefinitionIndex>('index');
  return {
    resourceTypes: new Set(resourceTypes),
    otherTypes: new Set(otherTypes),
    valueSets: new Map(Object.entries(valueSets)),
    codeSystems: new Map(Object.entries(codeSystems)),
  };
});

export const resourceTypes = (): string[] => [...index().resourceTypes];
export const isResourceType = (name: string): boolean => index().resourceTypes.has(name);
export const isTypeName = (name: string): boolean => isResourceType(name) || index().otherTypes.has(name);
export const isPrimitive = (typeCode: string): boolean => typeCode.charAt(0) >= 'a';
export const isChoice = ({ name }: ElementDefinition): boolean => name.endsWith('[x]');

const structures = new Map<string, Structure>();

/** `path` is a type's name or a backbone's path, and must exist. */
export function structureAt(path: string): Structure {
  return remember(structures, path, readStructure);
}

function readStructure(path: string): Structure {
  const [type = path] = path.split('.');
  const root = load<Structure>(`types/${type}`);
  return root.backbones?.[path] ?? root;
}

export function structureOf({ code, structure }: ElementType): Structure {
  return structureAt(structure ?? code);
}

export function jsonKey(element: ElementDefinition, typeCode: string): string {
  return element.name.replace('[x]', typeCode.charAt(0).toUpperCase() + typeCode.slice(1));
}

const members = new Map<Structure, ReadonlyMap<string, Member>>();

/** The members by JSON name, in the order of the specification. */
export function membersOf(structure: Structure): ReadonlyMap<string, Member> {
  return remember(members, structure, listMembers);
}

function listMembers({ elements }: Structure): ReadonlyMap<string, Member> {
  const all = elements.flatMap((element) =>
    element.types.map((type): Member => ({ key: jsonKey(element, type.code), element, type })),
  );
  return new Map(all.map((member) => [member.key, member]));
}

/** The concepts of an element's required binding; nothing when there is none, or its value set cannot be listed. */
export function requiredConcepts({ binding }: ElementDefinition): Coding[] | undefined {
  return binding?.strength === 'required' ? listedConcepts(binding.valueSet) : undefined;
}

/** HL7's expansion of a value set to which R4 has a required binding. */
export function listedConcepts(url: string): Coding[] | undefined {
  const file = index().valueSets.get(url);
  return file === undefined ? undefined : load<Coding[]>(`value-sets/${file}`);
}

/** Code → display, for the code systems that HL7 publishes whole. */
export function codeSystemAt(url: string): Readonly<Record<string, string>> | undefined {
  const file = index().codeSystems.get(url);
  return file === undefined ? undefined : load<Record<string, string>>(`code-systems/${file}`);
}

/** Quantity, and the types that specialise it. */
export function isQuantity({ code }: ElementType): boolean {
  return ['Quantity', 'Age', 'Count', 'Distance', 'Duration'].includes(code);
}
