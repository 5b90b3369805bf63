import { runInNewContext } from 'node:vm';
import { groupBy, lazy } from '../../collections.js';
import { readData } from './data.js';
import type * as Engine from './sandbox/engine.js';

/** A statement, or a declaration without its `var`, with the variables that it sets and those that it reads. */
interface EnginePart {
  code: string;
  declares: boolean;
  sets: string[];
  needs: string[];
}

/** The sandbox's code, as `scripts/bundle-engine.ts` writes it. */
export interface EngineParts {
  /** In the order in which they run. */
  parts: EnginePart[];
  /** Exported name → variable. */
  exports: Record<string, string>;
}

const BLOCK_SIZE = 8;

const builtEngine = lazy((): EngineParts => JSON.parse(readData('openfn/engine.json')));

/**
 * For each statement, recast searches the tokens of all that stand beside it, so a long list takes quadratic time.
 * Blocks keep each list short, and `var` is visible outside them.
 */
function nested(statements: readonly string[]): string {
  if (statements.length <= BLOCK_SIZE) return statements.join('\n');
  const blocks = groupBy(statements.entries(), ([at]) => Math.floor(at / BLOCK_SIZE));
  return nested([...blocks.values()].map((block) => `{${block.map(([, code]) => code).join('\n')}}`));
}

/** Declarations that follow each other share a `var`, which leaves recast fewer nodes. */
function statementsOf(parts: readonly EnginePart[]): string[] {
  const runs: EnginePart[][] = [];
  for (const part of parts) {
    const run = runs.at(-1) ?? [];
    if (part.declares && run[0]?.declares && run.length < BLOCK_SIZE) run.push(part);
    else runs.push([part]);
  }
  return runs.map((run) => {
    const code = run.map((part) => part.code).join(',\n');
    return run[0]?.declares ? `var ${code};` : code;
  });
}

/** The body of a function that returns these exports of the engine. It holds only the code that they reach. */
export function link(names: readonly string[], { parts, exports } = builtEngine()): string {
  const setters = groupBy(
    parts.flatMap(({ sets, needs }) => sets.map((name) => ({ name, needs }))),
    ({ name }) => name,
  );
  const reached = new Set(names.flatMap((name) => exports[name] ?? []));
  // A Set's loop also visits what is added during it.
  for (const name of reached)
    for (const need of setters.get(name)?.flatMap(({ needs }) => needs) ?? []) reached.add(need);
  const statements = statementsOf(parts.filter(({ sets }) => sets.some((name) => reached.has(name))));
  return `${nested(statements)}\nreturn {${names.map((name) => `${name}:${exports[name]}`).join(',\n')}};`;
}

/** Runs that code here, in a context as bare as OpenFn's. */
export function runEngine(names: readonly string[]): typeof Engine {
  return runInNewContext(`'use strict'; (() => {${link(names)}})()`, {}, { filename: 'engine.js' });
}
