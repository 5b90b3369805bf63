import { existsSync, readdirSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { unique } from '../../collections.js';
import { type Finding, rejectInput, warning } from '../../finding.js';
import { CORE_PACKAGE, type PackageId, Registry } from '../profiles/registry.js';
import { type Package, readPackage } from './read.js';

export interface LoadOptions {
  /** The folder of unpacked packages. Default: `~/.fhir/packages`. */
  cache?: string;
  /** The most bytes that one package may hold. */
  limit?: number;
}

const label = ({ name, version }: PackageId): string => `${name}#${version}`;

/** As `hl7.fhir.au.core`, and unlike `guide.tgz`. */
const PACKAGE_NAME = /^[a-z][\w-]*(\.[\w-]+){2,}(?<!\.(json|tgz|gz|zip|xml))$/;

/** Where HL7's registry has `name#version`. A version that is not exact is left for the reader to fill in. */
export function downloadUrl(spec: string): string {
  const [name, version = 'x'] = spec.split('#');
  return `https://packages.fhir.org/${name}/${/^\d+\.\d+\.\d/.test(version) ? version : 'VERSION'}`;
}

/** Reads what `--ig` names, and its dependencies where the cache has them. `named` is without those. Nothing is downloaded. */
export async function loadPackages(
  specs: readonly string[],
  { cache = join(homedir(), '.fhir', 'packages'), limit }: LoadOptions = {},
): Promise<{ registry: Registry; findings: Finding[]; named: Package[] }> {
  const named: Package[] = [];
  for (const spec of unique(specs)) {
    const found = await readPackage(locate(spec, cache), limit);
    if (found.loaded.length === 0 && found.dependencies.length === 0) rejectEmpty(spec, found);
    named.push(found);
  }

  const all = [...named];
  const missing: string[] = [];
  // The list grows as it is walked, so that dependencies bring their own.
  for (const { dependencies } of all) {
    for (const wanted of dependencies) {
      if (wanted.name === CORE_PACKAGE.name || all.some(({ id }) => id?.name === wanted.name)) continue;
      const folder = inCache(wanted, cache);
      if (folder) all.push({ ...(await readPackage(folder, limit)), id: wanted });
      else missing.push(label(wanted));
    }
  }

  const missingPackages = unique(missing).filter((one) => !all.some(({ id }) => one.startsWith(`${id?.name}#`)));
  const findings = all.flatMap((one) => one.findings);
  if (missingPackages.length > 0) {
    findings.push(
      warning({
        code: 'missing-dependency',
        message: `What these packages define cannot be checked, since they are not loaded: ${missingPackages.join(', ')}.`,
        fix: `Download each, as from ${downloadUrl(missingPackages[0] ?? '')}, and give it with --ig or unpack it in ~/.fhir/packages.`,
      }),
    );
  }
  const byPrecedence = [...all.slice(named.length).reverse(), ...named];
  const loaded = byPrecedence.flatMap((one) => (one.id?.name === CORE_PACKAGE.name ? [] : one.loaded));
  return { registry: new Registry(loaded, missingPackages), findings, named };
}

function locate(spec: string, cache: string): string {
  if (existsSync(spec)) return spec;
  const [, name, version = 'x'] = /^([\w.-]+)(?:#([\w.+-]+))?$/.exec(spec) ?? [];
  const folder = name && inCache({ name, version }, cache);
  if (folder) return folder;
  const problem =
    spec.includes('#') || PACKAGE_NAME.test(spec)
      ? {
          message: `The package is not in ${cache}.`,
          fix: `fhirloom downloads nothing. Save ${downloadUrl(spec)} as a .tgz, and give that with --ig.`,
        }
      : { message: 'There is no such file or folder.', fix: 'Give a .tgz, a folder, a JSON file, or name#version.' };
  return rejectInput({ code: 'package-not-found', ...problem }, { file: spec });
}

/** A version may end in a wildcard, as in `2.0.x`, which stands for the highest release that matches, or else the highest ballot. */
function inCache({ name, version }: PackageId, cache: string): string | undefined {
  const wanted = label({ name, version });
  const prefix = wanted.replace(/(?<=[#.])(x|\*|latest)(\.[x*])*$/, '');
  const matches = (existsSync(cache) ? readdirSync(cache) : []).filter((folder) =>
    prefix === wanted ? folder === wanted : folder.startsWith(prefix),
  );
  const isRelease = (folder: string): number => Number(/#[\d.]+$/.test(folder));
  const highest = matches
    .sort((a, b) => isRelease(a) - isRelease(b) || a.localeCompare(b, 'en', { numeric: true }))
    .at(-1);
  return highest && join(cache, highest);
}

function rejectEmpty(spec: string, { findings: [skipped] }: Package): never {
  const message = `This holds no profile, value set or other definition in JSON.${skipped ? ` ${skipped.file}: ${skipped.message}` : ''}`;
  return rejectInput({ code: 'no-definitions', message }, { file: spec });
}
