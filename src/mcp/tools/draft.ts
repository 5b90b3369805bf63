import { existsSync } from 'node:fs';
import { join, parse } from 'node:path';
import { z } from 'zod';
import type { ReviewState } from '../../dictionary/columns.js';
import { DraftOutgoing } from '../../draft/claude/outgoing.js';
import { completeDraft } from '../../draft/complete.js';
import { type DraftRow, formatDraft, withFilesFoundFrom } from '../../draft/draft.js';
import { draftDictionary } from '../../draft/init.js';
import { type Finding, rejectInput, warning } from '../../finding.js';
import { writeText } from '../../project/files.js';
import { count } from '../../wording.js';
import { dictionaryInside, inside } from '../paths.js';
import { DICTIONARIES_FOLDER, openConfined, referencesInside } from '../project.js';
import { packagesArgument, pathArgument, referencesArgument } from '../source.js';
import { defineTool } from '../tool.js';

const MOST_FIELDS = 60;
const IN_A_TERMINAL = 'Draft from the form itself, or ask the user to run fhirloom init and to check its result.';

export const draft = defineTool({
  name: 'draft_dictionary',
  description:
    "Drafts a dictionary as a CSV file, which you may then read and edit. It is filled from the project's templates " +
    'and dictionaries and from the code search. Each proposal has review=suggested and its why, and a row for which ' +
    'nothing could be proposed has review=needed. It never replaces a file.',
  effect: 'adds',
  input: z.object({
    form: pathArgument('An XLSForm, a REDCap dictionary, sample records, a dictionary in any layout, or a template.'),
    out: pathArgument("The CSV file to write. Default: dictionaries/NAME.csv, after the form's name.").optional(),
    references: referencesArgument,
    ig: packagesArgument,
    language: z.string().optional().describe("That of an XLSForm's labels. Default: the first."),
  }),
  async run({ form, out, references = [], ig, language }) {
    const project = await openConfined();
    const { config } = project;
    await dictionaryInside(DICTIONARIES_FOLDER, config);
    const file = await dictionaryInside(form, config);
    const dictionary = newFile(out ?? join(DICTIONARIES_FOLDER, `${parse(file).name}.csv`));
    const context = { project, file, references: await referencesInside(project, references), ig: ig?.map(inside) };
    const read = await draftDictionary(file, { encoding: config.encoding, language }, context);
    // The model will read the file, and every later tool takes a dictionary's text to be harmless.
    const outgoing = new DraftOutgoing(read, config.claude?.answerWords);
    const harmless = read.rows.flatMap((row) => outgoing.harmless(row) ?? []);
    if (harmless.length === 0) {
      const message = "The file's column names may be a patient's values, so nothing is drafted.";
      rejectInput({ code: 'draft-withheld', message, fix: IN_A_TERMINAL }, { file });
    }
    const { source, rows, findings } = await completeDraft({ ...read, rows: harmless }, context);
    await writeText(dictionary, formatDraft(withFilesFoundFrom(rows, file, dictionary)));
    const inState = (state: ReviewState): string[] =>
      rows.flatMap(({ field, cells }) => (cells?.review === state ? field : []));
    const [suggested, needed] = [inState('suggested').length, inState('needed')];
    return {
      findings: [...findings, ...withheldFrom(read.rows, harmless)],
      redaction: outgoing.redaction,
      data: {
        dictionary,
        source,
        fields: rows.length,
        suggested,
        needed: needed.length,
        neededFields: needed.slice(0, MOST_FIELDS),
      },
    };
  },
});

function newFile(given: string): string {
  const file = inside(given);
  if (!/\.csv$/i.test(file))
    rejectInput({ code: 'usage', message: 'A dictionary is written as a .csv file.' }, { file });
  if (!existsSync(file)) return file;
  const message = 'The file exists, and may hold the work of a person.';
  return rejectInput({ code: 'file-exists', message, fix: 'Use it as it is, or name another with "out".' }, { file });
}

function withheldFrom(read: readonly DraftRow[], kept: readonly DraftRow[]): Finding[] {
  const answers = (rows: readonly DraftRow[]): number => rows.flatMap(({ options = [] }) => options).length;
  const [columns, labels] = [read.length - kept.length, answers(read) - answers(kept)];
  if (columns + labels === 0) return [];
  const message = `The draft lacks ${count(columns, 'column')} and ${count(labels, 'answer')} of the records, which may identify someone.`;
  return [warning({ code: 'draft-withheld', message, fix: IN_A_TERMINAL })];
}
