import { resolvePath, withoutIndexes } from '../../fhir/paths.js';
import type { ElementNode } from '../../fhir/profiles/element.js';
import type { Draft } from '../draft.js';

const EXISTS = /^([a-z][A-Za-z.]*)\.exists\(\)$/;

/**
 * The elements that a profile requires through an invariant of the form `a.exists() or b.exists()`: for each, the first
 * alternative that the draft has, or else the first. Any other invariant is left to validation.
 */
export function requiredByInvariants({ invariants }: ElementNode, { plan, slots }: Draft): string[] {
  const written = slots.map(({ path }) => `${withoutIndexes(path)}.`);
  const isWritten = (wanted: string): boolean => written.some((path) => path.startsWith(`${wanted}.`));
  return invariants.flatMap(({ source, severity, expression }) => {
    if (source === undefined || severity !== 'error' || /\b(implies|and)\b/.test(expression)) return [];
    const paths = expression.split(/ x?or /).flatMap((part) => EXISTS.exec(part.trim())?.[1] ?? []);
    // An Observation's handler sees to its value or dataAbsentReason.
    if (paths.includes('dataAbsentReason') || !EXISTS.test(expression.split(/ x?or /)[0]?.trim() ?? '')) return [];
    const real = paths.filter((path) => resolvePath(plan.resourceType, path).value);
    return real.find(isWritten) ?? real[0] ?? [];
  });
}
