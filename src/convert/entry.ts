import type { Value } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';
import { fieldIn, type Instance } from './evaluation.js';

export interface Entry {
  source: ProgramResource;
  id: string;
  fullUrl: string;
  /** The resource, as JSON text: only text keeps the digits of 36.50. */
  json: string;
  /** For a FHIRPath Patch: the resource that it changes, such as Condition/abc. */
  patches?: string;
  /** For a resource of a repeat: a field's value in its item. */
  read?: (field: string) => Value;
}

/** A class for the same reason as `Instance`. */
export class MadeEntry implements Entry {
  readonly id: string;
  readonly fullUrl: string;
  readonly patches: Entry['patches'];
  readonly read: Entry['read'];

  constructor(
    readonly source: ProgramResource,
    { scope, id, fullUrl, patches }: Instance,
    readonly json: string,
  ) {
    this.id = id;
    this.fullUrl = fullUrl;
    this.patches = patches;
    this.read = source.repeat === undefined ? undefined : fieldIn.bind(undefined, scope);
  }
}
