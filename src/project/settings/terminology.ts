import { z } from 'zod';
import { canonicalSystem } from '../../fhir/terminology/systems.js';

const systemSchema = z
  .string()
  .refine((text) => canonicalSystem(text) !== undefined, 'Expected the URL of a system, or a label such as ICD-10');

const fileSchema = z.strictObject({
  /** A release file or an unpacked release's folder, relative to the project's folder. */
  path: z.string().min(1),
  system: systemSchema.optional(),
  /** Whether a code that the file lacks is wrong. By default its format tells. */
  complete: z.boolean().optional(),
});

export type CodeFile = z.infer<typeof fileSchema>;

const terminologySchema = z.strictObject({
  files: z.array(z.union([z.string().min(1), fileSchema])).optional(),
  server: z
    .url({ protocol: /^https?$/, error: 'Expected an http or https URL' })
    .refine((url) => !/^\w+:\/*[^/?#]*@/.test(url), 'Expected a URL without a password; set FHIRLOOM_TERMINOLOGY_TOKEN')
    .optional(),
  /** Systems to ask the server about, besides the public ones. */
  systems: z.array(systemSchema).optional(),
  timeoutSeconds: z.number().positive().max(600).optional(),
  concurrency: z.int().min(1).max(32).optional(),
  cacheDays: z.number().min(0).optional(),
});

export type TerminologySettings = z.infer<typeof terminologySchema>;

/** The keys of fhirloom.json for checking codes. */
export const terminologySettings = { terminology: terminologySchema.optional() };
