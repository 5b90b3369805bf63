import { unique } from '../collections.js';
import type { FieldType } from '../dictionary/dictionary.js';
import { Columns } from '../dictionary/table-columns.js';
import { lookUp } from '../dictionary/vocabulary.js';
import { type Finding, rejectInput } from '../finding.js';
import type { Option } from '../functions/options.js';
import { requireWithin } from '../input/limits.js';
import { type AnyTable, describeOverflow } from '../input/table.js';
import { type DictionaryDraft, type DraftRow, optionOf, plainLabel, unknownType } from './draft.js';

/** The headers of the download, and the names that the API gives them. */
export const redcapColumn = lookUp({
  'field name': ['variable / field name'],
  'form name': [],
  'field type': [],
  'field label': [],
  'choices, calculations, or slider labels': ['select_choices_or_calculations'],
  'text validation type or show slider number': [],
});

const TYPES = new Map<string, FieldType>([
  ['text', 'text'],
  ['notes', 'text'],
  ['file', 'text'],
  ['sql', 'text'],
  ['calc', 'numeric'],
  ['slider', 'integer'],
  ['yesno', 'boolean'],
  ['truefalse', 'boolean'],
  ['radio', 'coded'],
  ['dropdown', 'coded'],
  ['checkbox', 'multi-select'],
]);

const VALIDATIONS: [start: string, type: FieldType][] = [
  ['datetime_', 'datetime'],
  ['date_', 'date'],
  ['integer', 'integer'],
  ['number', 'numeric'],
];

export function isRedcapDictionary(table: AnyTable): boolean {
  const columns = new Columns(table, redcapColumn);
  return columns.has('field name') && columns.has('form name') && columns.has('field type');
}

/** Reads `1, Male | 2, Female`. A checkbox is known by its column, which has the code in lower case and _ for a sign. */
function optionsOf(choices: string, isCheckbox: boolean): Option[] {
  const options = new Map<string, Option>();
  for (const choice of choices.split(/\||\\n|\n/)) {
    const [written = '', ...label] = choice.split(',');
    const answer = isCheckbox ? written.trim().toLowerCase().replace(/[-.]/g, '_') : written.trim();
    if (answer !== '' && !options.has(answer)) options.set(answer, optionOf(answer, label.join(',')));
  }
  return [...options.values()];
}

export async function draftFromRedcap(table: AnyTable): Promise<DictionaryDraft> {
  const columns = new Columns(table, redcapColumn);
  const findings: Finding[] = [...table.findings];
  const rows: DraftRow[] = [];
  for await (const row of table.rows()) {
    const [field, kind] = [columns.text(row, 'field name'), columns.text(row, 'field type').toLowerCase()];
    const place = { ...table.place, row: row.row, field };
    const message = describeOverflow(row, table.header);
    if (message) rejectInput({ code: 'uneven-row', message }, place);
    if (field === '' || kind === 'descriptive') continue;
    const validation = kind === 'text' ? columns.text(row, 'text validation type or show slider number') : '';
    const type = VALIDATIONS.find(([start]) => validation.startsWith(start))?.[1] ?? TYPES.get(kind);
    if (type === undefined) findings.push(unknownType(kind, place));
    const hasChoices = type === 'coded' || type === 'multi-select';
    rows.push({
      field,
      description: plainLabel(columns.text(row, 'field label')),
      type,
      options: hasChoices
        ? optionsOf(columns.text(row, 'choices, calculations, or slider labels'), kind === 'checkbox')
        : [],
      group: columns.text(row, 'form name'),
    });
    requireWithin('dictionaryRows', rows.length, table.place);
  }
  // Each export has these columns, which the dictionary does not list.
  const statuses = unique(rows.flatMap(({ group }) => group || [])).map(
    (form): DraftRow => ({ field: `${form}_complete`, description: "The instrument's status", isIgnored: true }),
  );
  return { source: 'redcap', rows: [...rows, ...statuses], findings };
}
