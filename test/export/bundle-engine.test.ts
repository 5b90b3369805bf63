import { parse } from 'acorn';
import { describe, expect, it } from 'vitest';
import { bundleForSandbox } from '../../scripts/bundle-engine.js';
import { readData } from '../../src/export/openfn/data.js';
import { link } from '../../src/export/openfn/link.js';
import { BUILT_IN_FUNCTIONS } from '../../src/functions/table.js';
import { compile } from './support/compiler.mjs';

const run = (code) => new Function(`'use strict';${code}`)();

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
  await expect(bundleForSandbox(source)).rejects.toThrow(what);
});

it('what is imported and not used does not count, and neither does a local name', async () => {
  const engine = await bundleForSandbox(
    "import { sep } from 'node:path'; export const twice = (process) => process * 2;",
  );
  expect(run(link(['twice'], engine)).twice(4)).toBe(8);
});

it('a job gets what its exports reach, however that is declared, and nothing else', async () => {
  const engine = await bundleForSandbox(`
    const [low, high] = 'a b'.split(' ');
    const { length: size } = low + high;
    const squares = [];
    for (let at = 0; at < 4; at++) squares[at] = at * at;
    const early = hoisted();
    function hoisted() { return squares[3]; }
    class Box { #held = high; get held() { return this.#held; } }
    export const wanted = () => [low, size, early, new Box().held];
    const rest = new Set(['unwanted']);
    export const other = () => rest;`);
  const code = link(['wanted'], engine);
  expect(run(code).wanted()).toEqual(['a', 2, 9, 'b']);
  expect(code).not.toContain('unwanted');
});

describe('the built engine', () => {
  const names = Object.keys(JSON.parse(readData('openfn/engine.json')).exports);

  it('gives each built-in function by itself', () => {
    for (const [name, { description }] of BUILT_IN_FUNCTIONS)
      expect(run(link([name]))[name].description).toBe(description);
  });

  it('comes through recast with its meaning, and so does any part of it', () => {
    const code = link(names);
    const job = `const job = {engine: () => {\n${code}\n}};`;
    const treeOf = (text) => {
      const { body } = parse(text, { ecmaVersion: 2020, sourceType: 'module' });
      const declaration = body.find(({ type }) => type === 'VariableDeclaration');
      return JSON.stringify(declaration, (key, value) => (['start', 'end', 'raw'].includes(key) ? undefined : value));
    };
    expect(treeOf(compile(`${job}\nfn(state => job);`, 'adaptor', ['fn'])) === treeOf(job)).toBe(true);
  });
});
