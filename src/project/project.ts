import { existsSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Finding, messageOf, rejectInput, warning } from '../finding.js';
import type { FunctionTable } from '../functions/define.js';
import { BUILT_IN_FUNCTIONS, withProjectFunctions } from '../functions/table.js';
import { didYouMean } from '../input/names.js';
import type { Notation } from '../input/notation.js';
import type { Environment } from '../template/program.js';
import { quote } from '../wording.js';
import { type Config, configSchema, parseConfig } from './config.js';
import { readJsonIfThere } from './files.js';
import { CONFIG_FILE, fromStoredPath } from './layout.js';

export interface Project {
  folder: string;
  config: Config;
  /** What the project gives to every conversion. */
  environment: Environment & { notation: Notation };
  findings: Finding[];
  /** Nothing may be written, not even a cache. */
  isReadOnly?: boolean;
}

export async function readConfig(folder: string): Promise<Config> {
  const file = join(folder, CONFIG_FILE);
  return parseConfig((await readJsonIfThere(file)) ?? {}, { file });
}

/** Opens a project. A folder without fhirloom.json is an empty one. */
export async function openProject(folder = '.', { mayBeNew = false } = {}): Promise<Project> {
  const isUsable = existsSync(folder) ? statSync(folder).isDirectory() : mayBeNew;
  if (!isUsable) rejectInput({ code: 'no-project', message: 'There is no such folder.' }, { file: folder });
  return projectWith(folder, await readConfig(folder));
}

export async function projectWith(folder: string, config: Config): Promise<Project> {
  const { functions, settings = {}, dateOrder, decimalMark } = config;
  const environment = {
    functions: functions === undefined ? BUILT_IN_FUNCTIONS : await loadFunctions(fromStoredPath(folder, functions)),
    settings,
    notation: { ...(dateOrder && { dateOrder }), ...(decimalMark && { decimalMark }) },
  };
  return { folder, config, environment, findings: unreadKeys(config, join(folder, CONFIG_FILE)) };
}

async function loadFunctions(file: string): Promise<FunctionTable> {
  const module = await import(pathToFileURL(resolve(file)).href).catch((thrown: unknown) => {
    const cause = existsSync(file) ? messageOf(thrown) : 'there is no such file.';
    return rejectInput(
      { code: 'invalid-function', message: `The project's functions do not load: ${cause}` },
      { file },
    );
  });
  return withProjectFunctions(module, { file });
}

function unreadKeys(config: Config, file: string): Finding[] {
  const known = Object.keys(configSchema.shape);
  return Object.keys(config)
    .filter((key) => !known.includes(key) && !/^[_$]/.test(key))
    .map((key) => {
      const problem = { code: 'unknown-key', message: `The key ${quote(key)} is not read.` };
      return warning({ ...problem, fix: didYouMean(key, known) }, { file });
    });
}
