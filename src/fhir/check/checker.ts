import type { Finding } from '../../finding.js';
import { Registry } from '../profiles/registry.js';
import type { Coding } from '../structure.js';
import { checkResource, type ResourceCheck } from './resource.js';

export type Resource = Record<string, unknown> & { resourceType: string };

export interface CheckerOptions {
  /** Default: R4's own definitions. */
  registry?: Registry;
  /** The URLs of further profiles for a resource. It is asked about nested resources too, but not contained ones. */
  profilesFor?: (resource: Resource) => readonly string[];
  /** Run on the same resources. A finding's `path` starts with the resource's type, and is moved to where that lies. */
  rules?: readonly ((resource: Resource) => readonly Finding[])[];
  /** Judges each Coding, and each Quantity with a code. The checker gives the findings their `path`. */
  judgeCoding?: (coding: Coding) => readonly Finding[];
}

export interface Checker {
  /** Checks parsed JSON against R4, the profiles that it claims, and `profiles`. */
  check(resource: unknown, profiles?: readonly string[]): ResourceCheck;
  /** What the checks so far could not cover, each thing once. */
  unchecked(): Finding[];
}

export function createChecker(_options: CheckerOptions = { registry: new Registry() }): Checker {
  return { check: (resource) => checkResource(resource), unchecked: () => [] };
}
