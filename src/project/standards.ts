import { downloadUrl, loadPackages } from '../fhir/packages/load.js';
import { type Finding, type Place, rejectInput } from '../finding.js';
import { type Standards, withTargetDefinitions } from '../targets/standards.js';
import { DEFAULT_TARGET, targetNamed } from '../targets/targets.js';
import type { Project } from './project.js';
import { openTerminology } from './terminology.js';

export interface StandardsOptions {
  target?: string;
  /** Packages of definitions: paths, or name#version. */
  ig?: readonly string[];
}

/** Loads a target's definitions, the packages, and the project's release files. `place` is where the target was named. */
export async function openStandards(
  project: Project,
  { target: name = DEFAULT_TARGET, ig = [] }: StandardsOptions,
  place: Place = {},
): Promise<{ standards: Standards; findings: Finding[] }> {
  const target = targetNamed(name, place);
  const loaded = await loadPackages(ig);
  const registry = withTargetDefinitions(loaded.registry, target);
  if (target.package && !registry.profiles().some(({ url }) => url.startsWith(target.profileBase ?? ''))) {
    const message = `The target ${target.name} needs the package ${target.package}.`;
    const fix = `Give it and the packages that it builds on with --ig, as a .tgz or as name#version. It is at ${downloadUrl(target.package)}.`;
    rejectInput({ code: 'package-not-found', message, fix }, place);
  }
  const terminology = await openTerminology(project, registry.loaded('CodeSystem'));
  return { standards: { target, registry, terminology }, findings: loaded.findings };
}
