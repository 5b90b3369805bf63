import { existsSync, statSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import { join, parse, resolve } from 'node:path';
import { InputError, rejectInput } from '../finding.js';
import { isObject, type Value } from '../input/value.js';
import { parseTemplate, type Template } from '../template/schema.js';
import { type RegisteredSource, sourceNamed } from './config.js';
import { readJson } from './files.js';
import { filesOf, fromStoredPath, isSourceName } from './layout.js';
import type { Project } from './project.js';

export interface TemplateFile {
  file: string;
  /** As the file holds it, which may be a bare array. */
  json: Value;
  template: Template;
  /** Present when the project generated this file. */
  source?: RegisteredSource & { name: string };
}

/** Reads a template by its path, or by its name in the project. */
export async function readTemplate({ folder, config }: Project, pathOrName: string): Promise<TemplateFile> {
  const fileOf = (name: string): string => {
    const stored = sourceNamed(config, name)?.template;
    return stored === undefined ? filesOf(folder, name).template : fromStoredPath(folder, stored);
  };
  const isFile = existsSync(pathOrName) && !statSync(pathOrName).isDirectory();
  const isName = !isFile && isSourceName(pathOrName) && existsSync(fileOf(pathOrName));
  const file = isName ? fileOf(pathOrName) : pathOrName;
  const json = await readJson(file);
  const template = parseTemplate(json, parse(file).name, { file });
  const name = Object.keys(config.sources ?? {}).find((known) => resolve(fileOf(known)) === resolve(file));
  return { file, json, template, source: name === undefined ? undefined : { ...sourceNamed(config, name), name } };
}

/** Whether an argument names FHIR definitions (a package, a folder or a resource), and not a template. */
export async function holdsDefinitions({ folder, config }: Project, given: string): Promise<boolean> {
  const found = existsSync(given) ? statSync(given) : undefined;
  if (!found) return given.includes('#') || /\.(tgz|gz)$/i.test(given);
  if (found.isDirectory()) return !sourceNamed(config, given) && !existsSync(filesOf(folder, given).template);
  if (!found.isFile() || found.size === 0) return false;
  if (/\.(tgz|gz)$/i.test(given)) return true;
  const json = await readJson(given);
  return isObject(json) && ['StructureDefinition', 'ValueSet', 'Bundle'].includes(String(json.resourceType));
}

/** The templates in a folder and those below it. Nothing when the argument is no folder, or names a source too. */
export async function templatesInFolder({ folder, config }: Project, given: string): Promise<string[] | undefined> {
  const isName = isSourceName(given) && (sourceNamed(config, given) || existsSync(filesOf(folder, given).template));
  if (isName || !existsSync(given) || !statSync(given).isDirectory()) return undefined;
  const files: string[] = [];
  for (const file of await jsonFilesIn(given)) if (await mayBeTemplate(file)) files.push(file);
  if (files.length === 0)
    rejectInput({ code: 'no-templates', message: 'The folder holds no template.' }, { file: given });
  return files;
}

/** Links are not followed, and hidden folders hold baselines, which are copies. */
async function jsonFilesIn(folder: string): Promise<string[]> {
  const entries = (await readdir(folder, { withFileTypes: true })).filter(
    ({ name }) => !/^\.|^node_modules$/.test(name),
  );
  const found = await Promise.all(
    entries.map((entry) => {
      const path = join(folder, entry.name);
      if (entry.isDirectory()) return jsonFilesIn(path);
      return entry.isFile() && /\.json$/i.test(path) ? [path] : [];
    }),
  );
  return found.flat().sort();
}

/** A broken file counts, so that it is reported and not passed over. */
async function mayBeTemplate(file: string): Promise<boolean> {
  try {
    const json = await readJson(file);
    const resources = isObject(json) ? json.resources : json;
    return Array.isArray(resources) && resources.some((resource) => isObject(resource) && 'resourceType' in resource);
  } catch (thrown) {
    if (thrown instanceof InputError) return true;
    throw thrown;
  }
}
