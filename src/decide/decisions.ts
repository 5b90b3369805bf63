import { z } from 'zod';
import type { Place } from '../finding.js';
import { parseShape, rejectNewerFormat } from '../input/json.js';
import { editSchema } from './edits.js';

const DECISIONS_FORMAT = 1;

const decisionSchema = z.object({
  id: z.string(),
  kind: z.string(),
  field: z.string(),
  question: z.string(),
  candidates: z.array(z.string()),
  default: z.string(),
  answer: z.string(),
  by: z.enum(['default', 'person', 'claude']),
  why: z.string(),
  /** Beside a default: why Claude, when it was asked, gave no answer. */
  unsure: z.string().optional(),
  /** In a decision on a repair: the edits that it is about. */
  edits: z.array(editSchema).optional(),
});

const fileSchema = z.object({ formatVersion: z.literal(DECISIONS_FORMAT), decisions: z.array(decisionSchema) });

/** A Question with its answer, who gave it and why. */
export type Decision = z.infer<typeof decisionSchema>;

export function parseDecisions(json: unknown, place: Place): Decision[] {
  rejectNewerFormat(json, DECISIONS_FORMAT, place);
  return parseShape(fileSchema, json, 'invalid-decisions', place).decisions;
}

export function decisionsFile(decisions: Decision[]): z.infer<typeof fileSchema> {
  return { formatVersion: DECISIONS_FORMAT, decisions };
}
