import { UCUM } from '../fhir/terminology/systems.js';
import type { Finding } from '../finding.js';
import type { DictionaryRow } from './columns.js';
import { COLUMNS, columnDefinition } from './columns.js';
import type { FieldType, ReadRow } from './dictionary.js';
import { IGNORE } from './dictionary.js';
import type { NameMatch } from './vocabulary.js';
import { saysNothing } from './vocabulary.js';

export type TypeFinder = (name: string) => NameMatch<FieldType> | undefined;

/** Reads one row's cells. The row is of use only when none of the findings is an error. */
export function parseRow(
  { row, sheet }: ReadRow['place'],
  cells: Partial<Record<string, string>>,
  typeNamed: TypeFinder,
): { parsed: DictionaryRow; findings: Finding[] } {
  const findings: Finding[] = [];
  const beside = (column: string): string => cells[column] ?? '';
  const report = (...found: Finding[]): void => void findings.push(...found);
  let parsed: DictionaryRow = {
    row,
    ...(sheet && { sheet }),
    field: '',
    description: '',
    resources: [],
    path: '',
    options: [],
  };
  for (const column of COLUMNS) {
    const { isAlwaysRead, read } = columnDefinition(column);
    if (parsed.resources.includes(IGNORE) && !isAlwaysRead) continue;
    const text = beside(column);
    const given = saysNothing(text) ? undefined : text;
    parsed = { ...parsed, ...read({ text, given, beside, row: parsed, typeNamed, report }) };
  }
  // UCUM says what a value is measured in, never what is measured.
  const { system, code, display: _, ...uncoded } = parsed;
  return { parsed: system === UCUM ? { ...uncoded, unit: uncoded.unit ?? code } : parsed, findings };
}
