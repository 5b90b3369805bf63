/** Indexes the words of every shipped name, for the search for codes. It reads what the other distillers wrote. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SHIPPED_INDEX } from '../src/codes/catalogs.js';
import { packIndex } from '../src/codes/word-index.js';
import type { DefinitionIndex } from '../src/fhir/structure.js';
import { builtInTables, SELECTIONS } from '../src/fhir/terminology/built-in.js';

export function distilIndex(folder: string): void {
  const { codeSystems }: DefinitionIndex = JSON.parse(readFileSync(join(folder, '..', 'r4', 'index.json'), 'utf8'));
  const systems = [...SELECTIONS.keys(), ...Object.keys(codeSystems)];
  writeFileSync(join(folder, SHIPPED_INDEX), packIndex(systems.flatMap(builtInTables)));
}
