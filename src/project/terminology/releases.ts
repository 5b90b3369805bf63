import { readdir, stat } from 'node:fs/promises';
import { basename, join, resolve } from 'node:path';
import type { CodeTable } from '../../fhir/terminology/code-table.js';
import { PACKED_FORMAT, type PackedTable, unpack } from '../../fhir/terminology/releases/packed.js';
import { rejectRelease } from '../../fhir/terminology/releases/release.js';
import { canonicalSystem } from '../../fhir/terminology/systems.js';
import { fromStoredPath } from '../layout.js';
import type { CodeFile } from '../settings/terminology.js';
import { type CacheOwner, type CacheSlot, cacheSlot } from './cache.js';

/** The files to read in an unpacked release. Where one repeats another's content, the first that is there is taken. */
const RELEASE_FILES: RegExp[][] = [
  [/^Loinc\.csv$/i, /^LoincTableCore\.csv$/i],
  [/^AnswerList\.csv$/i],
  [/^Part\.csv$/i],
  [/^x?sct2_Concept_\w*Snapshot.*\.txt$/, /^x?sct2_Concept_\w*Full.*\.txt$/],
  [/^x?sct2_Description_\w*Snapshot.*\.txt$/, /^x?sct2_Description_\w*Full.*\.txt$/],
  [/GPS.*\.(txt|tsv)$/],
  [/^icd.*_codes\.txt$/i, /^icd.*\.xml$/i],
  [/^cvx\.txt$/i, /^cvx\.xml$/i],
];

async function releaseFilesIn(folder: string): Promise<string[]> {
  // LOINC's folder of panels has a Loinc.csv and an AnswerList.csv of its own, which are selections.
  const all = (await readdir(folder, { recursive: true }))
    .filter((file) => !/PanelsAndForms|Readme/i.test(file))
    .sort();
  const matching = (name: RegExp): string[] => all.filter((file) => name.test(basename(file)));
  const files = RELEASE_FILES.flatMap((names) => names.map(matching).find((found) => found.length > 0) ?? []);
  if (files.length > 0) return files.map((file) => join(folder, file));
  const fix = 'Unpack the release there, or name each file in terminology.files.';
  return rejectRelease('The folder holds no release file under its usual name.', { file: folder }, fix);
}

export interface ReleaseTable extends CodeTable {
  /** Where to keep something that is derived from it, until its file changes. */
  slotFor(purpose: string, format: string): CacheSlot;
}

async function packedTable(slot: CacheSlot, file: string, system: string | undefined): Promise<PackedTable> {
  const kept = await slot.read();
  const cached = kept && unpack(kept);
  if (cached) return cached;
  const { packRelease } = await import('../../fhir/terminology/releases/read.js');
  const packed = await packRelease(file, system);
  const table = unpack(packed);
  if (!table) throw new Error(`The index of ${file} does not read back.`);
  await slot.write(packed);
  return table;
}

/** The tables of one item of `terminology.files`. A file is read once, and comes from the cache until it changes. */
export async function openCodeFile(project: CacheOwner, { path, system, complete }: CodeFile): Promise<ReleaseTable[]> {
  const given = fromStoredPath(project.folder, path);
  const isFolder = (await stat(given).catch(() => undefined))?.isDirectory();
  const tables: ReleaseTable[] = [];
  for (const file of isFolder ? await releaseFilesIn(given) : [given]) {
    const canonical = system && canonicalSystem(system);
    const { size, mtimeMs, ctimeMs } = (await stat(file).catch(() => undefined)) ?? {};
    const state = [PACKED_FORMAT, canonical, size, mtimeMs, ctimeMs].join();
    const table = await packedTable(cacheSlot(project, resolve(file), state), file, canonical);
    const claimed = complete ? table.branches : [];
    tables.push({
      ...table,
      source: basename(file),
      complete: complete === undefined ? table.complete : claimed,
      slotFor: (purpose, format) => cacheSlot(project, `${purpose} ${resolve(file)}`, `${format} ${state}`),
    });
  }
  return tables;
}
