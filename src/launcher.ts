/**
 * Starts the one script into which the build joins the command and the library. Compiling would take a tenth of a `generate`,
 * so V8's bytecode is kept beside the script. Node 20 cannot do that for a module.
 */
import { accessSync, constants, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import { fileURLToPath } from 'node:url';
import { cachedDataVersionTag, setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import * as losslessJson from 'lossless-json';

/** What a script cannot do for itself. */
export interface ScriptHost {
  /** Where the compiler put the modules, which find their data from there. */
  base: string;
  require(name: string): unknown;
  import(name: string): Promise<unknown>;
}

/** Each loads its modules only when it is called. */
export interface ScriptEntries {
  command(): Promise<unknown>;
  thread(): Promise<unknown>;
  library(): unknown;
}

const require = createRequire(import.meta.url);

const HOST: ScriptHost = {
  base: import.meta.url,
  // A program that hands us a LosslessNumber has the class of the package's ES module.
  require: (name) => (name === 'lossless-json' ? losslessJson : require(name)),
  import: (name) => import(name),
};

let entries: ScriptEntries | undefined;

/** It runs once, whichever entries ask for it. */
export function launch(name: string, { mayKeepBytecode = false } = {}): ScriptEntries {
  entries ??= compile(name, mayKeepBytecode).runInThisContext()(HOST) as ScriptEntries;
  return entries;
}

/** The name of the script's file changes with its content, so no bytecode outlives its source. */
function compile(name: string, mayKeepBytecode: boolean): Script {
  const file = fileURLToPath(new URL(name, import.meta.url));
  const source = readFileSync(file, 'utf8');
  const kept = `${file}.${cachedDataVersionTag()}.bytecode`;
  const cachedData = unlessItFails(() => readFileSync(kept));
  if (!cachedData && mayKeepBytecode && isWritable(dirname(file))) return compileAndKeep(source, file, kept);
  const script = new Script(source, { filename: file, cachedData });
  if (script.cachedDataRejected && mayKeepBytecode) unlessItFails(() => rmSync(kept));
  return script;
}

function compileAndKeep(source: string, filename: string, kept: string): Script {
  // V8 would leave each function until its first call. It takes bytecode only under the flags with which it was saved.
  setFlagsFromString('--no-lazy');
  const script = new Script(source, { filename });
  setFlagsFromString('--lazy');
  const { sync: write }: typeof import('write-file-atomic') = require('write-file-atomic');
  unlessItFails(() => write(kept, script.createCachedData()));
  return script;
}

function isWritable(folder: string): boolean {
  try {
    accessSync(folder, constants.W_OK);
    return true;
  } catch {
    return false;
  }
}

/** Without the bytecode a command is only slower, so a missing file or a full disk is no error. */
function unlessItFails<T>(step: () => T): T | undefined {
  try {
    return step();
  } catch {
    return undefined;
  }
}
