import { createRequire } from 'node:module';
import type { Model } from 'fhirpath';
import { lazy, remember } from '../../collections.js';
import type { Invariant } from '../structure.js';

export interface InvariantScope {
  resource: object;
  rootResource: object;
}

type Evaluate = (node: unknown, variables: InvariantScope) => unknown[];

// Loading the engine takes over 100 ms, which `convert` and `--help` need not pay.
const engine = lazy(() => {
  const require = createRequire(import.meta.url);
  return {
    fhirpath: require('fhirpath') as typeof import('fhirpath'),
    model: require('fhirpath/fhir-context/r4') as Model,
  };
});

/**
 * Rules that hold whenever an element is absent. They sit on every resource or reference and are the dearest to
 * evaluate, so the engine is spared them.
 */
const HOLDS_TRIVIALLY: Record<string, (node: Record<string, unknown>) => boolean> = {
  'dom-2': (node) => node.contained === undefined,
  'dom-3': (node) => node.contained === undefined,
  'dom-4': (node) => node.contained === undefined,
  'dom-5': (node) => node.contained === undefined,
  'ref-1': (node) => typeof node.reference !== 'string' || !node.reference.startsWith('#'),
  'obs-6': (node) => node.dataAbsentReason === undefined,
  'obs-7': (node) => node.component === undefined,
  'ctm-1': (node) => node.onBehalfOf === undefined,
};

/** Published expressions that are not lawful FHIRPath, with the slip and what it means. */
const ERRATA: Record<string, [slip: string, meant: string]> = {
  'dom-3': ['.as(', '.ofType('],
  'que-7': ['is Boolean', 'is boolean'],
};

const compiled = new Map<string, Evaluate>();

/** Whether the node, of the type or at the path `base`, keeps the rule. Throws when the engine cannot tell. */
export function holds({ key, expression }: Invariant, node: unknown, base: string, scope: InvariantScope): boolean {
  if (HOLDS_TRIVIALLY[key]?.(node as Record<string, unknown>)) return true;
  const evaluate = remember(compiled, `${base} ${expression}`, (): Evaluate => {
    const { fhirpath, model } = engine();
    const erratum = ERRATA[key];
    const lawful = erratum ? expression.replaceAll(...erratum) : expression;
    return fhirpath.compile({ base, expression: lawful }, model, { traceFn: () => {} }) as Evaluate;
  });
  // An empty result, as when a day is compared with a time on that day, proves no fault.
  return evaluate(node, scope)[0] !== false;
}
