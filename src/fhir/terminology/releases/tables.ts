import { openTable, type Table } from '../../../input/table.js';
import type { TextFile } from '../../../input/text.js';
import { WORDS } from '../../../locales/words.js';
import { listedCode, nameKey } from '../code-table.js';
import { respelled } from '../nearest.js';
import { CVX, ICD_10, LOINC } from '../systems.js';
import { type Release, type ReleaseEntry, rejectRelease } from './release.js';

/** The columns of a kind of table, each as `columnKey` writes it. */
interface Layout {
  /** Nothing when the table could be of any system. */
  system?: string;
  /** Each column of codes, with the columns that name them, the display first. */
  codes: [column: string, names: readonly string[]][];
}

const PLAIN_NAMES = WORDS.tables.display;

const LAYOUTS: Layout[] = [
  {
    system: LOINC,
    codes: [['loincnum', ['longcommonname', 'shortname', 'displayname', 'linguisticvariantdisplayname']]],
  },
  {
    system: LOINC,
    codes: [
      ['answerstringid', ['displaytext']],
      ['answerlistid', ['answerlistname']],
    ],
  },
  { system: LOINC, codes: [['partnumber', ['partdisplayname', 'partname']]] },
  { system: CVX, codes: [['cvxcode', ['cvxshortdescription', 'shortdescription', 'fullvaccinename']]] },
  { system: ICD_10, codes: [['icd10code', PLAIN_NAMES]] },
  { system: ICD_10, codes: [['icd10', PLAIN_NAMES]] },
  ...WORDS.tables.code.map((column): Layout => ({ codes: [[column, PLAIN_NAMES]] })),
];

const columnKey = (name: string): string => nameKey(name).replaceAll(' ', '');

const KNOWN_COLUMNS = new Set(LAYOUTS.flatMap(({ codes }) => codes.flat(2)));

/** A delimited table with a header: LOINC's files, CDC's as CSV, or the user's own. Nothing when it is none. */
export async function tableRelease(text: TextFile, givenSystem: string | undefined): Promise<Release | undefined> {
  const table = await openTable(text, (name) => KNOWN_COLUMNS.has(columnKey(name)));
  const header = table.header.map(columnKey);
  const layout = LAYOUTS.find(({ codes }) => codes.every(([column]) => header.includes(column)));
  if (!layout) return undefined;
  const system = layout.system ?? givenSystem;
  if (system === undefined) {
    const fix = 'List it in fhirloom.json as { "path": …, "system": "ICD-10" }, with the system that it is of.';
    return rejectRelease('The table does not say which system its codes are of.', { file: text.file }, fix);
  }
  // LOINC's translations, and its files that link terms to parts and answers, leave codes out.
  const isSelection = header.includes('linguisticvariantdisplayname') || header.includes('loincnumber');
  return { system, entries: entriesOf(table, layout, system), isComplete: () => !isSelection };
}

async function* entriesOf(table: Table, layout: Layout, system: string): AsyncGenerator<ReleaseEntry> {
  const header = table.header.map(columnKey);
  const status = header.indexOf('status');
  const columns = layout.codes.map(([code, names]) => ({
    code: header.indexOf(code),
    names: names.map((name) => header.indexOf(name)),
  }));
  for await (const { cells } of table.rows()) {
    const isRetired = /^(deprecated|retired)$/i.test(cells[status] ?? '');
    for (const { code, names } of columns) {
      // Lists of ICD-10 often leave the dot out, and a spreadsheet drops CVX's leading zero.
      const listed = listedCode({ system, code: respelled({ system, code: cells[code] ?? '' }) });
      yield { code: listed, names: names.map((column) => cells[column] ?? ''), isRetired };
    }
  }
}
