import { existsSync, readFileSync } from 'node:fs';
import { remember } from '../../collections.js';
import { codeSystemAt } from '../definitions.js';
import { type CodeTable, MAIN_BRANCH, tableOf } from './code-table.js';
import { unpack } from './releases/packed.js';
import { CVX, LOINC, SNOMED_CT } from './systems.js';
import { topicTables } from './topics.js';

export const SHIPPED_FOLDER = new URL('../../../data/terminology/', import.meta.url);

/** The systems of which a selection is shipped. Each is packed as a release is, so that opening it parses no name. */
export const SELECTIONS = new Map([
  [LOINC, { file: 'loinc.table', source: 'FHIR R4' }],
  [SNOMED_CT, { file: 'snomed-gps.table', source: 'Global Patient Set' }],
  [CVX, { file: 'cvx.table', source: 'FHIR R4' }],
]);

function selectionOf(system: string): CodeTable | undefined {
  const selection = SELECTIONS.get(system);
  if (!selection) return undefined;
  const file = new URL(selection.file, SHIPPED_FOLDER);
  const table = existsSync(file) ? unpack(readFileSync(file)) : undefined;
  return table && { ...table, source: selection.source };
}

function publishedWhole(system: string): CodeTable | undefined {
  const displays = codeSystemAt(system);
  const concepts = Object.entries(displays ?? {}).map(([code, display]) => ({ code, names: [display] }));
  return displays && tableOf({ system, source: 'FHIR R4', complete: [MAIN_BRANCH] }, concepts);
}

const tables = new Map<string, CodeTable[]>();

/** The tables of a system that come with fhirloom. */
export function builtInTables(system: string): CodeTable[] {
  return remember(tables, system, () => {
    const distilled = selectionOf(system) ?? publishedWhole(system);
    return [...topicTables().filter((table) => table.system === system), ...(distilled ? [distilled] : [])];
  });
}
