/** Keeps a model inside the project, which is the working directory. */
import { lstatSync, readdirSync, readlinkSync, realpathSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { columnFinder } from '../dictionary/columns.js';
import { parseOptions } from '../dictionary/options.js';
import { InputError, type Place, rejectInput } from '../finding.js';
import { isZip, openBytes } from '../input/bytes.js';
import { withoutFormulaGuard } from '../input/csv-text.js';
import { openTables } from '../input/table.js';
import { asText, type TextFile } from '../input/text.js';
import { textOf } from '../input/value.js';
import type { Config } from '../project/config.js';

/** As many as Linux follows. */
const MOST_LINKS = 40;

/** Where a path leads, also when it is yet to be written, or is a link to what is yet to be. */
function destinationOf(path: string, links = 0): string | undefined {
  try {
    return realpathSync.native(path);
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).code !== 'ENOENT' || links > MOST_LINKS) return undefined;
    const parent = dirname(path) === path ? undefined : destinationOf(dirname(path), links);
    if (parent === undefined) return undefined;
    if (!lstatSync(path, { throwIfNoEntry: false })?.isSymbolicLink()) return join(parent, basename(path));
    const target = readlinkSync(path);
    // `join` would take out a ".." that follows a link.
    return destinationOf(isAbsolute(target) ? target : parent + sep + target, links + 1);
  }
}

export function isInside(path: string): boolean {
  const destination = destinationOf(path);
  const way = destination === undefined ? '..' : relative(realpathSync.native('.'), destination);
  return way.split(sep)[0] !== '..' && !isAbsolute(way);
}

export function rejectOutside(what: string, place: Place): never {
  const fix = 'Copy the file into the project, or run the command in a terminal.';
  return rejectInput(
    { code: 'outside-project', message: `${what} does not lead to a place in the project.`, fix },
    place,
  );
}

/** A path from the project's folder. Neither it nor, if it is a folder, any link below it may lead out. */
export function inside(given: string): string {
  const path = relative('.', resolve(given)) || '.';
  if (!isInside(path)) rejectOutside('The path', { file: given });
  filesAt(path);
  return path;
}

/** The file, or the files below the folder. */
function filesAt(path: string, seen = new Set<string>()): string[] {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found?.isDirectory()) return found ? [path] : [];
  const real = realpathSync.native(path);
  if (seen.has(real)) return [];
  seen.add(real);
  return readdirSync(path, { withFileTypes: true }).flatMap((entry) => {
    const file = join(path, entry.name);
    if (entry.isSymbolicLink() && !isInside(file)) rejectOutside('The link', { file });
    return entry.isFile() ? file : filesAt(file, seen);
  });
}

/** The same for a dictionary, or a folder that may hold some, whose cells may name files of options. */
export async function dictionaryInside(given: string, config: Config): Promise<string> {
  const path = inside(given);
  for (const file of filesAt(path)) {
    const place = await outwardCell(file, config).catch((thrown: unknown) => {
      // What cannot be read as a table is no dictionary, and whoever reads it next will say so.
      if (!(thrown instanceof InputError)) throw thrown;
    });
    if (place) rejectOutside('The file of options in this row', place);
  }
  return path;
}

/** In someone else's layout any column may hold the options, and the header may be found in another row. */
async function outwardCell(file: string, config: Config): Promise<Place | undefined> {
  const [bytes, columnOf] = [await openBytes(file), columnFinder(config.dictionaryHeaders)];
  if (!isZip(bytes) && !(await mayNameFile(await asText(bytes, config)))) return undefined;
  const leadsOut = (name: string): boolean => !isInside(isAbsolute(name) ? name : join(dirname(file), name));
  for (const isKnown of [(header: string) => columnOf(header) !== undefined, () => false]) {
    for (const table of await openTables(bytes, isKnown, config)) {
      for await (const { row, cells } of table.rows()) {
        if (cells.map(textOf).flatMap(filesNamedIn).some(leadsOut)) return { ...table.place, row };
      }
    }
  }
  return undefined;
}

/** Reading a folder of templates or an export as tables would take minutes. The @ of a mail address follows a letter. */
async function mayNameFile(text: TextFile): Promise<boolean> {
  for await (const chunk of text.chunks()) if (/(?<![\p{L}\p{N}])@/u.test(chunk)) return true;
  return false;
}

/** A row of options below a cell joins it on a new line, and then the cell's commas separate nothing. */
function filesNamedIn(cell: string): string[] {
  const text = withoutFormulaGuard(cell);
  return text.includes('@') ? [text, `${text}\n;`].flatMap((it) => parseOptions(it, undefined).files) : [];
}
