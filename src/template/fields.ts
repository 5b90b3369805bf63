import type { Program } from './program.js';
import { fieldsNamed } from './trace.js';

/** The names to which a record's keys are linked. Ignored ones count, so that one is never taken for a field that is read. */
export function fieldsKnown(program: Program): string[] {
  return [...fieldsNamed(program), ...(program.template.ignoredFields ?? [])];
}
