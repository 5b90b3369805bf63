/** Stands in for the UCUM library, which is larger than all the rest. It reads the grammar, with that library's symbols. */
import { lazy } from '../../../collections.js';
import type * as ucum from '../../../fhir/terminology/ucum.js';
import { UCUM_FILE } from './archive.js';
import { readJobFile } from './files.js';

export interface UcumSymbols {
  prefixes: string[];
  atoms: string[];
  /** Those on a scale of their own, such as Cel and [pH], which take no power and combine with no other unit. */
  special: string[];
}

const ANNOTATION = /\{[!-z|~]*\}/g;
const COMPONENT = /(?:\[[^\]]*\]|[^./()[\]])+/g;

const symbols = lazy((): UcumSymbols => JSON.parse(readJobFile(UCUM_FILE)));

function isAmong(atoms: readonly string[], symbol: string): boolean {
  return ['', ...symbols().prefixes].some((it) => symbol.startsWith(it) && atoms.includes(symbol.slice(it.length)));
}

/** `u` for a unit or a number, `s` for a special unit, and `?` for anything else. */
function kindOf(component: string): string {
  const bare = component.replace(/\{\}$/, '');
  if (/^\d*$/.test(bare)) return 'u';
  const { atoms, special } = symbols();
  if (isAmong(atoms, bare)) return 'u';
  return isAmong(special, bare) ? 's' : isAmong(atoms, bare.replace(/[+-]?\d+$/, '')) ? 'u' : '?';
}

export const isUcum: typeof ucum.isUcum = (code) => {
  let shape = code
    .replace(ANNOTATION, '{}')
    .replace(/\)\{\}/g, ')')
    .replace(COMPONENT, kindOf);
  for (let before = ''; before !== shape; ) [before, shape] = [shape, shape.replace(/\(u([./]u)*\)/, 'u')];
  return /^(\/?u([./]u)*|s)$/.test(shape);
};

/** A bound in another unit is then not checked. */
export const convertUnit: typeof ucum.convertUnit = (value, from, to) => (from === to ? value : undefined);
