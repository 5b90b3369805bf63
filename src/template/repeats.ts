import { unique } from '../collections.js';
import { isWithin } from '../input/cells.js';
import { isFormMetadata } from '../input/record.js';
import type { Program } from './program.js';
import { fieldsNamed, namesOfKind } from './trace.js';

/**
 * Whether a field of a repeat is seen to although the template does not name it: it is read as `[each/…]`, or its
 * repeat is ignored or given whole to a function.
 */
export function repeatCoverage(program: Program): (field: string, repeats: readonly string[]) => boolean {
  const { resources, template } = program;
  const byItem = resources.flatMap((resource) =>
    namesOfKind('item', resource).flatMap((name) => [name, `${resource.repeat}/${name}`]),
  );
  const looped = unique(resources.map(({ repeat }) => repeat));
  const asWhole = fieldsNamed(program).filter((field) => !looped.some((repeat) => isWithin(repeat, field)));
  const whole = new Set([...asWhole, ...(template.ignoredFields ?? [])]);
  return (field, repeats) =>
    repeats.some((repeat) => whole.has(repeat) || isFormMetadata(repeat)) ||
    (repeats.length > 0 && (byItem.includes(field) || isFormMetadata(field.slice(field.lastIndexOf('/') + 1))));
}
