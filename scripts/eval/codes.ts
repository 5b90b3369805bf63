/** Scores the search for codes, and the codes that `init` suggests, against codes that were hidden from them. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { table } from '../../src/cli/summary.js';
import { openCodeSearch } from '../../src/codes/search.js';
import { groupBy } from '../../src/collections.js';
import { codesInRow, systemOfColumn } from '../../src/dictionary/code-columns.js';
import type { DictionaryRow } from '../../src/dictionary/columns.js';
import { parseOptions } from '../../src/dictionary/options.js';
import { readDictionary } from '../../src/dictionary/parse.js';
import { type DraftRow, draftCells } from '../../src/draft/draft.js';
import { suggestCodes } from '../../src/draft/suggest-codes.js';
import { builtInTables } from '../../src/fhir/terminology/built-in.js';
import { canonicalSystem } from '../../src/fhir/terminology/systems.js';
import type { BareCode } from '../../src/fhir/terminology/terminology.js';
import { topicOf } from '../../src/fhir/terminology/topics.js';
import { BUILT_IN_FUNCTIONS } from '../../src/functions/table.js';
import { openBytes } from '../../src/input/bytes.js';
import { openTables } from '../../src/input/table.js';
import { textOf } from '../../src/input/value.js';
import type { Project } from '../../src/project/project.js';

const DICTIONARIES = join(import.meta.dirname, '../../dictionaries');

/** No release file and no server of the working folder may help. */
const NO_PROJECT: Project = {
  folder: '.',
  config: {},
  environment: { functions: BUILT_IN_FUNCTIONS, settings: {}, notation: {} },
  findings: [],
  isReadOnly: true,
};

/** A question or an option of WHO's, with its code in each system. */
interface Element {
  id: string;
  label: string;
  isOption: boolean;
  codes: BareCode[];
}

/** A code that `init` suggested, and those that the dictionary's authors gave. */
interface Suggested {
  label: string;
  code: BareCode & { display?: string };
  given: BareCode[];
}

const isSame = (a: BareCode, b: BareCode): boolean => a.system === b.system && a.code === b.code;
const isHeld = ({ system, code }: BareCode): boolean => builtInTables(system).some((held) => held.find(code));
const share = (part: number, all: number): string => `${part} (${all === 0 ? 0 : Math.round((100 * part) / all)}%)`;

/** The dictionary's reader keeps one code of a row, and any of them is right. */
async function elementsOf(workbook: string): Promise<Element[]> {
  const elements: Element[] = [];
  for (const sheet of await openTables(await openBytes(workbook), (name) => /data element/i.test(name), {})) {
    const [id = -1, label = -1, kind = -1] = [/data element id/i, /data element label/i, /multiple choice/i].map(
      (name) => sheet.header.findIndex((header) => name.test(header)),
    );
    const systems = new Map(
      sheet.header.flatMap((header, at) => [systemOfColumn(header) ?? []].flat().map((it) => [at, it] as const)),
    );
    for await (const { cells } of label < 0 ? [] : sheet.rows()) {
      const text = (at: number): string =>
        textOf(cells[at])
          .replace(/[^\S\n]+/g, ' ')
          .trim();
      const isOption = /option/i.test(text(kind));
      elements.push({
        id: text(id),
        label: text(label).replace(/\s+/g, ' '),
        isOption,
        codes: codesInRow(systems, text),
      });
    }
  }
  return elements.filter(({ label }) => label !== '');
}

async function searchLines(elements: readonly Element[]): Promise<string[]> {
  const { search } = await openCodeSearch(NO_PROJECT);
  const held = elements.filter(({ codes }) => codes.some(isHeld));
  // A question that several sheets ask counts once.
  const distinct = [...groupBy(held, ({ label, codes }) => JSON.stringify([label, codes.filter(isHeld)])).values()];
  const results: (Element & { rank: number })[] = [];
  for (const [element] of distinct) {
    const matches = await search(element.label, { limit: 5 });
    results.push({ ...element, rank: matches.findIndex((match) => element.codes.some((code) => isSame(code, match))) });
  }
  const row = (name: string, alike: typeof results): string[] => [
    name,
    `${alike.length}`,
    share(alike.filter(({ rank }) => rank === 0).length, alike.length),
    share(alike.filter(({ rank }) => rank >= 0).length, alike.length),
  ];
  return table(
    [
      ["Search by WHO's labels", 'Code held', 'First', 'Among five'],
      row(
        'questions',
        results.filter(({ isOption }) => !isOption),
      ),
      row(
        'options',
        results.filter(({ isOption }) => isOption),
      ),
      row('all', results),
    ],
    '',
  );
}

