/** The parts of an R4 StructureDefinition that fhirloom uses, as `scripts/distil-r4.ts` writes them. */
export interface Structure {
  /** The type's name, or the path of a backbone element. */
  path: string;
  kind: 'resource' | 'complex-type' | 'primitive-type';
  /** For a primitive: the pattern of its text. */
  regex?: string;
  invariants: Invariant[];
  elements: ElementDefinition[];
  /** The backbone elements that the type defines, by path. */
  backbones?: Record<string, Structure>;
}

export interface ElementDefinition {
  /** With `[x]` for a choice. */
  name: string;
  required?: true;
  repeats?: true;
  types: ElementType[];
  binding?: { strength: string; valueSet: string };
  invariants?: Invariant[];
}

export interface ElementType {
  code: string;
  /** Where the children are defined when not in `code`: a backbone's path, or a profile such as SimpleQuantity. */
  structure?: string;
  /** The resource types that a Reference may point to; absent for any. */
  targets?: string[];
}

export interface Invariant {
  key: string;
  human: string;
  expression: string;
}

export interface DefinitionIndex {
  resourceTypes: string[];
  /** The data types, and the abstract resource types. */
  otherTypes?: string[];
  /** Canonical URL → file name. */
  valueSets: Record<string, string>;
  codeSystems: Record<string, string>;
}

export interface Coding {
  system: string;
  code: string;
  display?: string;
}
