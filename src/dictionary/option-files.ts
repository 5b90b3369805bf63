import { existsSync, readdirSync, statSync } from 'node:fs';
import { basename, dirname, isAbsolute, join } from 'node:path';
import { remember } from '../collections.js';
import { canonicalSystem } from '../fhir/terminology/systems.js';
import type { Finding } from '../finding.js';
import { error, InputError, rejectInput } from '../finding.js';
import type { Option } from '../functions/options.js';
import { ANY_OTHER } from '../functions/options.js';
import { openBytes } from '../input/bytes.js';
import { parseJson } from '../input/json.js';
import { requireWithin } from '../input/limits.js';
import { didYouMean } from '../input/names.js';
import { describeOverflow, openTables } from '../input/table.js';
import type { ReadOptions } from '../input/text.js';
import { readText } from '../input/text.js';
import { WORDS } from '../locales/words.js';
import type { DictionaryRow } from './columns.js';
import { optionsOfConceptMap } from './concept-map.js';
import type { ReadRow } from './dictionary.js';
import { codedOption, withoutRepeats } from './options.js';
import { Columns } from './table-columns.js';
import { lookUp, saysNothing } from './vocabulary.js';

const columnNamed = lookUp(WORDS.dictionary.optionColumns);

interface OptionList {
  options: Option[];
  findings: Finding[];
}

export const optionFilePath = (name: string, dictionary: string): string =>
  isAbsolute(name) ? name : join(dirname(dictionary), name);

/** Gives each row the options in the files that it names. Those in its own cell go first. */
export async function withOptionFiles(
  rows: readonly ReadRow[],
  dictionary: string,
  reading: ReadOptions,
): Promise<ReadRow[]> {
  const lists = new Map<string, Promise<OptionList>>();
  const completed: ReadRow[] = [];
  for (const row of rows) {
    const { optionFiles = [], ...parsed } = row.parsed ?? ({} as DictionaryRow);
    const findings = [...row.findings];
    let { options } = parsed;
    for (const name of optionFiles) {
      const file = optionFilePath(name, dictionary);
      const list = await remember(lists, `${file} ${parsed.system}`, () =>
        readOptionFile(file, parsed.system, reading),
      );
      const own = new Set(options.map(({ answer }) => answer));
      options = [...options, ...list.options.filter(({ answer }) => !own.has(answer))];
      findings.push(...list.findings);
    }
    completed.push(optionFiles.length === 0 ? row : { ...row, parsed: { ...parsed, options }, findings });
  }
  return completed;
}

/** Its findings stand at the dictionary's row, so their messages say where in the file they are. */
async function readOptionFile(file: string, rowSystem: string | undefined, reading: ReadOptions): Promise<OptionList> {
  if (!existsSync(file)) return { options: [], findings: [noSuchFile(file)] };
  const findings: Finding[] = [];
  let options: Option[] = [];
  try {
    const given = /\.json$/i.test(file)
      ? optionsOfConceptMap(parseJson(await readText(file), { file }), findings)
      : await optionsOfTable(file, rowSystem, reading, findings);
    options = withoutRepeats(given, findings);
    if (given.length === 0 && findings.length === 0)
      findings.push(error({ code: 'invalid-option-file', message: 'It holds no options.' }));
  } catch (thrown) {
    if (!(thrown instanceof InputError)) throw thrown;
    findings.push(...thrown.findings);
  }
  return {
    options,
    findings: findings.map(({ severity, code, fix, row, message }) => ({
      severity,
      code,
      message: `In ${basename(file)}${row === undefined ? '' : ` row ${row}`}: ${message}`,
      ...(fix !== undefined && { fix }),
    })),
  };
}

function noSuchFile(file: string): Finding {
  const beside = statSync(dirname(file), { throwIfNoEntry: false })?.isDirectory() ? readdirSync(dirname(file)) : [];
  const fix =
    didYouMean(basename(file), beside) ??
    'Put it beside the dictionary, with the columns answer, code_system, code and display.';
  return error({ code: 'option-file-not-found', message: `In "options": there is no file ${file}.`, fix });
}

async function optionsOfTable(
  file: string,
  rowSystem: string | undefined,
  reading: ReadOptions,
  findings: Finding[],
): Promise<Option[]> {
  const tables = await openTables(await openBytes(file), (name) => columnNamed(name) !== undefined, reading);
  const columns = tables
    .map((table) => new Columns(table, columnNamed))
    .find((it) => it.has('answer') && (it.has('code') || it.has('display')));
  if (!columns) {
    const fix = 'Name its columns answer, code_system, code and display.';
    return rejectInput({
      code: 'invalid-option-file',
      message: 'It has no column "answer" beside a "code" or a "display".',
      fix,
    });
  }
  const options: Option[] = [];
  for await (const tableRow of columns.table.rows()) {
    const { row } = tableRow;
    const [written = '', label = '', code = '', name] = (['answer', 'code_system', 'code', 'display'] as const).map(
      (column) => columns.text(tableRow, column),
    );
    const message =
      describeOverflow(tableRow, columns.table.header) ?? (written === '' ? 'The row has no answer.' : undefined);
    if (message) {
      findings.push(error({ code: 'invalid-option-file', message }, { row }));
      continue;
    }
    const [answer, display] = [written === '*' ? ANY_OTHER : written, name || undefined];
    const system = label === '' ? rowSystem : canonicalSystem(label);
    const found: Finding[] = [];
    // A code without any system is one of the element's own, as in `F=female`.
    const isBare = saysNothing(code) || (label === '' && system === undefined);
    const bare = saysNothing(code) ? display : code;
    const option = isBare
      ? { answer, ...(bare && { display: bare }) }
      : codedOption({ answer, system, code, display }, found);
    findings.push(...found.map((finding) => ({ ...finding, row })));
    if (option) requireWithin('dictionaryRows', options.push(option), { file });
  }
  return options;
}
