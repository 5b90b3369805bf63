/**
 * Stands in for the UCUM library, which is larger than all the rest. The converter asks it only whether the unit that
 * a value names is the one that the template wants, so the template's own valid units answer as well.
 */
let known: readonly string[] = [];

export function knowUnits(units: readonly string[]): void {
  known = units;
}

export const isUcum = (code: string): boolean => known.includes(code);
