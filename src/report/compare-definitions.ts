import { existsSync } from 'node:fs';
import { basename, resolve } from 'node:path';
import { blindSpots, type Definitions, diffDefinitions } from '../diff/definitions.js';
import { loadPackages } from '../fhir/packages/load.js';
import { type Finding, InputError, isError, warning } from '../finding.js';
import { fromStoredPackage, fromStoredPath } from '../project/layout.js';
import type { Project } from '../project/project.js';
import { readTemplate } from '../project/templates.js';
import { readValidationInput } from '../project/validation-input.js';
import { validateTemplate } from '../validate/validate.js';
import { count } from '../wording.js';
import type { DiffResult } from './compare-templates.js';

interface Options {
  /** Take the place of each source's samples. */
  records?: string;
  /** What both sides build on. */
  ig?: string[];
}

interface DefinitionSet extends Definitions {
  spec: string;
  packageName?: string;
  findings: Finding[];
}

type TemplateState = 'passes' | 'no longer passes' | 'passes now' | 'fails with both' | 'not checked';

/** Compares two StructureDefinitions or packages, and validates each registered template against both. */
export async function reviewDefinitions(
  project: Project,
  older: string,
  newer: string,
  options: Options,
): Promise<DiffResult> {
  const sides = [await readSide(older, options), await readSide(newer, options)] as const;
  const templates: { name: string; state: TemplateState }[] = [];
  const findings = [...project.findings, ...sides[1].findings];
  for (const side of sides) findings.push(...blindSpots(side).map((problem) => warning(problem, { file: side.spec })));
  for (const name of Object.keys(project.config.sources ?? {})) {
    const { state, findings: own } = await tryTemplate(project, name, sides, options);
    templates.push({ name, state });
    findings.push(...own);
  }
  const broken = templates.filter(({ state }) => state === 'no longer passes' || state === 'fails with both');
  const states = templates.map(({ name, state }) => `${name} ${state === 'not checked' ? 'is not checked' : state}`);
  const text = `Of ${count(templates.length, 'registered template')}: ${states.join('; ')}.`;
  const verdict = templates.length > 0 ? { ok: broken.length === 0, text } : undefined;
  const review = { title: `${older} → ${newer}`, verdict, changes: diffDefinitions(...sides), findings };
  return { review, file: newer, templates };
}

async function readSide(spec: string, { ig = [] }: Options): Promise<DefinitionSet> {
  const { registry, findings, named } = await loadPackages([...ig.filter((other) => other !== spec), spec]);
  const { id, loaded = [] } = named.at(-1) ?? {};
  return { spec, packageName: id?.name, own: loaded.map(({ definition }) => definition), registry, findings };
}

async function tryTemplate(
  project: Project,
  name: string,
  sides: readonly [DefinitionSet, DefinitionSet],
  { records, ig = [] }: Options,
): Promise<{ state: TemplateState; findings: Finding[] }> {
  const unchecked = (cause: string): { state: TemplateState; findings: Finding[] } => {
    const message = `The template ${name} is not checked against the definitions: ${cause}`;
    return { state: 'not checked', findings: [warning({ code: 'template-not-checked', message })] };
  };
  try {
    const stored = await readTemplate(project, name);
    const { source, template, file } = stored;
    const samples = records ?? (source?.samples && fromStoredPath(project.folder, source.samples));
    if (!samples || !existsSync(samples)) return unchecked('it has no samples here. Give --records.');
    // The version that the source uses would otherwise keep alive what the new one drops.
    const isCompared = (spec: string): boolean =>
      sides.some(
        (side) =>
          resolve(side.spec) === resolve(spec) || /^(.*?)[#-]\d/.exec(basename(spec))?.[1] === (side.packageName ?? ''),
      );
    const others = (source?.ig ?? [])
      .map((spec) => fromStoredPackage(project.folder, spec))
      .filter((spec) => !isCompared(spec));
    const errorsUnder = async ({ spec }: DefinitionSet): Promise<Finding[]> => {
      const { input } = await readValidationInput(project, stored, samples, { ig: [...others, ...ig, spec] });
      return validateTemplate(template, input).findings.filter(isError);
    };
    const [before, after] = [await errorsUnder(sides[0]), await errorsUnder(sides[1])];
    const spot = ({ code, resource, path }: Finding): string => `${code} ${resource} ${path}`;
    const known = new Set(before.map(spot));
    const findings = after
      .filter((finding) => !known.has(spot(finding)))
      .map(({ message, resource, path, derived }) =>
        warning({ code: 'template-no-longer-passes', message }, { file, resource, path, derived }),
      );
    if (after.length === 0) return { state: before.length > 0 ? 'passes now' : 'passes', findings };
    return { state: before.length > 0 ? 'fails with both' : 'no longer passes', findings };
  } catch (thrown) {
    if (thrown instanceof InputError) return unchecked(thrown.message);
    throw thrown;
  }
}
