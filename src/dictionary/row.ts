import { UCUM } from '../fhir/terminology/systems.js';
import type { Finding, Problem } from '../finding.js';
import { error } from '../finding.js';
import type { Column, DictionaryRow } from './columns.js';
import { COLUMNS, columnDefinition } from './columns.js';
import type { FieldType, ReadRow } from './dictionary.js';
import { IGNORE, SKIP } from './dictionary.js';
import { fieldsOfFormula, withFields } from './formulas/formula.js';
import { isConstantRow } from './formulas/value-text.js';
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
  const parsed: DictionaryRow = {
    row,
    ...(sheet && { sheet }),
    field: '',
    description: '',
    resources: [],
    path: '',
    options: [],
  };
  for (const column of COLUMNS) {
    const { alsoOn = [], read } = columnDefinition(column);
    if ([IGNORE, SKIP].some((kind) => parsed.resources.includes(kind) && !alsoOn.includes(kind))) continue;
    const text = beside(column);
    const given = saysNothing(text) ? undefined : text;
    Object.assign(parsed, read({ text, given, beside, row: parsed, typeNamed, report }));
  }
  findings.push(...statementFaults(parsed, beside).map((problem) => error(problem)));
  // UCUM says what a value is measured in, never what is measured.
  const { system, code, display: _, ...uncoded } = parsed;
  return { parsed: system === UCUM ? { ...uncoded, unit: uncoded.unit ?? code } : parsed, findings };
}

/** What is wrong between the cells of a row. A cell that could not be read has been reported. */
function statementFaults(row: DictionaryRow, beside: (column: string) => string): Problem[] {
  const isEmpty = (column: Column): boolean => saysNothing(beside(column));
  if (row.resources.includes(SKIP)) {
    const fix = `Give its condition in "when". To leave a field out, write "${IGNORE}".`;
    return isEmpty('when')
      ? [{ code: 'invalid-expression', message: 'The row does not say which records to skip.', fix }]
      : [];
  }
  const problems: Problem[] = [];
  if (row.field === '' && !row.value && isEmpty('value'))
    problems.push({
      code: 'missing-field',
      message: 'The row names no field.',
      fix: 'Give its field, or a constant in "value".',
    });
  if (row.isKey && row.field === '' && isConstantRow(row))
    problems.push({
      code: 'invalid-key',
      message: 'A constant tells no record from another.',
      fix: 'Empty the cell "key".',
    });
  if (row.refersTo && isEmpty('code_system')) {
    const fix = `Give it as the code_system: the same as on the ${row.refersTo}'s own identifier.`;
    problems.push({ code: 'missing-system', message: 'A reference needs the system of its identifier.', fix });
  }
  return problems;
}

/** The fields that a row's expressions name, by the column. */
export function expressionFields({
  value,
  when,
  systemField,
}: Pick<DictionaryRow, 'value' | 'when' | 'systemField'>): [column: Column, field: string][] {
  const named = { value: fieldsOfFormula(value), when: fieldsOfFormula(when), code_system: [systemField ?? []].flat() };
  return Object.entries(named).flatMap(([column, fields]) =>
    fields.map((field): [Column, string] => [column as Column, field]),
  );
}

/** The row with other names for those fields. */
export function withExpressionFields<Row extends DictionaryRow>(row: Row, rename: (field: string) => string): Row {
  const { value, when, systemField } = row;
  return {
    ...row,
    ...(value && { value: withFields(value, rename) }),
    ...(when && { when: withFields(when, rename) }),
    ...(systemField !== undefined && { systemField: rename(systemField) }),
  };
}
