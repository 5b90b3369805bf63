import { unique } from '../collections.js';
import type { FieldType } from '../dictionary/dictionary.js';
import { Columns } from '../dictionary/table-columns.js';
import { lookUp } from '../dictionary/vocabulary.js';
import { type Finding, rejectInput } from '../finding.js';
import type { Option } from '../functions/options.js';
import { requireWithin } from '../input/limits.js';
import { fold } from '../input/names.js';
import { type AnyTable, describeOverflow } from '../input/table.js';
import {
  type DictionaryDraft,
  type DraftRow,
  optionOf,
  plainLabel,
  unknownType,
  withUsableConditions,
} from './draft.js';
import { type FormRow, withTextForNumbers, withVisits } from './form-rows.js';

/** The headers of the download, and the names that the API gives them. */
export const redcapColumn = lookUp({
  'field name': ['variable / field name'],
  'form name': [],
  'field type': [],
  'field label': [],
  'choices, calculations, or slider labels': ['select_choices_or_calculations'],
  'text validation type or show slider number': [],
  'branching logic': [],
  'field annotation': [],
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

/** Reads `1, Male | 2, Female`. */
function optionsOf(choices: string, isCheckbox: boolean): Option[] {
  const options = new Map<string, Option>();
  for (const choice of choices.split(/\||\\n|\n/)) {
    const [written = '', ...label] = choice.split(',');
    const answer = isCheckbox ? checkboxAnswer(written) : written.trim();
    if (answer !== '' && !options.has(answer)) options.set(answer, optionOf(answer, label.join(',')));
  }
  return [...options.values()];
}

/** A checkbox is known by its column, which has the code in lower case and _ for a sign. */
const checkboxAnswer = (code: string): string => code.trim().toLowerCase().replace(/[-.]/g, '_');

/** Branching logic as XLSForm writes it. What has no counterpart, such as an event's name, stays, and is then not copied. */
function asXlsform(logic: string): string {
  const parts = /\[(\w+)\(([\w.-]+)\)\]\s*(=|<>|!=)\s*(['"]?)([01])\4|\[(\w+)\]|(<>)|'[^']*'|"[^"]*"/g;
  return logic.replace(/\s*\n\s*/g, ' ').replace(parts, (whole, box, choice, operator, _, ticked, field, unequal) => {
    if (field || unequal) return field ? `\${${field}}` : '!=';
    if (!box) return whole;
    const selected = `selected(\${${box}}, '${checkboxAnswer(choice)}')`;
    return (operator === '=') === (ticked === '1') ? selected : `not(${selected})`;
  });
}

/**
 * A project's missing-data codes are not in its dictionary. These are the ones that REDCap offers and that say only that
 * there is no value. They are HL7's null flavors, and their reasons follow R4's ConceptMap cm-data-absent-reason-v3.
 */
const MISSING_CODES = {
  NI: 'unknown',
  UNK: 'unknown',
  ASKU: 'asked-unknown',
  NAV: 'temp-unknown',
  NAVU: 'unknown',
  NASK: 'not-asked',
  MSK: 'masked',
  NA: 'not-applicable',
  INV: 'error',
};

function missingFor(options: readonly Option[]): string {
  const free = Object.entries(MISSING_CODES).filter(
    ([code]) => !options.some(({ answer }) => fold(answer) === fold(code)),
  );
  return free.map(([code, reason]) => (reason === 'unknown' ? code : `${code}=${reason}`)).join('; ');
}

export async function draftFromRedcap(table: AnyTable): Promise<DictionaryDraft> {
  const columns = new Columns(table, redcapColumn);
  const findings: Finding[] = [...table.findings];
  const rows: FormRow[] = [];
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
    const options = hasChoices
      ? optionsOf(columns.text(row, 'choices, calculations, or slider labels'), kind === 'checkbox')
      : [];
    // The first field is the record's id.
    const takesCodes =
      rows.length > 0 && kind !== 'calc' && !/@NOMISSING\b/i.test(columns.text(row, 'field annotation'));
    rows.push({
      field,
      description: plainLabel(columns.text(row, 'field label')),
      type,
      options,
      sections: [columns.text(row, 'form name')].filter(Boolean),
      conditions: [asXlsform(columns.text(row, 'branching logic'))].filter(Boolean),
      missing: takesCodes ? missingFor(options) : undefined,
    });
    requireWithin('dictionaryRows', rows.length, table.place);
  }
  // Each export has these columns, which the dictionary does not list.
  const statuses = unique(rows.flatMap(({ sections = [] }) => sections)).map(
    (form): DraftRow => ({ field: `${form}_complete`, description: "The instrument's status", isIgnored: true }),
  );
  const all = [...withVisits(rows.map(withTextForNumbers)), ...statuses];
  return { source: 'redcap', rows: withUsableConditions(all, table.place, findings), findings };
}
