import { createRequire } from 'node:module';
import type { Model } from 'fhirpath';
import { lazy, remember } from '../../../collections.js';
import type { Item } from '../item.js';
import { CONSTANTS } from './compile.js';

type EngineExpression = (node: unknown, variables: object) => unknown[];

// Loading the engine takes over 100 ms, which most checks need not pay.
const engine = lazy(() => {
  const require = createRequire(import.meta.url);
  return {
    fhirpath: require('fhirpath') as typeof import('fhirpath'),
    model: require('fhirpath/fhir-context/r4') as Model,
  };
});

const compiled = new Map<string, EngineExpression>();

/** Evaluates any FHIRPath with HL7's fhirpath.js. Throws when that cannot. */
export function evaluateWithEngine(
  expression: string,
  item: Item,
  resource = item.resource,
  variables = {},
): unknown[] {
  const { parent, member, index = 0 } = item;
  // The engine cannot start from a bare primitive, so that is reached through its parent.
  const [start, whole] =
    typeof item.value !== 'object' && parent && member
      ? [parent, `\`${member.key}\`[${index}].select(${expression}\n)`]
      : [item, expression];
  const base = start.type.structure?.includes('.') ? start.type.structure : start.type.code;
  const evaluate = remember(compiled, `${base} ${whole}`, () => {
    const { fhirpath, model } = engine();
    return fhirpath.compile({ base, expression: whole }, model, { traceFn: () => {} }) as EngineExpression;
  });
  return evaluate(start.value, {
    ...CONSTANTS,
    ...variables,
    resource: resource.value,
    rootResource: resource.rootResource.value,
  });
}
