import { lazy } from '../../collections.js';
import { Registry } from '../profiles/registry.js';
import type { ResourceCheck } from './checker.js';
import { Run } from './run.js';
import { checkStructure } from './structure.js';

export type { ResourceCheck } from './checker.js';

const policy = lazy(() => ({ registry: new Registry(), requiresDefinitions: false, checksOwnReferences: true }));

/** Checks parsed JSON against the R4 definition of its type alone: no profile, extension or target of a reference. */
export function checkResource(resource: unknown): ResourceCheck {
  const run = new Run(policy());
  checkStructure(resource, run);
  const { references, codings, unchecked } = run.document;
  return { findings: run.findings, unchecked: [...unchecked.values()], references, codings };
}
