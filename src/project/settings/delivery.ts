import { z } from 'zod';

/** How patiently and how fast the FHIR server is asked. */
export const limitsSchema = z.object({
  timeoutSeconds: z.number().positive().max(3600).optional(),
  retries: z.int().min(0).max(20).optional(),
  /** The pause before the first retry. Each later one is twice as long. */
  backoffSeconds: z.number().min(0).max(60).optional(),
  requestsPerSecond: z.number().positive().optional(),
  /** How long a server may answer nothing but 429 before the run stops. */
  quotaWaitSeconds: z.number().min(0).max(86_400).optional(),
});

export type Limits = z.infer<typeof limitsSchema>;

/** How records are written to the server. */
export const policySchema = z.object({
  /** With false, what the source no longer gives stays on the server, and is reported. */
  retract: z.boolean().optional(),
  /** Who chooses the ids of new resources. It goes before what the CapabilityStatement says. */
  ids: z.enum(['client', 'server']).optional(),
  /** The most entries in one transaction. */
  maxEntries: z.int().positive().optional(),
  /** With false, no resource carries the extension by which a run knows its own work without the log. */
  stamp: z.boolean().optional(),
  readCapabilities: z.boolean().optional(),
});

export type DeliveryPolicy = z.infer<typeof policySchema>;

/** The keys of fhirloom.json for production runs. Strict, so that a secret put here by mistake is refused. */
export const deliverySettings = {
  delivery: z
    .strictObject({
      server: z.string().optional(),
      log: z.string().optional(),
      ...limitsSchema.shape,
      ...policySchema.shape,
      /** How long a worker may be silent before another takes over its batches. */
      stallSeconds: z.number().min(1).max(3600).optional(),
    })
    .optional(),
};
