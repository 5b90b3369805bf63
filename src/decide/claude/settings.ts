import { z } from 'zod';

export const DEFAULT_MODEL = 'claude-opus-5-5';
export const DEFAULT_BUDGET = { turns: 40, tokens: 500_000 };

// Strict, because a misspelt "enabled" would leave Claude on.
export const claudeSettingsSchema = z.strictObject({
  /** False keeps everyone who works in the project from asking, whatever key they have set. */
  enabled: z.boolean().optional(),
  model: z.string().min(1).optional(),
  effort: z.enum(['low', 'medium', 'high', 'xhigh', 'max']).optional(),
  /** For one request, its retries included. */
  timeoutSeconds: z.number().positive().max(3600).optional(),
  /** The budget of one run of `init`: its requests, and their tokens in and out. */
  maxTurns: z.int().positive().optional(),
  maxTokens: z.int().positive().optional(),
  /** Further words that an answer label may hold and still be sent. */
  answerWords: z.array(z.string()).optional(),
});

export type ClaudeSettings = z.infer<typeof claudeSettingsSchema>;
