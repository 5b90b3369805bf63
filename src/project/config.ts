import { z } from 'zod';
import type { Place } from '../finding.js';
import { parseShape, rejectNewerFormat } from '../input/json.js';
import { notationSchema } from '../input/notation.js';
import { fieldsSchema, localeSchema, timezoneSchema } from '../template/schema.js';
import { claudeSettings } from './settings/claude.js';
import { deliverySettings } from './settings/delivery.js';
import { inputSettings } from './settings/input.js';
import { terminologySettings } from './settings/terminology.js';

const CONFIG_FORMAT = 1;

/** Its paths are relative to the project's folder. */
const sourceSchema = z.looseObject({
  dictionary: z.string().optional(),
  samples: z.string().optional(),
  template: z.string().optional(),
  reference: z.string().optional(),
  defaults: z.string().optional(),
  fieldMap: z.string().optional(),
  ig: z.array(z.string()).optional(),
  target: z.string().optional(),
  timezone: timezoneSchema.optional(),
  locale: localeSchema.optional(),
});

// Loose, so that a key which fhirloom does not know survives when the registry is written back.
export const configSchema = z.looseObject({
  formatVersion: z.literal(CONFIG_FORMAT).optional(),
  /** The module that declares the project's own functions. */
  functions: z.string().optional(),
  timezone: timezoneSchema.optional(),
  ...notationSchema.shape,
  ...inputSettings,
  ...claudeSettings,
  ...terminologySettings,
  ...deliverySettings,
  settings: fieldsSchema.optional(),
  sources: z.record(z.string(), sourceSchema).optional(),
});

/** What fhirloom.json holds. */
export type Config = z.infer<typeof configSchema>;
export type RegisteredSource = z.infer<typeof sourceSchema>;

export function parseConfig(json: unknown, place: Place): Config {
  rejectNewerFormat(json, CONFIG_FORMAT, place);
  parseShape(configSchema, json, 'invalid-config', place);
  // The given object keeps the user's order of keys.
  return json as Config;
}

export function sourceNamed({ sources = {} }: Config, name: string): RegisteredSource | undefined {
  return Object.hasOwn(sources, name) ? sources[name] : undefined;
}

export function withSource(config: Config, name: string, source: RegisteredSource): Config {
  const registered = { ...sourceNamed(config, name), ...source };
  return { formatVersion: CONFIG_FORMAT, ...config, sources: { ...config.sources, [name]: registered } };
}
