import { expect, it } from 'vitest';
import { bundleForSandbox } from '../../scripts/bundle-engine.js';
import { fileWith } from '../support/files.js';

const bundle = (source) => bundleForSandbox(fileWith('entry.ts', source));

it.each([
  ['the module node:crypto', "export { createHash } from 'node:crypto';"],
  ['the module fs', "export { readFileSync } from 'fs';"],
  ['the global TextEncoder', 'export const make = () => new TextEncoder();'],
  ['the global structuredClone', 'export const copy = (value) => structuredClone(value);'],
  ['the global crypto', 'export const id = () => crypto.randomUUID();'],
  ['the global process', 'export const zone = () => process.env.TZ;'],
  ['the global Function', 'export const compile = (text) => new Function(text);'],
  ['the global require', 'export const load = (name) => require(name);'],
  ['the module commander', "export { Command } from 'commander';"],
])('the build fails when the engine uses %s', async (what, source) => {
  await expect(bundle(source)).rejects.toThrow(what);
});

it('what is imported and not used does not count, and neither does a local name', async () => {
  const code = await bundle("import { sep } from 'node:path'; export const twice = (process) => process * 2;");
  expect(new Function(code)().twice(4)).toBe(8);
});
