import { readFile } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { groupBy, unique } from '../collections.js';
import type { DictionaryRow } from '../dictionary/columns.js';
import type { Dictionary, ReadRow } from '../dictionary/dictionary.js';
import { withOptionFiles } from '../dictionary/option-files.js';
import { expressionFields, parseRow } from '../dictionary/row.js';
import { lookUp } from '../dictionary/vocabulary.js';
import { type Finding, isError } from '../finding.js';
import { WORDS } from '../locales/words.js';
import { parseDefaults, requireAllDefaults } from '../plan/defaults.js';
import type { Mapping } from '../plan/mapping.js';
import { planMapping } from '../plan/plan.js';
import type { Conventions } from '../plan/planning.js';
import { DEFAULTS_FILE } from '../project/layout.js';
import { builtInStandards } from '../targets/standards.js';
import { DEFAULT_TARGET } from '../targets/targets.js';
import { judgeCoding } from '../validate/terminology.js';
import { type DraftContext, type DraftRow, draftCells, isOpenRow, need } from './draft.js';

/** One fault may hide another, as a row that is left out frees its element. */
const MOST_ROUNDS = 5;
/** Below the header, as a spreadsheet counts. */
const FIRST_ROW = 2;

async function plainConventions(target: string = DEFAULT_TARGET, timezone = 'UTC'): Promise<Conventions> {
  const file = fileURLToPath(new URL(`../../${DEFAULTS_FILE}`, import.meta.url));
  const shippedDefaults = requireAllDefaults(parseDefaults(await readFile(file, 'utf8'), file), file);
  return { name: 'draft', standards: builtInStandards(target), timezone, shippedDefaults };
}

/** Reads and plans the rows as `generate` would, without samples. Each row that has an error is marked as needed. */
export async function withFaultsMarked(rows: readonly DraftRow[], context?: DraftContext): Promise<DraftRow[]> {
  const { file = '', project } = context ?? {};
  const conventions = await plainConventions();
  const typeNamed = lookUp(WORDS.dictionary.types, project?.config.typeNames);
  const written = rows.map((row, at): ReadRow => {
    const place = { row: at + FIRST_ROW };
    return { place, ...parseRow(place, draftCells(row), typeNamed) };
  });
  const read = await withOptionFiles(written, file, project?.config ?? {});
  const faults = read.flatMap(({ place, parsed, findings }) => {
    const codings = (parsed ? [parsed, ...parsed.options] : []).flatMap(({ system, code, display }) =>
      system && code && !findings.some(isError) ? { system, code, display } : [],
    );
    const ofCodes = codings.flatMap((coding) => judgeCoding(conventions.standards.terminology, coding));
    return [...findings, ...ofCodes].filter(isError).map((finding): Finding => ({ ...finding, ...place }));
  });
  const parsed = read.flatMap((row) => row.parsed ?? []);
  const isTried = ({ row, review }: DictionaryRow): boolean =>
    review !== 'needed' && !isOpenRow(rows[row - FIRST_ROW] as DraftRow);
  for (let round = 0; round < MOST_ROUNDS; round++) {
    const faulty = new Set(faults.map(({ row }) => row));
    const errors = planningErrors(
      parsed.filter((row) => isTried(row) && !faulty.has(row.row)),
      parsed,
      conventions,
    );
    if (errors.length === 0) break;
    faults.push(...errors);
  }
  const byRow = groupBy(faults, ({ row = 0 }) => row - FIRST_ROW);
  return rows.map((row, at) => {
    const reasons = unique((byRow.get(at) ?? []).map(({ message, fix }) => [message, fix ?? []].flat().join(' ')));
    return reasons.length === 0 || row.cells?.review === 'needed' ? row : need(row, reasons.join(' '));
  });
}

/** The mapping of a draft's rows for a target. Nothing when they have an error. */
export async function planWithoutSamples(
  rows: readonly DraftRow[],
  target: string,
  timezone?: string,
): Promise<Mapping | undefined> {
  const typeNamed = lookUp(WORDS.dictionary.types);
  const parsed = rows.flatMap((row, at) => parseRow({ row: at + FIRST_ROW }, draftCells(row), typeNamed).parsed ?? []);
  const mapping = planRows(parsed, parsed, await plainConventions(target, timezone));
  return mapping?.findings.some(isError) ? undefined : mapping;
}

function planningErrors(rows: DictionaryRow[], all: readonly DictionaryRow[], conventions: Conventions): Finding[] {
  return planRows(rows, all, conventions)?.findings.filter((it) => isError(it) && it.row !== undefined) ?? [];
}

function planRows(rows: DictionaryRow[], all: readonly DictionaryRow[], conventions: Conventions): Mapping | undefined {
  const named = all.flatMap((row) =>
    [row.value ? [] : row.field, expressionFields(row).map(([, field]) => field)].flat(),
  );
  const fields = unique(named.filter(Boolean));
  if (rows.length === 0 || fields.length === 0) return undefined;
  const dictionary: Dictionary = { file: '', rows, faulty: [], fields, findings: [] };
  const sample = { record: new Map(fields.map((field) => [field, ''])), place: {} };
  return planMapping(dictionary, [sample], conventions);
}
