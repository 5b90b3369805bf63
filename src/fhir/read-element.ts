import { sole } from '../collections.js';
import { fold } from '../input/names.js';
import { type Reading, textOf, type Value } from '../input/value.js';
import { bindingProblem } from './check/bindings.js';
import { requiredConcepts } from './definitions.js';
import type { PathStep } from './paths.js';
import { type Primitive, type ReadingSettings, readPrimitive } from './read-primitive.js';

/** Reads a value that is not blank for the primitive at the end of a path, within its required binding. */
export function readElement(value: Value, steps: readonly PathStep[], locale: ReadingSettings): Reading<Primitive> {
  const leaf = steps.at(-1);
  const concepts = leaf && requiredConcepts(leaf.element);
  if (!concepts) return readPrimitive(value, leaf?.type.code ?? 'string', locale);
  const text = textOf(value);
  const concept =
    concepts.find(({ code }) => code === text) ??
    sole(concepts.filter(({ code, display = code }) => [fold(code), fold(display)].includes(fold(text))));
  const problem = concept ? undefined : bindingProblem(text, leaf);
  return problem ? { problem } : { value: concept?.code ?? text };
}
