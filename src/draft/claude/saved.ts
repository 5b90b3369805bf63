import { createHash } from 'node:crypto';
import { join, parse } from 'node:path';
import { z } from 'zod';
import { COLUMNS } from '../../dictionary/columns.js';
import { type Finding, InputError, warning } from '../../finding.js';
import { parseShape, rejectNewerFormat } from '../../input/json.js';
import { slugInScript } from '../../input/names.js';
import { readJsonIfThere, writeJson } from '../../project/files.js';
import type { DraftContext } from '../draft.js';
import { vettedSchema } from './proposal.js';

const DRAFT_ANSWERS_FORMAT = 1;

const fileSchema = z.object({
  formatVersion: z.literal(DRAFT_ANSWERS_FORMAT),
  /** Header → its column, or null where it is none of ours. */
  headers: z.array(z.object({ header: z.string(), column: z.enum(COLUMNS).nullable() })).default([]),
  /** Without a proposal where Claude had none, or none that stood. */
  rows: z
    .array(z.object({ id: z.string(), field: z.string(), proposal: vettedSchema.optional(), why: z.string() }))
    .default([]),
});

export type DraftAnswers = Omit<z.infer<typeof fileSchema>, 'formatVersion'>;
export type SavedRow = DraftAnswers['rows'][number];

/** Changes when what is asked about a row does, and not when the row moves. */
export const idOfQuestion = (question: object): string =>
  createHash('sha256').update(JSON.stringify(question)).digest('hex').slice(0, 16);

const fileOf = ({ project, file }: DraftContext): string =>
  join(project.folder, 'decisions', 'drafts', `${slugInScript(parse(file).name) || 'form'}.json`);

/** What Claude has said of this form. Nothing when the file cannot be used, which then stays as it is. */
export async function readDraftAnswers(context: DraftContext, findings: Finding[]): Promise<DraftAnswers | undefined> {
  const file = fileOf(context);
  return orWarning(findings, 'cannot be read, so none is used and Claude is not asked', async () => {
    const json = (await readJsonIfThere(file)) ?? { formatVersion: DRAFT_ANSWERS_FORMAT };
    rejectNewerFormat(json, DRAFT_ANSWERS_FORMAT, { file });
    return parseShape(fileSchema, json, 'invalid-decisions', { file });
  });
}

export async function saveDraftAnswers(
  context: DraftContext,
  { headers, rows }: DraftAnswers,
  findings: Finding[],
): Promise<void> {
  if (context.project.isReadOnly) return;
  await orWarning(findings, 'cannot be saved, so it will be asked again', () =>
    writeJson(fileOf(context), { formatVersion: DRAFT_ANSWERS_FORMAT, headers, rows }),
  );
}

/** A fault in this file may cost the suggestions, and never the draft. */
async function orWarning<T>(findings: Finding[], outcome: string, step: () => Promise<T>): Promise<T | undefined> {
  try {
    return await step();
  } catch (thrown) {
    if (!(thrown instanceof InputError)) throw thrown;
    const problem = { code: 'saved-answers-unusable', message: `Claude's answers ${outcome}: ${thrown.message}` };
    if (!findings.some(({ code }) => code === problem.code))
      findings.push(warning({ ...problem, fix: 'Mend or delete the file.' }, { file: thrown.findings[0]?.file }));
    return undefined;
  }
}
