import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { z } from 'zod';
import { type Finding, InputError, messageOf, rejectInput, warning } from '../../finding.js';
import { parseJson, parseShape } from '../../input/json.js';
import type { LoadedDefinition, PackageId } from '../profiles/registry.js';
import { DEFINITION_TYPES, type Definition, definitionSchema } from '../profiles/resources.js';
import { LARGEST_PACKAGE, readArchive, rejectLargePackage } from './archive.js';

export interface Package {
  id?: PackageId;
  dependencies: PackageId[];
  loaded: LoadedDefinition[];
  findings: Finding[];
}

const MANIFEST = 'package.json';
const manifestSchema = z.object({
  name: z.string(),
  version: z.string(),
  fhirVersions: z.array(z.string()).optional(),
  dependencies: z.record(z.string(), z.string()).optional(),
});

const isJsonFile = (name: string): boolean => /^[^.].*\.json$/i.test(name);

/** Reads a .tgz, a folder or a single JSON file. */
export async function readPackage(path: string, limit = LARGEST_PACKAGE): Promise<Package> {
  try {
    if (statSync(path).isDirectory()) return fromFiles(path, readFolder(path, limit));
    if (/\.(tgz|gz)$/i.test(path)) {
      // Examples and other material lie in folders below the definitions.
      const isAtTop = (name: string): boolean => /^(\.\/)?([^/]+\/)?[^/]+$/.test(name) && isJsonFile(basename(name));
      const files = await readArchive(path, isAtTop, limit);
      return fromFiles(path, new Map([...files].map(([name, bytes]) => [basename(name), bytes])));
    }
    if (statSync(path).size > limit) rejectLargePackage(path, limit);
    const loaded = definitionsIn(parse(readFileSync(path), path), path).map((definition) => ({ definition }));
    return { dependencies: [], loaded, findings: [] };
  } catch (thrown) {
    if ((thrown as NodeJS.ErrnoException).syscall === undefined) throw thrown;
    return rejectInput({ code: 'unreadable-package', message: messageOf(thrown) }, { file: path });
  }
}

function readFolder(path: string, limit: number): Map<string, Buffer> {
  const folder = existsSync(join(path, 'package', MANIFEST)) ? join(path, 'package') : path;
  // A package keeps its definitions at the top; a plain folder may keep them anywhere.
  const recursive = !existsSync(join(folder, MANIFEST));
  const files = new Map<string, Buffer>();
  let size = 0;
  for (const name of readdirSync(folder, { recursive, encoding: 'utf8' })) {
    const stats = isJsonFile(basename(name)) ? statSync(join(folder, name)) : undefined;
    if (!stats?.isFile()) continue;
    size += stats.size;
    if (size > limit) rejectLargePackage(path, limit);
    files.set(name, readFileSync(join(folder, name)));
  }
  return files;
}

function fromFiles(path: string, files: ReadonlyMap<string, Buffer>): Package {
  const bytes = files.get(MANIFEST);
  const file = join(path, MANIFEST);
  const manifest = bytes && parseShape(manifestSchema, parse(bytes, file), 'invalid-definition', { file });
  const id = manifest && { name: manifest.name, version: manifest.version };
  const dependencies = Object.entries(manifest?.dependencies ?? {}).map(([name, version]) => ({ name, version }));
  const found: Package = { id, dependencies, loaded: [], findings: [] };
  if (manifest?.fhirVersions?.every((version) => !version.startsWith('4.0'))) {
    const message = `The package is for FHIR ${manifest.fhirVersions.join(', ')}, and is read as if for R4.`;
    found.findings.push(warning({ code: 'package-not-r4', message }, { file: path }));
  }
  for (const [name, content] of [...files].sort(([a], [b]) => (a < b ? -1 : 1))) {
    const place = join(path, name);
    try {
      for (const definition of definitionsIn(parse(content, place), place))
        found.loaded.push({ definition, package: id });
    } catch (thrown) {
      if (!(thrown instanceof InputError)) throw thrown;
      const message = `This file is left out. ${thrown.message}`;
      found.findings.push(warning({ code: 'definition-skipped', message }, { file: place }));
    }
  }
  return found;
}

function parse(bytes: Buffer, file: string): unknown {
  const text = new TextDecoder().decode(bytes);
  try {
    return JSON.parse(text);
  } catch {
    // The slower parser names the line of the fault.
    return parseJson(text, { file });
  }
}

/** The definition that a file is, or those in its Bundle. One without a URL cannot be referred to. */
function definitionsIn(json: unknown, file: string): Definition[] {
  const { resourceType = '', url, entry } = (json ?? {}) as { resourceType?: string; url?: unknown; entry?: unknown };
  if (resourceType === 'Bundle' && Array.isArray(entry))
    return entry.flatMap((one) => definitionsIn(one?.resource, file));
  if (!DEFINITION_TYPES.includes(resourceType) || url === undefined) return [];
  return [parseShape(definitionSchema, json, 'invalid-definition', { file })];
}
