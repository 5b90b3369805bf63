import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { type Change, describeChange } from '../diff/change.js';
import { diffTemplates } from '../diff/diff.js';
import { error, type Finding, InputError, isError, warning } from '../finding.js';
import type { MergeOptions } from '../merge/hand-edits.js';
import { isSame, mergeEdits } from '../merge/hand-edits.js';
import type { Overlap } from '../merge/merge.js';
import { proposeChanges } from '../merge/select.js';
import { readBaseline } from '../project/baseline.js';
import { sourceNamed } from '../project/config.js';
import { filesOf, fromStoredPath } from '../project/layout.js';
import type { Project } from '../project/project.js';
import type { Source } from '../project/source.js';
import { readTemplateFile } from '../project/template-files.js';
import { validationInputOf } from '../project/validation-input.js';
import type { Repair } from '../repair/repair.js';
import { bindTemplate } from '../template/bind.js';
import { parseTemplate, type Template } from '../template/schema.js';
import { writtenCodes } from '../validate/terminology.js';
import { validateTemplate } from '../validate/validate.js';
import type { Generation } from './flow.js';
import { faultOf } from './flow.js';

/** How a generation relates to the template that is in place. */
export interface Replacement {
  /** The result before any hand edit was merged in: the base of the next merge. */
  generated: Template;
  /** From the template in place to the one that would take its place. */
  changes: Change[];
  /** The hand edits that the merged template holds. */
  edits: Change[];
  conflicts: Overlap[];
  /** Whether the file in place says it all already, so that its bytes can stay. */
  keepsFile: boolean;
}

export interface Settled extends Generation {
  /** Absent when there was no template, or the plan failed. */
  replacement?: Replacement;
}

/** Merges a generation with the template in place, and validates the result if it is new. Nothing is written. */
export async function mergeGeneration(
  project: Project,
  source: Source,
  generation: Generation,
  options: MergeOptions = {},
): Promise<Settled> {
  const { folder, environment } = project;
  const { name } = source.request;
  const { proof } = generation;
  const file = filesOf(folder, name).template;
  if (!proof || !existsSync(file)) return generation;
  const current = await readInPlace(file, name);
  if (current instanceof InputError) {
    const message = `This template cannot be read, so it is left as it is: ${current.message}`;
    const problem = { code: 'template-edited', message, fix: 'Mend it, or give --force to replace it.' };
    const refusal = error(problem, { file, row: current.findings[0]?.row });
    return options.force ? generation : { ...generation, findings: [...generation.findings, refusal] };
  }

  const generated = proof.template;
  const diff = (before: Template, after: Template): Change[] =>
    isSame(before, after) ? [] : diffTemplates(before, after, environment);
  const base = options.force ? current : await readBaseline(folder, name);
  const merged = await mergeEdits({ base: base ?? current, edited: current, generated }, environment, options, file);
  const { conflicts, findings } = merged;
  let { template } = merged;
  let changes = diff(current, template);
  const isBlocked = findings.some(isError);
  if (!base && changes.length === 0) template = current;
  else if (options.reviewer && !options.force && !isBlocked && changes.length > 0 && proof.validation.ok) {
    const { proposals, apply } = proposeChanges(current, template, environment);
    const accepted = await options.reviewer.accept(proposals, !base);
    if (!accepted) findings.push(brokenOff(file));
    else template = apply(accepted);
    changes = diff(current, template);
    const rejected = proposals.filter((_, at) => accepted?.[at] === false).flat();
    findings.push(...stillMade(rejected, changes, file));
  } else if (!base) {
    const message = `This template was not generated here (there is no ${filesOf(folder, name).baseline}), so it is left as it is.`;
    const fix = 'Give --force to replace it, or another --name. In a terminal you can take the changes one by one.';
    findings.push(error({ code: 'template-edited', message, fix }, { file }));
  }
  if (base && !options.force && changes.length > 0) findings.push(...otherDictionary(project, source, file));

  const validated = isSame(template, generated)
    ? generation
    : await validateMerged(project, source, { ...generation, proof }, template);
  const edits = diff(generated, template);
  const replacement = { generated, changes, edits, conflicts, keepsFile: isSame(current, template) };
  return { ...validated, findings: [...validated.findings, ...findings], replacement };
}

/** An edit that broke the JSON is still somebody's work. */
async function readInPlace(file: string, name: string): Promise<Template | InputError> {
  try {
    return await readTemplateFile(file, (json) => parseTemplate(json, name, { file }));
  } catch (thrown) {
    if (thrown instanceof InputError) return thrown;
    throw thrown;
  }
}

const brokenOff = (file: string): Finding =>
  error(
    { code: 'review-cancelled', message: 'The review was broken off, so the template is left as it is.' },
    { file },
  );

/** An accepted change may bring a rejected one with it, as another first Patient brings another record key. */
function stillMade(rejected: readonly Change[], made: readonly Change[], file: string): Finding[] {
  const lines = new Set(made.map((change) => describeChange(change)));
  return rejected
    .map((change) => describeChange(change))
    .filter((line) => lines.has(line))
    .map((line) => {
      const message = `This change was rejected, but follows from those that were accepted: ${line}.`;
      return error({ code: 'inseparable-change', message, fix: 'Accept it, or reject its cause too.' }, { file });
    });
}

function otherDictionary({ folder, config }: Project, { request }: Source, file: string): Finding[] {
  const stored = sourceNamed(config, request.name)?.dictionary;
  const earlier = stored && fromStoredPath(folder, stored);
  if (!earlier || resolve(earlier) === resolve(request.dictionary)) return [];
  const message = `The template that this replaces came from another dictionary, ${earlier}.`;
  return [warning({ code: 'source-replaced', message, fix: 'If that is another form, give --name.' }, { file })];
}

/** The merged template's findings take the place of the generated one's. Hand edits are never repaired unasked. */
async function validateMerged(
  project: Project,
  source: Source,
  generation: Generation & { proof: Repair },
  template: Template,
): Promise<Generation> {
  const input = await validationInputOf(project, source);
  // An edit may hold codes that the dictionary does not.
  const codes = bindTemplate(template, input.functions).resources.flatMap(writtenCodes);
  const ofServer = await source.conventions.standards.terminology.prefetch(codes);
  const validation = validateTemplate(template, input);
  const outdated = new Set<Finding>(generation.proof.validation.findings);
  const kept = generation.findings.filter((finding) => !outdated.has(finding));
  const unsaid = ofServer.filter(({ code }) => !kept.some((finding) => finding.code === code));

  // What the flow left out was said by the planner already, at the dictionary's row.
  const said = new Set([...outdated].filter((finding) => !generation.findings.includes(finding)).map(faultOf));
  const found = validation.findings.filter((finding) => isError(finding) || !said.has(faultOf(finding)));
  return {
    ...generation,
    proof: { ...generation.proof, template, validation },
    findings: [...kept, ...unsaid, ...found],
  };
}
