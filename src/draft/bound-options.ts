import { formatOption } from '../dictionary/options.js';
import { isResourceType, requiredConcepts } from '../fhir/definitions.js';
import { conceptNamed } from '../plan/infer/binding.js';
import { findDestination } from '../plan/infer/destination.js';
import type { DraftCells, DraftRow } from './draft.js';

/**
 * The options of a row on an element that takes only R4's own codes, as `gender` does, without their codes of other
 * systems. Their names then say what they mean. Nothing when no option has such a code.
 */
export function optionsForBinding({ options = [] }: DraftRow, resource: string, path: string): DraftCells | undefined {
  const found = isResourceType(resource) && path !== '' ? findDestination(resource, path, 'coded').value : undefined;
  const element = found?.steps.at(-1)?.element;
  const concepts = element && requiredConcepts(element);
  const isForeign = (code?: string): boolean => code !== undefined && !conceptNamed(concepts ?? [], code);
  if (!concepts || !options.some(({ code }) => isForeign(code))) return undefined;
  const named = options.map((option) => {
    const { answer, code, display } = option;
    return isForeign(code) ? { answer, display: conceptNamed(concepts, answer)?.code ?? display } : option;
  });
  return { options: named.map(formatOption).join('; ') };
}
