import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import * as library from '../src/index.js';
import { SAMPLE, smallForm } from './support/small-project.js';

it('exports only what is supported for good', () => {
  expect(Object.keys(library).sort()).toEqual([
    'InputError',
    'defineFunction',
    'generate',
    'loadConverter',
    'validate',
  ]);
});

it('generates, validates and converts', async () => {
  const project = smallForm();
  const [dictionary, samples, file] = ['form.csv', 'samples.json', 'form.json'].map((name) => join(project, name));
  writeFileSync(file, (await library.generate(dictionary, samples, { project })).template);
  expect(await library.validate(file, samples, { project })).toEqual({ ok: true, findings: [] });
  const convert = await library.loadConverter(file, { project });
  expect(convert(SAMPLE).bundle).toContain('"value":52.50');
  expect(convert({ ...SAMPLE, tanggal: 'soon' })).toMatchObject({ ok: false, bundle: undefined });
});
