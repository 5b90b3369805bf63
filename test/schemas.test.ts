import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { expect, it } from 'vitest';
import { CONFIG_KEYS, TEMPLATE_KEYS } from '../scripts/schemas/descriptions.js';
import { keysIn } from '../scripts/schemas/schemas.js';
import { BUILT_IN_FUNCTIONS } from '../src/functions/table.js';
import { jsonAt, ROOT } from './support/files.js';
import { smallProject } from './support/small-project.js';

const [template, config] = ['template', 'fhirloom'].map((name) => jsonAt(ROOT, `schemas/${name}.schema.json`));
const ajv = new Ajv({ allowUnionTypes: true, validateFormats: false });
const [isTemplate, isConfig] = [template, config].map((schema) => ajv.compile(schema));
const calling = (type) => [{ resourceType: 'Patient', extraLogics: [{ type }] }];

it('the schemas accept what fhirloom writes and ships', () => {
  const folder = smallProject();
  const shipped = readdirSync(join(ROOT, 'reference-templates')).map((file) =>
    jsonAt(ROOT, 'reference-templates', file),
  );
  for (const json of [jsonAt(folder, 'structure/form.json'), ...shipped]) expect(isTemplate(json)).toBe(true);
  expect(isConfig({ $schema: 'fhirloom.schema.json', ...jsonAt(folder, 'fhirloom.json') })).toBe(true);
});

it("a template may be a bare array, hold notes, and call a project's function", () => {
  expect(isTemplate(calling('villageCode'))).toBe(true);
  expect(isTemplate({ $schema: 'template.schema.json', _note: 1, resources: calling('generateUUID') })).toBe(true);
});

it.each([[{}], [[]], [[{ resourceType: 'Pateint' }]], [{ resources: calling(7) }]])('%j is no template', (json) => {
  expect(isTemplate(json)).toBe(false);
});

it.each([{ dateOrder: 'dmy' }, { claude: { enabeld: false } }, { delivery: { retries: -1 } }])(
  '%j is no fhirloom.json',
  (json) => expect(isConfig(json)).toBe(false),
);

it('every built-in function is offered, with its signature', () => {
  const { anyOf } = template.properties.resources.items.properties.extraLogics.items.properties.type;
  expect(anyOf.flatMap((choice) => choice.const ?? [])).toEqual([...BUILT_IN_FUNCTIONS.keys()]);
  expect(anyOf.find((choice) => choice.const === 'parseSystolicBP').description).toContain('(reading) → systolic');
});

it.each([
  ['template', template, TEMPLATE_KEYS],
  ['fhirloom.json', config, CONFIG_KEYS],
])('scripts/schemas/descriptions.ts describes each key of a %s, and no other', (_name, schema, descriptions) => {
  const keys = [...keysIn(schema)];
  expect(keys.filter(([, , { description }]) => !description).map(([path]) => path)).toEqual([]);
  expect(Object.keys(descriptions).filter((path) => !keys.some(([known]) => known === path))).toEqual([]);
});
