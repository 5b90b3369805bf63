import { z } from 'zod';
import type { Decision } from '../decide/decisions.js';
import { readJsonIfThere } from './files.js';
import { filesOf } from './layout.js';
import { readDecisions } from './source.js';

const mappingSchema = z.object({
  fields: z.array(
    z.object({ field: z.string(), row: z.number(), description: z.string(), reasons: z.array(z.string()) }),
  ),
  questions: z.array(z.object({ id: z.string(), row: z.number() })),
});

/** Why a field is mapped as it is, as far as the last run of generate tells. */
export interface Reasons {
  rows: { row: number; description: string }[];
  reasons: string[];
  decisions: Decision[];
}

export async function readReasons(folder: string, name: string, field: string): Promise<Reasons> {
  const files = filesOf(folder, name);
  // Reports are not in git, so a fresh clone has only the decisions.
  const { fields = [], questions = [] } = mappingSchema.safeParse(await readJsonIfThere(files.mapping)).data ?? {};
  const own = fields.filter((mapped) => mapped.field === field);
  const asked = questions.filter((question) => own.some(({ row }) => row === question.row)).map(({ id }) => id);
  return {
    rows: [...new Map(own.map(({ row, description }) => [row, { row, description }])).values()],
    reasons: [...new Set(own.flatMap(({ reasons }) => reasons))],
    decisions: (await readDecisions(files.decisions)).filter((it) => it.field === field || asked.includes(it.id)),
  };
}
