import { unique } from '../collections.js';
import { type Finding, info, rejectInput, warning } from '../finding.js';
import { listSome, quote } from '../wording.js';
import { LIMITS } from './limits.js';
import { fold } from './names.js';
import { type RecordEntry, type RecordFile, refused } from './record-file.js';
import type { AnyTable } from './table.js';
import { tableEntries } from './table-records.js';
import { textOf, type Value } from './value.js';

/** Kobo gives each repeat a sheet, whose rows name the row that they belong to by these columns. */
const [INDEX, PARENT_INDEX, PARENT_SHEET] = ['_index', '_parent_index', '_parent_table_name'] as const;

/** Excel cuts a sheet's name to this length. */
const LONGEST_SHEET_NAME = 31;

const nameOf = ({ place }: AnyTable): string => place.sheet ?? '';

/** Kobo's first sheet has the parent's columns too in some exports, and is still no repeat. */
const isRepeatSheet = (table: AnyTable, position: number): boolean =>
  position > 0 && table.header.includes(PARENT_INDEX);

/** The records of the sheet that has the most fields, of the sheets like it, and of the repeats below them. */
export async function openWorkbookRecords(tables: readonly [AnyTable, ...AnyTable[]]): Promise<RecordFile> {
  const repeats = tables.filter(isRepeatSheet);
  const others = tables.filter((table) => !repeats.includes(table));
  const [best = tables[0]] = others.toSorted((a, b) => b.known.length - a.known.length);
  const fieldsOf = ({ known, header }: AnyTable): string =>
    (known.length > 0 ? known : header).map(fold).sort().join('\n');
  const main = others.filter((table) => fieldsOf(table) === fieldsOf(best));
  const findings = unique([...main, ...repeats].flatMap((table) => table.findings));
  if (main.length > 1) {
    const message = `The sheets ${listSome(main.map(nameOf).map(quote))} have the same fields, so all of them are read.`;
    findings.push(
      info({ code: 'several-sheets', message, fix: 'A hidden sheet is not read.' }, { file: best.place.file }),
    );
  }
  findings.push(...others.filter((table) => !main.includes(table)).map((table) => notRead(table, best)));
  if (repeats.length === 0) return { findings, entries: () => tableEntries(main) };
  const entries = await nestRepeats(main, repeats);
  return {
    findings,
    async *entries() {
      yield* entries;
    },
  };
}

function notRead(table: AnyTable, best: AnyTable): Finding {
  const message = `The records are read from the sheet ${quote(nameOf(best))}. This one has other columns, and is not read.`;
  const fix = 'If it holds records, give it the same columns or a file of its own. Otherwise hide it.';
  return (table.known.length > 1 ? warning : info)({ code: 'sheet-not-read', message, fix }, table.place);
}

/** The repeat's path where its columns start with it, and otherwise the sheet's name. */
function repeatKeyOf(table: AnyTable): string {
  const name = nameOf(table);
  const isOwn = (step: string): boolean => step.slice(0, LONGEST_SHEET_NAME) === name;
  const steps = table.header.map((header) => header.split('/').slice(0, -1)).find((groups) => groups.some(isOwn));
  return steps ? steps.slice(0, steps.findLastIndex(isOwn) + 1).join('/') : name;
}

/** A row, with the rows of the repeats directly below it. */
interface Branch {
  fields: ReadonlyMap<string, Value>;
  repeats: Map<string, Branch[]>;
  depth: number;
}

function flatten({ fields, repeats }: Branch): Map<string, Value> {
  const lists = [...repeats].map(([key, items]): [string, Value] => [
    key,
    items.map((item) => Object.fromEntries(flatten(item))),
  ]);
  return new Map([...fields, ...lists]);
}

async function nestRepeats(main: readonly AnyTable[], repeats: readonly AnyTable[]): Promise<RecordEntry[]> {
  const branches = new Map<string, Branch>();
  const address = (sheet: string, index: Value): string => `${sheet}\n${textOf(index)}`;
  const roots: [RecordEntry, Branch?][] = [];
  const orphans: RecordEntry[] = [];
  const enter = (sheet: string, index: Value, branch: Branch, { place }: RecordEntry): Branch => {
    if (textOf(index) !== '' && branches.has(address(sheet, index))) {
      const message = `Two rows have the ${INDEX} ${textOf(index)}, so it is not known whose repeats are whose.`;
      rejectInput({ code: 'repeat-without-record', message, fix: 'Export the form again.' }, place);
    }
    if (textOf(index) !== '') branches.set(address(sheet, index), branch);
    return branch;
  };
  for await (const entry of tableEntries(main)) {
    if (entry.unreadable) roots.push([entry]);
    else {
      const branch = { fields: entry.record, repeats: new Map(), depth: 0 };
      // The main sheet may have been renamed, so it is found under no name.
      roots.push([entry, enter('', entry.record.get(INDEX), branch, entry)]);
    }
  }
  const repeatNames = new Set(repeats.map(nameOf));
  for (const table of repeats) {
    const key = repeatKeyOf(table);
    for await (const entry of tableEntries([table])) {
      const { record: _, ...place } = entry.place;
      if (entry.unreadable) {
        orphans.push(entry);
        continue;
      }
      const named = textOf(entry.record.get(PARENT_SHEET)).slice(0, LONGEST_SHEET_NAME);
      const parent = branches.get(address(repeatNames.has(named) ? named : '', entry.record.get(PARENT_INDEX)));
      if (!parent || parent.depth >= LIMITS.nesting) {
        const message = `The row belongs to a repeat, but no row above it has its ${PARENT_INDEX} as ${INDEX}.`;
        orphans.push(refused({ code: 'repeat-without-record', message }, place));
        continue;
      }
      const fields = new Map([...entry.record].filter(([name]) => !/^_(index$|parent_|submission_)/.test(name)));
      const branch = { fields, repeats: new Map(), depth: parent.depth + 1 };
      const siblings = parent.repeats.get(key) ?? [];
      parent.repeats.set(key, siblings);
      siblings.push(enter(nameOf(table), entry.record.get(INDEX), branch, entry));
    }
  }
  return [
    ...roots.map(([entry, branch]) => (branch ? { place: entry.place, record: flatten(branch) } : entry)),
    ...orphans,
  ];
}
