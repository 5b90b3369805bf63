import { z } from 'zod';

/** How patiently and how fast the FHIR server is asked. */
export const limitsSchema = z.object({
  timeoutSeconds: z.number().positive().max(3600).optional(),
  retries: z.int().min(0).max(20).optional(),
  /** The pause before the first retry. Each later one is twice as long. */
  backoffSeconds: z.number().min(0).max(60).optional(),
  requestsPerSecond: z.number().positive().optional(),
});

export type Limits = z.infer<typeof limitsSchema>;

/** The keys of fhirloom.json for production runs. Strict, so that a secret put here by mistake is refused. */
export const deliverySettings = {
  delivery: z
    .strictObject({
      server: z.string().optional(),
      log: z.string().optional(),
      ...limitsSchema.shape,
      /** How long a worker may be silent before another takes over its batches. */
      stallSeconds: z.number().min(1).max(3600).optional(),
    })
    .optional(),
};
