import { z } from 'zod';
import type { Place } from '../finding.js';
import { EXAMPLE_ZONE } from '../input/dates.js';
import { parseShape, rejectNewerFormat } from '../input/json.js';
import { notationSchema } from '../input/notation.js';
import type { Value } from '../input/value.js';
import { isTimeZone } from '../input/zones.js';

/** The newest version that can be read. A template is written in the oldest that has its keys: see `inItsFormat`. */
const TEMPLATE_FORMAT = 2;
export const DEFAULT_TIMEZONE = 'UTC';

export const timezoneSchema = z.string().refine(isTimeZone, `Expected a time zone such as ${EXAMPLE_ZONE}`);

export const localeSchema = z
  .string()
  .regex(/^[a-z]{2,3}([-_][a-z\d]{2,8})*$/i, 'Expected the tag of a language, such as es or pt-BR');

const value = z.unknown() as z.ZodType<Value>;
export const fieldsSchema = z.record(z.string(), value);

const logicSchema = z.object({
  type: z.string(),
  input: z.array(value).optional(),
  output: z.array(z.string()).optional(),
});

export const resourceSchema = z.object({
  resourceType: z.string(),
  fullUrl: z.string().optional(),
  description: z.string().optional(),
  keyField: z.string().optional(),
  /** A list, or a repeat and a list that is made from each of its items. */
  forEach: z.union([z.string(), z.tuple([z.string(), z.string()])]).optional(),
  /** On Parameters: the reference of the resource on the server that they patch. */
  patches: z.string().optional(),
  mergeWithExistingData: z.boolean().optional(),
  /** On an Observation: records that give it the same id each add their components to it. */
  joinsRecords: z.boolean().optional(),
  /** The converter checks the resource, and refuses a record that makes it invalid. */
  checkEachRecord: z.boolean().optional(),
  extraLogics: z.array(logicSchema).optional(),
  requiredFields: fieldsSchema.optional(),
  optionalFields: fieldsSchema.optional(),
  references: fieldsSchema.optional(),
  dynamicReferences: z.array(z.object({ key: z.string(), path: z.string() })).optional(),
});

export const templateSchema = z.object({
  formatVersion: z.literal([1, TEMPLATE_FORMAT]).optional(),
  name: z.string().min(1).optional(),
  target: z.string().optional(),
  timezone: timezoneSchema.optional(),
  /** The tag of the language that is read beside English. Without one, that is Indonesian. */
  locale: localeSchema.optional(),
  /** One expression, the parts of one key, or several such keys to try in turn. */
  recordKey: z.union([z.string(), z.array(z.string()), z.array(z.array(z.string()))]).optional(),
  /** For a repeat, the fields that identify an item. Without them, its position does. */
  itemKeys: z.record(z.string(), z.array(z.string())).optional(),
  /** A record for which this has a value is void. */
  skipWhen: z.string().optional(),
  /** How all fields write dates and numbers, and how single fields do. */
  notation: notationSchema.extend({ fields: z.record(z.string(), notationSchema).optional() }).optional(),
  ignoredFields: z.array(z.string()).optional(),
  /** What the Bundles say that no record does, for people to read. */
  assumptions: z.array(z.string()).optional(),
  resources: z.array(resourceSchema).min(1),
});

export type Logic = z.infer<typeof logicSchema>;
export type ResourceDefinition = z.infer<typeof resourceSchema>;
export type Template = z.infer<typeof templateSchema> & { name: string };

/**
 * Reads a template, or a bare array of its resources. The resources are the given objects themselves, so that a
 * repair keeps their order of keys, and keys that fhirloom does not know.
 */
export function parseTemplate(json: unknown, fallbackName: string, place: Place = {}): Template {
  const whole = Array.isArray(json) ? { resources: json } : json;
  rejectNewerFormat(whole, TEMPLATE_FORMAT, place);
  const { name = fallbackName } = parseShape(templateSchema, whole, 'invalid-template', place);
  return { ...(whole as Template), name };
}

/** Version 2 has `locale`, `itemKeys`, `skipWhen`, `joinsRecords` and `checkEachRecord`. A reader of version 1 would pass over them, and send what is false. */
export function inItsFormat(template: Template): Template {
  const needsSecond =
    template.locale ||
    template.itemKeys ||
    template.skipWhen ||
    template.resources.some((it) => it.joinsRecords || it.checkEachRecord);
  return { ...template, formatVersion: needsSecond ? 2 : 1 };
}

/** The JSON from which a template was read, in the same form, with other resources. */
export function withResources(json: unknown, resources: ResourceDefinition[]): unknown {
  return Array.isArray(json) ? resources : { ...(json as object), resources };
}
