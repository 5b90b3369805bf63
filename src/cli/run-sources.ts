import { existsSync, readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { sole, unique } from '../collections.js';
import { isBigQuery } from '../deliver/bigquery/table.js';
import { inSendingOrder } from '../deliver/source-order.js';
import { rejectInput } from '../finding.js';
import { fold } from '../input/names.js';
import { CONFIG_FILE } from '../project/layout.js';
import type { Project } from '../project/project.js';
import type { TemplateFile } from '../project/templates.js';
import { readTemplate } from '../project/templates.js';
import { bindTemplate } from '../template/bind.js';
import type { Program } from '../template/program.js';
import { count } from '../wording.js';

const RECORD_FILES = ['.csv', '.tsv', '.txt', '.ndjson', '.jsonl', '.json', '.xlsx'];

export interface RunSource {
  name: string;
  stored: TemplateFile;
  program: Program;
  from: string;
}

const usage = (message: string, fix?: string): never => rejectInput({ code: 'usage', message, fix });

/** The sources of one command, each with its records, in the order in which they must be sent. */
export async function sourcesToRun(
  project: Project,
  given: readonly string[],
  { all, from }: { all?: boolean; from: string[] },
): Promise<RunSource[]> {
  if (all && given.length > 0) usage('Give --all or the names of sources, and not both.');
  const known = Object.keys(project.config.sources ?? {});
  const paired = new Map(
    from.flatMap((text): [string, string][] => {
      const name = [...given, ...known].find((it) => text.startsWith(`${it}=`) && !existsSync(text));
      return name === undefined ? [] : [[name, text.slice(name.length + 1)]];
    }),
  );
  const plain = from.filter((text) => ![...paired].some(([name, file]) => text === `${name}=${file}`));
  const names = unique(all ? known : [...given, ...paired.keys()]);
  if (names.length === 0) usage(all ? `${CONFIG_FILE} registers no source.` : 'Name a source, or give --all.');
  const open = names.filter((name) => !paired.has(name));
  const sources: RunSource[] = [];
  for (const name of names) {
    const stored = await readTemplate(project, name);
    const records =
      paired.get(name) ??
      recordsFor(stored.source?.name ?? stored.template.name, open.indexOf(name), open.length, plain);
    sources.push({
      name,
      stored,
      program: bindTemplate(stored.template, project.environment.functions),
      from: records,
    });
  }
  return inSendingOrder(sources);
}

/** A folder or a dataset holds each source's records under its name. Otherwise the sources take the `--from`s in order. */
function recordsFor(name: string, position: number, sources: number, from: readonly string[]): string {
  const last = from.at(-1) ?? '';
  const isFolder = statSync(last, { throwIfNoEntry: false })?.isDirectory() ?? false;
  if (from.length === 1 && isFolder) return fileIn(last, name);
  if (from.length === 1 && sources > 1 && isBigQuery(last) && last.split('.').length === 2) return `${last}.${name}`;
  if (sources === 1 && from.length > 0) return last;
  const fix = 'Give a folder that holds a file for each, or --from NAME=FILE for each.';
  return (
    (from.length === sources && from[position]) ||
    usage(`There are ${count(sources, 'source')}, and ${from.length} --from for them.`, fix)
  );
}

function fileIn(folder: string, name: string): string {
  const files = readdirSync(folder).filter((file) => RECORD_FILES.some((ending) => fold(file) === fold(name + ending)));
  const message =
    files.length === 0
      ? `The folder has no file for the source ${name}, such as ${name}.csv.`
      : `The folder has several files for the source ${name}: ${files.join(', ')}.`;
  return join(
    folder,
    sole(files) ?? rejectInput({ code: 'usage', message, fix: `Give --from ${name}=FILE.` }, { file: folder }),
  );
}
