import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { groupBy, lazy, unique } from '../collections.js';
import type { Package } from '../fhir/packages/read.js';
import type { DefinitionOf } from '../fhir/profiles/resources.js';
import type { Coding } from '../fhir/structure.js';
import { builtInTables, SHIPPED_FOLDER } from '../fhir/terminology/built-in.js';
import { codeSystemTable } from '../fhir/terminology/code-system.js';
import { type CodeTable, tableOf } from '../fhir/terminology/code-table.js';
import { namesOfDisplay } from '../fhir/terminology/semantic-tags.js';
import type { Finding } from '../finding.js';
import type { ReleaseTable } from '../project/terminology/releases.js';
import { INDEX_FORMAT, packIndex, unpackIndex, type WordIndex } from './word-index.js';

/** Tables of codes, with the index of their words. */
export interface Catalog {
  index: WordIndex;
  tablesOf(system: string): readonly CodeTable[];
  /** The user chose it, so its codes are of use to them whatever their system. */
  isOwn: boolean;
}

export const SHIPPED_INDEX = 'words.index';

function indexIn(packed: Buffer): WordIndex {
  const index = unpackIndex(packed);
  if (!index) throw new Error('An index of words does not read back. Build fhirloom again.');
  return index;
}

export const shippedCatalog = lazy(
  (): Catalog => ({
    index: indexIn(readFileSync(new URL(SHIPPED_INDEX, SHIPPED_FOLDER))),
    tablesOf: builtInTables,
    isOwn: false,
  }),
);

function ownCatalog(index: WordIndex, tables: readonly CodeTable[]): Catalog {
  const bySystem = groupBy(tables, ({ system }) => system);
  return { index, tablesOf: (system) => bySystem.get(system) ?? [], isOwn: true };
}

/** A release is indexed on its first search, and again when its file changes. */
export async function releaseCatalog(table: ReleaseTable): Promise<Catalog> {
  const slot = table.slotFor('words', INDEX_FORMAT);
  const kept = await slot.read();
  const cached = kept && unpackIndex(kept);
  if (cached) return ownCatalog(cached, [table]);
  const packed = packIndex([table]);
  await slot.write(packed);
  return ownCatalog(indexIn(packed), [table]);
}

/** The codes that a value set lists with their names, which is how a guide gives those of LOINC and SNOMED CT. */
function listedIn({ compose, expansion }: DefinitionOf<'ValueSet'>): Required<Coding>[] {
  const included = (compose?.include ?? []).flatMap(({ system, concept = [] }) =>
    concept.map((it) => ({ ...it, system })),
  );
  return [...included, ...(expansion?.contains ?? [])].flatMap(({ system, code, display }) =>
    system && code && display ? { system, code, display } : [],
  );
}

function tablesIn({ loaded }: Package, source: string): CodeTable[] {
  const definitions = loaded.map(({ definition }) => definition);
  const defined = definitions.flatMap((it) => (it.resourceType === 'CodeSystem' && codeSystemTable(it)) || []);
  const listed = definitions.flatMap((it) => (it.resourceType === 'ValueSet' ? listedIn(it) : []));
  const selections = [...groupBy(listed, ({ system }) => system)].map(([system, codings]) =>
    tableOf(
      { system, source, complete: [] },
      codings.map(({ code, display }) => ({ code, names: namesOfDisplay(system, display) })),
    ),
  );
  return [...defined.map((table) => ({ ...table, source })), ...selections];
}

/** One catalog for the packages that `--ig` names. What is wrong with them is added to `findings`. */
export async function packageCatalogs(ig: readonly string[], findings: Finding[]): Promise<Catalog[]> {
  if (ig.length === 0) return [];
  const { loadPackages } = await import('../fhir/packages/load.js');
  const { named } = await loadPackages(ig);
  findings.push(...named.flatMap((one) => one.findings));
  const specs = unique(ig);
  const tables = named.flatMap((one, at) =>
    tablesIn(one, one.id ? `${one.id.name}#${one.id.version}` : basename(specs[at] ?? '')),
  );
  return [ownCatalog(indexIn(packIndex(tables)), tables)];
}
