import { z } from 'zod';
import type { Decision } from '../decide/decisions.js';
import type { Basis } from '../plan/basis.js';
import { BASIS_KINDS, FACTS } from '../plan/basis.js';
import { readJsonIfThere } from './files.js';
import { filesOf } from './layout.js';
import { readDecisions } from './source.js';

const basisSchema = z.object({
  kind: z.enum(BASIS_KINDS),
  ground: z.string().optional(),
  question: z.string().optional(),
});

const mappingSchema = z.object({
  recordKey: z.object({ keys: z.array(z.array(z.string())), basis: basisSchema }).optional(),
  fields: z.array(
    z.object({
      field: z.string(),
      sheet: z.string().optional(),
      row: z.number(),
      description: z.string(),
      reasons: z.array(z.string()),
      basis: z.record(z.string(), basisSchema).default({}),
    }),
  ),
  questions: z.array(z.object({ id: z.string(), sheet: z.string().optional(), row: z.number() })),
});

/** Why a field is mapped as it is, as far as the last run of generate tells. */
export interface Reasons {
  rows: { sheet?: string; row: number; description: string }[];
  /** A field with several rows may have a fact more than once. */
  basis: (Basis & { fact: string })[];
  reasons: string[];
  decisions: Decision[];
}

export async function readReasons(folder: string, name: string, field: string): Promise<Reasons> {
  const files = filesOf(folder, name);
  // Reports are not in git, so a fresh clone has only the decisions.
  const {
    fields = [],
    questions = [],
    recordKey,
  } = mappingSchema.safeParse(await readJsonIfThere(files.mapping)).data ?? {};
  const own = fields.filter((mapped) => mapped.field === field);
  const places = new Map(own.map(({ sheet, row, description }) => [`${row} ${sheet}`, { sheet, row, description }]));
  const asked = questions.filter(({ sheet, row }) => places.has(`${row} ${sheet}`)).map(({ id }) => id);
  const bases = own.flatMap(({ basis }) => FACTS.flatMap((fact) => (basis[fact] ? { fact, ...basis[fact] } : [])));
  const ofKey = recordKey?.keys.flat().includes(field) ? [{ fact: 'record key', ...recordKey.basis }] : [];
  return {
    basis: [...new Map([...bases, ...ofKey].map((basis) => [JSON.stringify(basis), basis])).values()],
    rows: [...places.values()],
    reasons: [...new Set(own.flatMap(({ reasons }) => reasons))],
    decisions: (await readDecisions(files.decisions)).filter((it) => it.field === field || asked.includes(it.id)),
  };
}
