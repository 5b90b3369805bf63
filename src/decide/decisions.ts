import { z } from 'zod';
import type { Place } from '../finding.js';
import { parseShape, rejectNewerFormat } from '../input/json.js';
import { editSchema } from './edits.js';
import { withoutLabels } from './privacy/labels.js';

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

/**
 * The file is shared, so it quotes a record's answer only where `mayQuote` says so. A decision is found by its id, and
 * never by its wording.
 */
export function decisionsFile(
  given: readonly Decision[],
  mayQuote: (decision: Decision) => boolean = () => false,
): z.infer<typeof fileSchema> {
  const decisions = given.map((decision) =>
    decision.kind !== 'option' || mayQuote(decision)
      ? decision
      : { ...decision, question: withoutLabels(decision.question) },
  );
  return { formatVersion: DECISIONS_FORMAT, decisions };
}
