import type { PathStep } from '../fhir/paths.js';
import type { Problem } from '../finding.js';
import type { FunctionDefinition, FunctionTable } from '../functions/define.js';
import type { ValueObject } from '../input/value.js';
import type { Expression } from './expression.js';
import type { ResourceDefinition, Template } from './schema.js';

/** What a project gives its templates. */
export interface Environment {
  functions: FunctionTable;
  settings: ValueObject;
}

/**
 * A template with every name looked up. The static check, the converter, validation and `explain` all read this one
 * form, so they agree on what a template means. Whatever could not be looked up is left undefined for the check.
 */
export interface Program {
  template: Template;
  resources: ProgramResource[];
  /** The keys to try in turn, each with its parts. */
  recordKeys: Operand[][];
  skipWhen?: Operand;
}

export interface ProgramResource {
  index: number;
  /** Its `fullUrl` in the template. */
  name: string;
  type: string;
  definition: ResourceDefinition;
  keyField?: Operand;
  /** The innermost list that it is made for. */
  forEach?: Operand;
  /** The record's repeat group that it is made for, or that its list is made from. */
  repeat?: string;
  /** Gives the reference of the resource that these Parameters patch. */
  patches?: Operand;
  calls: Call[];
  assignments: Assignment[];
}

/** One entry of `extraLogics`. */
export interface Call {
  /** It rises with the call's position in the template, and has gaps. */
  index: number;
  owner: ProgramResource;
  type: string;
  function?: FunctionDefinition;
  inputs: Operand[];
  outputs: string[];
}

export interface Output {
  call: Call;
  position: number;
}

export type Operand = Expression & { producer?: Output };

export type Section = 'requiredFields' | 'optionalFields' | 'references' | 'dynamicReferences';

/** One value for one primitive element. */
export interface Assignment {
  section: Section;
  /** The key under which the section holds it. */
  key: string;
  /** With an index on every list; as it is written when R4 has no such path. */
  path: string;
  /** Empty when there is a problem. */
  steps: readonly PathStep[];
  problem?: Problem;
  operand: Operand;
  /** The resource of the template that this reference points to. */
  target?: ProgramResource;
}
