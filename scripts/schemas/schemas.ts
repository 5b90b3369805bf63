/** JSON Schemas for editors, from the zod schemas by which fhirloom reads the same files. */

import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { z } from 'zod';
import { resourceTypes } from '../../src/fhir/definitions.js';
import { catalogueOf, formatExample } from '../../src/functions/catalogue.js';
import { BUILT_IN_FUNCTIONS } from '../../src/functions/table.js';
import { formatJson } from '../../src/input/json.js';
import { configSchema } from '../../src/project/config.js';
import { TARGET_NAMES } from '../../src/targets/targets.js';
import { templateSchema } from '../../src/template/schema.js';
import { ANYWHERE, CONFIG_KEYS, type Descriptions, TEMPLATE_KEYS } from './descriptions.js';

type Schema = z.core.JSONSchema.JSONSchema;

const isSchema = (value: unknown): value is Schema => typeof value === 'object' && value !== null;

/** Every key that a schema declares, with its path as the descriptions write it. */
export function* keysIn(schema: Schema, above: readonly string[] = []): Generator<[path: string, key: string, Schema]> {
  for (const [key, inner] of Object.entries(schema.properties ?? {})) {
    if (!isSchema(inner)) continue;
    yield [[...above, key].join('.'), key, inner];
    yield* keysIn(inner, [...above, key]);
  }
  for (const inner of [schema.items, schema.additionalProperties, schema.anyOf].flat().filter(isSchema)) {
    yield* keysIn(inner, above);
  }
}

/** Any other name is lawful too, since a project may declare it. */
function functionNames(): Schema {
  const builtIn = catalogueOf(BUILT_IN_FUNCTIONS).map(({ name, signature, description, example }) => ({
    const: name,
    description: [signature, description, example && `Example: ${formatExample(example)}`].filter(Boolean).join('\n'),
  }));
  return { anyOf: [...builtIn, { type: 'string' }] };
}

/** The values that an editor offers, by path or by key. */
const COMPLETIONS: Record<string, () => Schema> = {
  target: () => ({ examples: TARGET_NAMES }),
  'resources.resourceType': () => ({ enum: resourceTypes() }),
  'resources.extraLogics.type': functionNames,
};

function described(source: z.ZodType, descriptions: Descriptions): Schema {
  // Through JSON, since zod gives one object for a schema that stands in several places.
  const schema: Schema = JSON.parse(JSON.stringify(z.toJSONSchema(source, { io: 'input', target: 'draft-7' })));
  for (const [path, key, inner] of [...keysIn(schema)]) {
    const completion = COMPLETIONS[path] ?? COMPLETIONS[key];
    Object.assign(inner, { description: descriptions[path] ?? ANYWHERE[key] ?? inner.description }, completion?.());
  }
  return schema;
}

/** A bare array of resources is a template too. `properties` holds only for an object, and `items` only for an array. */
function templateOrResources(): Schema {
  const whole = described(templateSchema, TEMPLATE_KEYS);
  return { ...whole, type: ['object', 'array'] as never, minItems: 1, items: { $ref: '#/properties/resources/items' } };
}

function jsonSchemas(): Record<string, Schema> {
  return {
    'template.schema.json': { title: 'A fhirloom template', ...templateOrResources() },
    'fhirloom.schema.json': { title: "A fhirloom project's settings", ...described(configSchema, CONFIG_KEYS) },
  };
}

export function writeSchemas(folder: string): void {
  mkdirSync(folder, { recursive: true });
  for (const [file, schema] of Object.entries(jsonSchemas())) writeFileSync(join(folder, file), formatJson(schema));
}
