import { takesCode } from '../fhir/resource-types.js';

/** The layout of the data dictionaries in WHO's SMART guidelines. */
import { canonicalSystem, UCUM } from '../fhir/terminology/systems.js';
import { error, type Finding, info, warning } from '../finding.js';
import type { Option } from '../functions/options.js';
import type { TableRow } from '../input/grid.js';
import { requireWithin } from '../input/limits.js';
import { fold } from '../input/names.js';
import { repeatsHeader } from '../input/table.js';
import { WORDS } from '../locales/words.js';
import { quote } from '../wording.js';
import { rankCodes, type WrittenCode } from './code-columns.js';
import type { Column } from './columns.js';
import { readCode } from './damaged-codes.js';
import type { FieldType, ProjectWords, ReadRow } from './dictionary.js';
import { resourcesOf } from './resource-cell.js';
import { parseRow, type TypeFinder } from './row.js';
import type { Columns } from './table-columns.js';
import { lookUp, type NameMatch, saysNothing } from './vocabulary.js';

const { smartColumns, smartHeader, smartOption, types } = WORDS.dictionary;

type SmartColumn = keyof typeof smartColumns;
type SmartColumns = Columns<SmartColumn>;

/** The columns that a project's setting can name in this layout too. */
const BY_PLAIN_NAME: Partial<Record<Column, SmartColumn>> = {
  field: 'data element id',
  display: 'data element label',
  description: 'description and definition',
  type: 'data type',
  options: 'input options',
  resource: 'fhir resource',
  path: 'fhir path',
  unit: 'unit',
};

export function smartColumnFinder({
  dictionaryHeaders = {},
}: ProjectWords): (header: string) => NameMatch<SmartColumn> | undefined {
  const own = Object.entries(dictionaryHeaders).flatMap(([header, column]) => {
    const smart = BY_PLAIN_NAME[column];
    return smart ? [[header, smart] as const] : [];
  });
  const find = lookUp(smartColumns, Object.fromEntries(own));
  // A header may start with its guideline's name: "[ANC] Data Element ID".
  return (header) => find(header) ?? find(header.replace(/^\[[^\]]*\]/, ''));
}

export function isSmartLayout(columns: SmartColumns): boolean {
  const hasOptionRows = columns.has('multiple choice type') || columns.has('input options');
  const isWhos = columns.table.header.some((name) => smartHeader.some((words) => name.toLowerCase().includes(words)));
  return columns.has('data element id') && columns.has('data element label') && hasOptionRows && isWhos;
}

/** One row of a sheet, with "N/A" as blank. */
interface DataElement {
  place: ReadRow['place'];
  cell(column: SmartColumn): string;
  codes: WrittenCode[];
}

interface SmartQuestion extends DataElement {
  options: DataElement[];
}

const isOption = ({ cell }: DataElement): boolean =>
  smartOption.includes(fold(cell('multiple choice type'))) || fold(cell('data type')) === 'codes';

export async function readSmartRows(sheets: readonly SmartColumns[], vocabulary: ProjectWords): Promise<ReadRow[]> {
  const typeNamed = lookUp(types, vocabulary.typeNames);
  const seen = new Map<string, ReadRow>();
  return (await readQuestions(sheets)).map((question) => {
    const read = parseQuestion(question, typeNamed);
    const first = seen.get(fold(question.cell('data element id')));
    if (!first) seen.set(fold(question.cell('data element id')), read);
    return first ? { place: read.place, findings: [repeated(read, first)] } : read;
  });
}

function repeated(again: ReadRow, first: ReadRow): Finding {
  const contentOf = ({ parsed }: ReadRow): string => JSON.stringify({ ...parsed, row: 0, sheet: '' });
  const isSame = contentOf(again) === contentOf(first);
  const where = `row ${first.place.row}${first.place.sheet ? ` of the sheet ${quote(first.place.sheet)}` : ''}`;
  const message = `The id is that of ${where}, which says ${isSame ? 'the same' : 'something else'}. This row is passed over.`;
  return (isSame ? info : warning)({ code: 'duplicate-row', message });
}

async function readQuestions(sheets: readonly SmartColumns[]): Promise<SmartQuestion[]> {
  const questions: SmartQuestion[] = [];
  let rows = 0;
  for (const columns of sheets) {
    let open: SmartQuestion | undefined;
    for await (const tableRow of columns.table.rows()) {
      requireWithin('dictionaryRows', ++rows, columns.table.place);
      const element = elementOf(tableRow, columns);
      const { cell } = element;
      const goesOn = cell('data element id') === '' || columns.isMerged(tableRow, 'data element id');
      if (repeatsHeader(tableRow, columns.table.header)) continue;
      if (isOption(element) && open) open.options.push(element);
      else if (!goesOn) {
        // A section's title has no type and no resource, though it may have an id.
        const isTitle = !(cell('data type') || cell('multiple choice type') || cell('fhir resource'));
        const question = { ...element, options: [] };
        if (!isTitle) questions.push(question);
        open = isTitle || isOption(element) ? undefined : question;
      }
    }
  }
  return questions;
}

