import { unique } from '../collections.js';
import type { FieldType } from '../dictionary/dictionary.js';
import { Columns } from '../dictionary/table-columns.js';
import { lookUp } from '../dictionary/vocabulary.js';
import { type Finding, rejectInput, warning } from '../finding.js';
import type { Option } from '../functions/options.js';
import type { TableRow } from '../input/grid.js';
import { requireWithin } from '../input/limits.js';
import { fold } from '../input/names.js';
import type { AnyTable } from '../input/table.js';
import { textOf } from '../input/value.js';
import { listSome, quote } from '../wording.js';
import {
  type DictionaryDraft,
  type DraftRow,
  optionOf,
  plainLabel,
  unknownType,
  withUsableConditions,
} from './draft.js';
import { withSections, withTextForNumbers } from './form-rows.js';

export const xlsformColumn = lookUp({
  type: [],
  name: ['value'],
  'list name': [],
  relevant: ['relevance', 'bind::relevant'],
});

/** A calculation may be of any type, which the samples then show. */
const TYPES = new Map<string, FieldType | undefined>([
  ['calculate', undefined],
  ['hidden', undefined],
  ...(
    [
      ['integer', ['integer', 'int']],
      ['numeric', ['decimal', 'range']],
      ['date', ['date']],
      ['datetime', ['datetime']],
      ['coded', ['select_one', 'select_one_from_file', 'select_one_external']],
      ['multi-select', ['select_multiple', 'select_multiple_from_file', 'rank']],
      ['text', ['text', 'string', 'time', 'barcode', 'acknowledge', 'geopoint', 'geotrace', 'geoshape']],
      ['text', ['image', 'photo', 'audio', 'video', 'file']],
    ] as const
  ).flatMap(([type, names]) => names.map((name) => [name, type] as const)),
]);

/** Rows that ask nothing: notes, and what the device records by itself. */
const NO_QUESTION =
  /^(note|start|end|today|deviceid|username|email|phonenumber|simserial|subscriberid|audit|start-geopoint|background-\w+|(xml|csv)-external)$/;

/** The survey sheet, if the tables are those of an XLSForm. */
export function surveyIn(tables: readonly AnyTable[]): AnyTable | undefined {
  return tables.find((table) => {
    const columns = new Columns(table, xlsformColumn);
    const { sheet } = table.place;
    const isNamed = sheet === undefined ? labelsOf(table).length > 0 : fold(sheet) === 'survey';
    return isNamed && columns.has('type') && columns.has('name');
  });
}

const labelsOf = ({ header }: AnyTable): string[] => header.filter((name) => /^label\s*(:|$)/i.test(name));

/** "Bahasa Indonesia (id)" goes by its whole name, by its name alone and by its code. */
function isInLanguage(header: string, language: string): boolean {
  const whole = header.replace(/^label\s*:*/i, '');
  return [whole, ...whole.split(/[()]/)].some((name) => fold(name) === fold(language));
}

/** Reads the label in the language, or else the first that the row has. */
function labelReader(table: AnyTable, language: string | undefined): (row: TableRow) => string {
  const isWanted = (header: string): number => Number(language !== undefined && isInLanguage(header, language));
  const columns = labelsOf(table)
    .sort((a, b) => isWanted(b) - isWanted(a))
    .map((header) => table.header.indexOf(header));
  return ({ cells }) => columns.map((column) => textOf(cells[column])).find(Boolean) ?? '';
}

async function readChoices(table: AnyTable | undefined, language?: string): Promise<Map<string, Map<string, Option>>> {
  const lists = new Map<string, Map<string, Option>>();
  if (!table) return lists;
  const columns = new Columns(table, xlsformColumn);
  const labelOf = labelReader(table, language);
  for await (const row of table.rows()) {
    const [name, answer] = [columns.text(row, 'list name'), columns.text(row, 'name')];
    const list = lists.get(name) ?? new Map<string, Option>();
    lists.set(name, list);
    // A cascading list repeats a name under each of its parents.
    if (answer !== '' && !list.has(answer)) list.set(answer, optionOf(answer, labelOf(row)));
  }
  return lists;
}

export async function draftFromXlsform(
  survey: AnyTable,
  tables: readonly AnyTable[],
  language?: string,
): Promise<DictionaryDraft> {
  if (language !== undefined && !labelsOf(survey).some((header) => isInLanguage(header, language))) {
    const message = `The form has no labels in ${quote(language)}, only ${listSome(labelsOf(survey).map(quote))}.`;
    rejectInput({ code: 'unknown-language', message }, survey.place);
  }
  const choices = tables.find(({ place }) => fold(place.sheet ?? '') === 'choices');
  const lists = await readChoices(choices, language);
  const columns = new Columns(survey, xlsformColumn);
  const labelOf = labelReader(survey, language);
  const findings: Finding[] = [...survey.findings];
  const rows: DraftRow[] = [];
  const groups: { name: string; relevant: string }[] = [];
  for await (const row of survey.rows()) {
    const [kind = '', list = '', other] = columns
      .text(row, 'type')
      .replace(/^(begin|end|select)\s+/i, '$1_')
      .split(/\s+/);
    const [type, name] = [kind.toLowerCase(), columns.text(row, 'name')];
    const place = { ...survey.place, row: row.row, field: name };
    const relevant = columns.text(row, 'relevant').replace(/\s*\n\s*/g, ' ');
    if (type.startsWith('begin_')) requireWithin('nesting', groups.push({ name, relevant }), place);
    else if (type.startsWith('end_')) groups.pop();
    else if (name !== '' && type !== '' && !NO_QUESTION.test(type)) {
      const options = [...(lists.get(list)?.values() ?? [])];
      if (!TYPES.has(type)) findings.push(unknownType(kind, place));
      else if (list !== '' && options.length === 0) {
        const message = `The form does not hold the choices ${quote(list)}, so the row has no options.`;
        findings.push(warning({ code: 'options-not-found', message }, place));
      }
      const field = [...groups.map((group) => group.name), name].filter(Boolean).join('/');
      const conditions = unique([...groups.map((group) => group.relevant), relevant].filter(Boolean));
      const hasOther = /^or/.test(other ?? '');
      if (hasOther && !lists.get(list)?.has('other')) options.push({ answer: 'other', display: 'Other' });
      rows.push({ field, description: plainLabel(labelOf(row)), type: TYPES.get(type), options, conditions });
      if (hasOther) rows.push({ field: `${field}_other`, type: 'text' });
      requireWithin('dictionaryRows', rows.length, survey.place);
    }
  }
  const named = withSections(rows.map(withTextForNumbers));
  return { source: 'xlsform', rows: withUsableConditions(named, survey.place, findings), findings };
}