/** What `init` suggests for rows that have only what a form gives: a name, a label, a type and the options' labels. */
async function suggestedFor(
  rows: readonly DictionaryRow[],
  labelOf: (row: DictionaryRow) => string,
  codesOf: (row: DictionaryRow, label?: string) => BareCode[],
): Promise<Suggested[]> {
  const hidden = rows.map(
    (row): DraftRow => ({
      field: row.field,
      description: labelOf(row),
      type: row.type,
      group: row.group,
      options: row.options.map(({ answer, display }) => ({ answer, display })),
    }),
  );
  const context = { project: NO_PROJECT, file: '', references: [] };
  const drafted = await suggestCodes({ source: 'xlsform', rows: hidden, findings: [] }, context);
  return rows.flatMap((row, at) => {
    const { code_system = '', code, display, options = '' } = draftCells(drafted.rows[at] ?? { field: '' });
    const system = canonicalSystem(code_system);
    const own = system && code ? [{ label: labelOf(row), code: { system, code, display }, given: codesOf(row) }] : [];
    const ofOptions = parseOptions(options, undefined).options.flatMap(({ answer, system, code, display }) => {
      const label = row.options.find((option) => option.answer === answer)?.display ?? answer;
      return system && code ? [{ label, code: { system, code, display }, given: codesOf(row, label) }] : [];
    });
    return [...own, ...ofOptions];
  });
}

/** A code in another system than the authors' cannot be compared, unless both are of one common measurement. */
function verdictOn({ code, given }: Suggested): 'same' | 'different' | 'unknown' {
  if (given.some((it) => isSame(it, code))) return 'same';
  if (given.some(({ system }) => system === code.system)) return 'different';
  return topicOf(code) && given.some((it) => topicOf(it) === topicOf(code)) ? 'same' : 'unknown';
}

function suggestionRow(name: string, rows: number, suggested: readonly Suggested[]): string[] {
  const having = (verdict: string): number => suggested.filter((one) => verdictOn(one) === verdict).length;
  return [name, ...[rows, suggested.length, having('same'), having('different'), having('unknown')].map(String)];
}

const codeOf = ({ system, code }: Partial<BareCode> = {}): BareCode[] => (system && code ? [{ system, code }] : []);

async function onShipped(): Promise<[rows: number, Suggested[]]> {
  const suggested: Suggested[] = [];
  let count = 0;
  for (const name of readdirSync(DICTIONARIES).filter((file) => /^[^.]+\.csv$/.test(file))) {
    const rows = (await readDictionary(join(DICTIONARIES, name))).rows.filter(({ field }) => field !== '');
    const codesOf = (row: DictionaryRow, label?: string): BareCode[] =>
      codeOf(label === undefined ? row : row.options.find(({ answer, display = answer }) => display === label));
    suggested.push(...(await suggestedFor(rows, ({ description }) => description, codesOf)));
    count += rows.length;
  }
  return [count, suggested];
}

async function onWho(workbook: string, elements: readonly Element[]): Promise<[rows: number, Suggested[]]> {
  const { rows } = await readDictionary(workbook);
  const positionOf = ({ field }: DictionaryRow): number => elements.findIndex(({ id }) => id === field);
  const labelOf = (row: DictionaryRow): string => elements[positionOf(row)]?.label ?? row.description;
  const codesOf = (row: DictionaryRow, label = labelOf(row)): BareCode[] =>
    elements.slice(positionOf(row)).find((element) => element.label === label)?.codes ?? [];
  return [rows.length, await suggestedFor(rows, labelOf, codesOf)];
}

/** `data` is the folder of outside data, which has WHO's antenatal dictionary in `who-anc`. */
export async function evaluateCodes(data?: string): Promise<string[]> {
  const workbook = data === undefined ? undefined : join(data, 'who-anc', 'WHO-ANC.xlsx');
  const elements = workbook !== undefined && existsSync(workbook) ? await elementsOf(workbook) : undefined;
  const suggestions = [
    ['Codes suggested by init', 'Rows', 'Codes', "The authors'", 'Wrong', 'Not comparable'],
    suggestionRow('shipped dictionaries', ...(await onShipped())),
    ...(workbook && elements ? [suggestionRow("WHO's antenatal rows", ...(await onWho(workbook, elements)))] : []),
  ];
  const unscored = "WHO's antenatal rows were not scored: no folder with who-anc/WHO-ANC.xlsx was given.";
  return [...(elements ? await searchLines(elements) : [unscored]), '', ...table(suggestions, '')];
}