function elementOf(tableRow: TableRow, columns: SmartColumns): DataElement {
  const cell = (column: SmartColumn): string => {
    const text = columns.text(tableRow, column);
    // "None" and "N/A" are answers too.
    return column !== 'input options' && column !== 'data element label' && saysNothing(text) ? '' : text;
  };
  const place = { ...columns.table.place, row: tableRow.row, field: cell('data element id') };
  return { place, cell, codes: columns.codes(tableRow) };
}

function typeOf({ cell }: DataElement, resource: string, typeNamed: TypeFinder): FieldType | undefined {
  const choice = typeNamed(cell('multiple choice type'))?.key;
  const type = typeNamed(cell('data type'))?.key;
  if (type === 'coded' || type === undefined) return choice ?? type;
  // WHO calls a phone number a quantity; the element knows better.
  return type === 'numeric' && !takesCode(resource) ? undefined : type;
}

/** The first code that is sound. Those before it are reported. */
function firstSound(candidates: readonly WrittenCode[], owner: string, findings: Finding[]): WrittenCode | undefined {
  for (const { system, code: written } of candidates) {
    const { code, note, problem } = readCode(system, written);
    if (note) findings.push(info(note));
    if (!problem) return { system, code };
    findings.push(warning({ ...problem, message: `${problem.message} It is not used for ${owner}.` }));
  }
  return undefined;
}

/** An element's codes: the one given for FHIR, those of the standard systems, and its id in the guideline's own. */
function codesOf(
  { cell }: DataElement,
  standard: readonly WrittenCode[],
  guideline: string | undefined,
): WrittenCode[] {
  const system = canonicalSystem(cell('fhir code system'));
  const given = system && cell('fhir code') ? [{ system, code: cell('fhir code') }] : [];
  const own = guideline && cell('data element id') ? [{ system: guideline, code: cell('data element id') }] : [];
  return [...given, ...standard, ...own];
}

/** A system that a row names without a code is the guideline's own, in which the ids are the codes. */
function guidelineSystem({ cell }: DataElement): string | undefined {
  const written = cell('fhir code system');
  const system = cell('fhir code') === '' && /\/CodeSystem\//.test(written) ? canonicalSystem(written) : undefined;
  return system?.includes('hl7.org') ? undefined : system;
}

function parseQuestion(question: SmartQuestion, typeNamed: TypeFinder): ReadRow {
  const { cell, place } = question;
  if (isOption(question)) {
    return { place, findings: [error({ code: 'invalid-option', message: 'The option has no question above it.' })] };
  }
  const findings: Finding[] = [];
  const { resources, path } = resourcesOf(cell('fhir resource'), cell('fhir path'));
  const [resource = ''] = resources;
  const guideline = guidelineSystem(question);
  // On a row such as Procedure.performed[x], WHO's codes mean "date of procedure" and do not name the procedure.
  const namesResource = /^(value|code$|vaccineCode$|medication|$)/.test(path);
  const candidates = codesOf(question, namesResource ? rankCodes(question.codes, resource) : [], guideline);
  const coding = takesCode(resource) ? firstSound(candidates, 'the row', findings) : undefined;
  const type = typeOf(question, resource, typeNamed);
  const label = cell('data element label').replace(/\s+/g, ' ');
  const cells: Partial<Record<Column, string>> = {
    field: cell('data element id'),
    description: cell('description and definition') || label,
    resource: cell('fhir resource'),
    path: cell('fhir path'),
    type,
    unit: cell('unit'),
    ...(coding && coding.system !== UCUM && { code_system: coding.system, code: coding.code }),
    ...(takesCode(resource) && { display: label }),
  };
  const row = parseRow(place, cells, typeNamed);
  const isCoded = type === 'coded' || type === 'multi-select';
  const options = isCoded ? optionsOf(question, guideline, findings) : [];
  return {
    place,
    parsed: { ...row.parsed, options },
    findings: [...row.findings, ...findings],
    optionIds: question.options.map((option) => option.cell('data element id')),
  };
}

function optionsOf(question: SmartQuestion, guideline: string | undefined, findings: Finding[]): Option[] {
  const options = new Map<string, Option>();
  for (const option of question.options) {
    const display = option.cell('data element label').replace(/\s+/g, ' ');
    const answer = [option.cell('input options'), display].find((name) => name !== '' && !options.has(name));
    if (answer === undefined) continue;
    const candidates = codesOf(option, rankCodes(option.codes, 'answer'), guideline);
    const coding = firstSound(candidates, `the option ${quote(answer)} in row ${option.place.row}`, findings);
    options.set(answer, { answer, ...coding, ...(display && { display }) });
  }
  return [...options.values()];
}
