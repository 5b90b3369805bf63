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

it('what is rewritten for the compiler keeps its meaning', async () => {
  const engine = await bundleForSandbox(`
    export const fresh = () => [1, 2, 3, 4, 5, 6, { a: -7, b: "it's" }];
    export const odd = () => [1, 2, 3, 4, 5, 6, undefined, -0, /a/];
    export function* flags(given) { yield true; yield { given, no: false }; yield undefined; }`);
  const code = link(['fresh', 'odd', 'flags'], engine);
  const { fresh, odd, flags } = run(code);
  fresh().pop();
  expect(fresh()).toEqual([1, 2, 3, 4, 5, 6, { a: -7, b: "it's" }]);
  expect(odd()).toEqual([1, 2, 3, 4, 5, 6, undefined, -0, /a/]);
  expect([...flags(1)]).toEqual([true, { given: 1, no: false }, undefined]);
  expect(code.match(/JSON\.parse/g)).toHaveLength(1);
});

describe('the built engine', () => {
  const names = Object.keys(JSON.parse(readData('openfn/engine.json')).exports);

  it('gives each built-in function by itself', () => {
    for (const [name, { description: _, example: __, ...needed }] of BUILT_IN_FUNCTIONS)
      expect(run(link([name]))[name]).toEqual({ ...needed, run: expect.any(Function) });
  });

  it('holds records against each other only in a job that may get several', () => {
    expect(link(['convert'])).not.toContain('patient-doubled');
    expect(link(['convert', 'allowSeveralRecords'])).toContain('patient-doubled');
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
