import { sole } from '../../collections.js';
import type { Column, DictionaryRow } from '../../dictionary/columns.js';
import type { Dictionary } from '../../dictionary/dictionary.js';
import { fieldsOfFormula } from '../../dictionary/formulas/formula.js';
import { atPosition } from '../../dictionary/formulas/tokens.js';
import { isConstantRow } from '../../dictionary/formulas/value-text.js';
import { expressionFields } from '../../dictionary/row.js';
import { isResourceType } from '../../fhir/definitions.js';
import type { Problem } from '../../finding.js';
import { didYouMean, fold } from '../../input/names.js';
import { quote } from '../../wording.js';
import type { Planning } from '../planning.js';
import { resolveSpelt } from './destination.js';
import { ELEMENTS_FOR_TYPE } from './field-type.js';

interface SampleKeys {
  /** The fields of the dictionary that the samples have. */
  keys: ReadonlyMap<string, unknown>;
  spare: readonly string[];
}

/** Holds the rows' expressions against the fields that there are. Gives the rows as they are to be read. */
export function checkStatements(
  { rows, faulty }: Dictionary,
  { keys, spare }: SampleKeys,
  planning: Planning,
): DictionaryRow[] {
  const all = [...rows, ...faulty];
  const listed = new Set(all.flatMap(({ field, value }) => (value ? [] : field)));
  const read = new Set([...listed, ...all.flatMap((row) => expressionFields(row).map(([, field]) => field))]);
  for (const row of all) {
    for (const [column, field] of expressionFields(row)) {
      if (!listed.has(field) && !keys.has(field))
        planning.fail(row, unknownField(row, column, field, [...listed, ...spare]));
    }
  }
  for (const row of faulty) checkPath(row, planning);
  return rows.map((row) => {
    const { field, value, when } = row;
    if (!value || !keys.has(field) || fieldsOfFormula(value).includes(field)) return row;
    if (isConstantRow(row) && !when && !read.has(field)) {
      const message = `The records have this field, so its answers are sent, and not ${quote(value.text)}.`;
      planning.warn(row, { code: 'value-unused', message, fix: 'To send the constant, empty the cell "field".' });
      return { ...row, value: undefined };
    }
    const message = 'The row sends its value, and no row sends the answers of this field.';
    if (!read.has(field))
      planning.warn(row, { code: 'unmapped-field', message, fix: 'Empty the cell "field", or the cell "value".' });
    return row;
  });
}

function unknownField(row: DictionaryRow, column: Column, field: string, known: string[]): Problem {
  const text = (column === 'value' ? row.value : column === 'when' ? row.when : undefined)?.text ?? `\${${field}}`;
  const at = [...text.matchAll(/\$\{/g)].find(({ index }) =>
    fold(text.slice(index + 2))
      .replace(/ ?\}/g, '}')
      .startsWith(`${fold(field)}}`),
  );
  return {
    code: 'unknown-field',
    message: `${atPosition(column, text, at?.index ?? 0)}: neither the dictionary nor the samples have a field ${quote(field)}.`,
    fix: didYouMean(field, known) ?? 'If only the samples lack it, give it a row with the resource "ignore".',
  };
}

/** A row with a faulty cell is not planned, and its author should not need a second run to hear of its path. */
function checkPath(row: DictionaryRow, planning: Planning): void {
  const { path, type = 'text' } = row;
  const resourceType = sole(row.resources) ?? '';
  if (!isResourceType(resourceType) || resourceType === 'Parameters' || path === '') return;
  const problem = resolveSpelt(resourceType, path, ELEMENTS_FOR_TYPE[type]).problem;
  if (problem) planning.fail(row, problem);
}
