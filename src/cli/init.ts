import { writeFile } from 'node:fs/promises';
import { join, parse } from 'node:path';
import { Command } from 'commander';
import { claudeFor } from '../agent/consult.js';
import { REVIEW_STATES } from '../dictionary/columns.js';
import { completeDraft } from '../draft/complete.js';
import { type DictionaryDraft, formatDraft, withFilesFoundFrom } from '../draft/draft.js';
import { draftDictionary } from '../draft/init.js';
import { rejectInput } from '../finding.js';
import { writeText, writing } from '../project/files.js';
import { rejectOverwrite } from '../project/output.js';
import { openProject } from '../project/project.js';
import { count } from '../wording.js';
import { usageRows } from './claude.js';
import { tally } from './findings.js';
import {
  examples,
  type ProjectOptions,
  type ReportOptions,
  repeated,
  withFindings,
  withJson,
  withPackages,
  withProject,
} from './options.js';
import { report } from './outcome.js';
import { table } from './summary.js';

interface InitOptions extends ProjectOptions, ReportOptions {
  out?: string;
  language?: string;
  force?: boolean;
  reference?: string[];
  ig?: string[];
  llm?: boolean;
}

const SOURCES: Record<DictionaryDraft['source'], string> = {
  xlsform: 'an XLSForm',
  redcap: 'a REDCap data dictionary',
  samples: 'sample records',
  dictionary: 'a dictionary in another layout',
  template: 'a template',
};

export function buildCommand(): Command {
  const command = new Command('init')
    .summary('draft a dictionary from a form, records, another layout or a template')
    .description(
      "Writes a dictionary with each field's name, label, type, options and group. What it proposes beyond that is marked review=suggested, for you to accept.",
    )
    .argument(
      '<form>',
      'an XLSForm, a REDCap data dictionary, sample records, a dictionary in another layout, or a template',
    )
    .option(
      '--out <file>',
      "the CSV file to write (default: dictionaries/NAME.csv in the project, after the form's name)",
    )
    .option('--language <language>', "that of an XLSForm's labels, such as English or id (default: the first)")
    .option('--force', 'replace the file if it exists')
    .option(
      '--reference <file|folder>',
      'templates or dictionaries to learn from, beside those of the project; may be repeated',
      repeated,
    )
    .option('--no-llm', 'never ask a model')
    .addHelpText(
      'after',
      examples('init anc-form.xlsx', 'init redcap-dictionary.csv --out anc.csv', 'init samples.json'),
    );
  return withProject(withJson(withFindings(withPackages(command)))).action(init);
}

async function init(form: string, options: InitOptions): Promise<void> {
  const project = await openProject(options.project, { mayBeNew: true });
  const claude = claudeFor(project, options);
  const context = { project, file: form, references: options.reference ?? [], ig: options.ig, claude };
  const read = await draftDictionary(form, { encoding: project.config.encoding, language: options.language }, context);
  const { source, rows, findings } = await completeDraft(read, context);
  const file = options.out ?? join(options.project, 'dictionaries', `${parse(form).name}.csv`);
  rejectOverwrite(file, [form]);
  await (options.force ? writeText : writeNew)(file, formatDraft(withFilesFoundFrom(rows, form, file)));
  const [suggested, needed] = REVIEW_STATES.map((state) => rows.filter(({ cells }) => cells?.review === state).length);
  const all = [...findings, ...(claude?.findings ?? [])];
  const summary = [
    `Wrote ${file}: ${count(rows.length, 'field')} from ${SOURCES[source]}${all.some(({ severity }) => severity !== 'info') ? `, with ${tally(all)}` : ''}.`,
    ...table([['Review', `${suggested} suggested, ${needed} needed`], ...usageRows(claude?.usage)]),
    'Check the suggested rows, fill in the needed ones, and empty their cells "review". Then run fhirloom generate.',
  ];
  const data = {
    dictionary: file,
    source,
    fields: rows.length,
    suggested,
    needed,
    ...(claude && { claude: claude.usage }),
  };
  report({ findings: all, data, summary }, options);
}

/** The file system refuses an existing file itself, so none that appears meanwhile is lost. */
async function writeNew(file: string, text: string): Promise<void> {
  await writing(file, () =>
    writeFile(file, text, { flag: 'wx' }).catch((thrown: NodeJS.ErrnoException) => {
      if (thrown.code !== 'EEXIST') throw thrown;
      const fix = 'Name another with --out, or replace it with --force.';
      rejectInput({ code: 'file-exists', message: 'The file exists, and may hold your work.', fix }, { file });
    }),
  );
}
