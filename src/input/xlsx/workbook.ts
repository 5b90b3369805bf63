import { posix } from 'node:path';
import { remember } from '../../collections.js';
import { type Finding, InputError, info, messageOf, rejectInput } from '../../finding.js';
import type { ByteFile } from '../bytes.js';
import { requireWithin } from '../limits.js';
import { Archive } from './archive.js';
import { builtInFormat, compileFormat, type NumberFormat } from './formats.js';
import { readSheet, type Sheet, stringCollector, type Workbook } from './sheet.js';

interface Relationship {
  id?: string;
  /** The last word of its type, such as "worksheet". */
  kind: string;
  part: string;
}

/** The sheets of an .xlsx file that are not hidden. All of them share the findings on those that are. */
export async function readWorkbook(bytes: ByteFile): Promise<Sheet[]> {
  try {
    return await readSheets(await Archive.open(bytes), bytes.file);
  } catch (thrown) {
    if (thrown instanceof InputError) throw thrown;
    // The zip and XML readers throw plain errors at whatever is broken.
    const message = `This is not a whole .xlsx workbook: ${messageOf(thrown).replace(/\.$/, '')}.`;
    return rejectInput(
      { code: 'invalid-workbook', message, fix: 'Save it again, as .xlsx or CSV.' },
      { file: bytes.file },
    );
  }
}

async function readSheets(archive: Archive, file: string): Promise<Sheet[]> {
  const main = (await relationshipsOf(archive, '')).find(({ kind }) => kind === 'officeDocument')?.part;
  if (main === undefined) throw new Error('it is another kind of zip file');
  const related = await relationshipsOf(archive, main);
  const partOf = (wanted: string): string | undefined =>
    related.find(({ kind, part }) => kind === wanted && archive.has(part))?.part;
  const [properties] = await archive.elements(main, 'workbookPr');
  const system = /^(1|true)$/.test(properties?.date1904 ?? '') ? 1904 : 1900;
  const codes = await readFormatCodes(archive, partOf('styles'));
  const formats = new Map<number, NumberFormat>();
  let cells = 0;
  const addCells = (amount: number): void => {
    cells += amount;
    requireWithin('workbookCells', cells, { file });
  };
  const workbook: Workbook = {
    archive,
    strings: await readStrings(archive, partOf('sharedStrings'), file),
    formatOf: (style) => remember(formats, style, () => compileFormat(codes[style] ?? '', system)),
    addCells,
  };
  const worksheets = new Map(related.filter(({ kind }) => kind === 'worksheet').map(({ id, part }) => [id, part]));
  const sheets: Sheet[] = [];
  const hidden: Finding[] = [];
  for (const { id, name: sheet, state = 'visible' } of await archive.elements(main, 'sheet')) {
    const part = worksheets.get(id);
    if (part === undefined) continue;
    if (state === 'visible') sheets.push(await readSheet(part, { file, sheet }, workbook));
    else
      hidden.push(
        info({ code: 'sheet-not-read', message: 'The sheet is hidden, so it is not read.' }, { file, sheet }),
      );
  }
  return sheets.map(({ grid, findings }) => ({ grid, findings: [...findings, ...hidden] }));
}

async function relationshipsOf(archive: Archive, owner: string): Promise<Relationship[]> {
  const folder = posix.dirname(owner);
  const listing = posix.join(folder, '_rels', `${posix.basename(owner)}.rels`);
  if (!archive.has(listing)) return [];
  return (await archive.elements(listing, 'Relationship')).map(({ Id: id, Type = '', Target = '' }) => ({
    id,
    kind: posix.basename(Type),
    part: posix.resolve('/', folder, Target).slice(1),
  }));
}

async function readStrings(archive: Archive, part: string | undefined, file: string): Promise<string[]> {
  const strings: string[] = [];
  if (part === undefined) return strings;
  const collector = stringCollector();
  await archive.visit(part, {
    open: collector.open,
    close: (name, text) => {
      if (name === 'si') requireWithin('workbookCells', strings.push(collector.take()), { file });
      else collector.close(name, text);
    },
  });
  return strings;
}

/** The number format of each cell style. */
async function readFormatCodes(archive: Archive, part: string | undefined): Promise<string[]> {
  if (part === undefined) return [];
  const custom = new Map<number, string | undefined>();
  const ids: number[] = [];
  // Named styles and conditional formats use the same elements in other lists.
  let list = '';
  await archive.visit(part, {
    open: (name, { numFmtId, formatCode }) => {
      if (name === 'numFmts' || name === 'cellXfs') list = name;
      else if (name === 'numFmt' && list === 'numFmts') custom.set(Number(numFmtId), formatCode);
      else if (name === 'xf' && list === 'cellXfs') ids.push(Number(numFmtId));
    },
    close: (name) => {
      if (name === list) list = '';
    },
  });
  return ids.map((id) => custom.get(id) ?? builtInFormat(id));
}
