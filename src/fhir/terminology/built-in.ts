import { existsSync, readFileSync } from 'node:fs';
import { lazy, remember } from '../../collections.js';
import { codeSystemAt } from '../definitions.js';
import { type CodeTable, MAIN_BRANCH, tableOf } from './code-table.js';
import { topicTables } from './topics.js';

/** System → code → display. */
export type ShippedNames = Record<string, Record<string, string>>;

const NAMES_FILE = new URL('../../../data/terminology/names.json', import.meta.url);

const shippedNames = lazy(() => {
  const names: ShippedNames = existsSync(NAMES_FILE) ? JSON.parse(readFileSync(NAMES_FILE, 'utf8')) : {};
  return new Map(Object.entries(names));
});

const tables = new Map<string, CodeTable[]>();

/** The tables of a system that come with fhirloom. */
export function builtInTables(system: string): CodeTable[] {
  return remember(tables, system, () => {
    const published = codeSystemAt(system);
    const displays = Object.entries(published ?? shippedNames().get(system) ?? {});
    const distilled = tableOf(
      { system, source: 'FHIR R4', complete: published ? [MAIN_BRANCH] : [] },
      displays.map(([code, display]) => ({ code, names: [display] })),
    );
    return [...topicTables().filter((table) => table.system === system), distilled];
  });
}
