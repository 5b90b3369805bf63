import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { error, type Finding, InputError, info, isError, type Place, warning } from '../finding.js';
import { readBaseline } from '../project/baseline.js';
import { sourceNamed } from '../project/config.js';
import { evidenceOf } from '../project/evidence.js';
import { readJson } from '../project/files.js';
import { filesOf, fromStoredPath } from '../project/layout.js';
import type { Project } from '../project/project.js';
import type { Source } from '../project/source.js';
import { bindTemplate } from '../template/bind.js';
import { type Change, describeChange } from '../template/diff/change.js';
import { diffTemplates } from '../template/diff/diff.js';
import { canonical } from '../template/diff/meaning.js';
import { mergePrograms, type Overlap, type Preference } from '../template/merge/merge.js';
import { proposeChanges } from '../template/merge/select.js';
import type { Program } from '../template/program.js';
import { parseTemplate, type Template } from '../template/schema.js';
import { writtenCodes } from '../validate/terminology.js';
import { validateTemplate } from '../validate/validate.js';
import { listSome } from '../wording.js';
import type { Generation } from './flow.js';
import type { Repair } from './repair.js';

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

/** Somebody who can be asked. Either gives nothing when they break off. */
export interface Reviewer {
  settle(conflicts: readonly Overlap[]): Promise<Preference[] | undefined>;
  accept(proposals: readonly Change[][], isHandWritten: boolean): Promise<boolean[] | undefined>;
}

export interface MergeOptions {
  /** Takes the generated template as it is. */
  force?: boolean;
  /** The side that wins every conflict. */
  prefer?: Preference;
  reviewer?: Reviewer;
}

type Outcome = { template: Template; findings: Finding[]; conflicts: Overlap[] };

const isSame = (a: Template, b: Template): boolean => canonical(a) === canonical(b);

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
  const merged = await mergeEdits({ base: base ?? current, edited: current, generated }, project, options, file);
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
    return parseTemplate(await readJson(file), name, { file });
  } catch (thrown) {
    if (thrown instanceof InputError) return thrown;
    throw thrown;
  }
}

async function mergeEdits(
  { base, edited, generated }: Record<'base' | Preference, Template>,
  { environment }: Project,
  { prefer, reviewer }: MergeOptions,
  file: string,
): Promise<Outcome> {
  if (isSame(base, edited)) return { template: generated, findings: [], conflicts: [] };
  if (isSame(base, generated)) return { template: edited, findings: [], conflicts: [] };
  const bind = (template: Template): Program => bindTemplate(template, environment.functions);
  const programs = { base: bind(base), edited: bind(edited), generated: bind(generated) };
  const { conflicts, doubts, settle } = mergePrograms(programs, environment);
  const asked = !prefer && conflicts.length > 0 ? await reviewer?.settle(conflicts) : undefined;
  const preferences = prefer ? conflicts.map(() => prefer) : asked;
  const findings = conflicts.map((conflict, at) => {
    const preference = preferences?.[at];
    const place = placeOf(conflict, file);
    const both = describeOverlap(conflict);
    if (preference) {
      const message = `${both} The ${preference === 'edited' ? 'hand edit' : 'generated one'} is taken.`;
      return info({ code: 'conflict-settled', message }, place);
    }
    const fix = 'Make the two agree, or give --prefer edited or --prefer generated. In a terminal you are asked.';
    return error({ code: 'merge-conflict', message: both, fix }, place);
  });
  for (const doubt of doubts) {
    const problem = { code: 'edit-beside-change', message: `${describeOverlap(doubt)} Both are taken.` };
    findings.push(warning({ ...problem, fix: 'Check that the edited text still fits.' }, placeOf(doubt, file)));
  }
  // An open conflict is shown as the change that the generator would make.
  return { template: settle(preferences ?? conflicts.map(() => 'generated')), findings, conflicts };
}

function describeOverlap({ edited, generated }: Overlap): string {
  const told = (changes: Change[]): string =>
    listSome(
      changes.map((change) => describeChange(change)),
      3,
    );
  return `Edited by hand: ${told(edited)}. Generated now: ${told(generated)}.`;
}

function placeOf({ edited, generated }: Overlap, file: string): Place {
  const changes = [...generated, ...edited];
  const [field] = changes.flatMap(({ fields }) => fields);
  const [resource] = changes.flatMap(({ resources }) => resources);
  return { file, ...(field !== undefined && { field }), ...(resource !== undefined && { resource }) };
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
  const evidence = await evidenceOf(project, source);
  // An edit may hold codes that the dictionary does not.
  const codes = bindTemplate(template, evidence.functions).resources.flatMap(writtenCodes);
  const ofServer = await source.conventions.standards.terminology.prefetch(codes);
  const validation = validateTemplate(template, evidence);
  const outdated = new Set<Finding>(generation.proof.validation.findings);
  const kept = generation.findings.filter((finding) => !outdated.has(finding));
  const unsaid = ofServer.filter(({ code }) => !kept.some((finding) => finding.code === code));
  const faultOf = ({ code, field }: Finding): string => `${code} ${field}`;
  // What the flow left out was said by the planner already, at the dictionary's row.
  const said = new Set([...outdated].filter((finding) => !generation.findings.includes(finding)).map(faultOf));
  const found = validation.findings.filter((finding) => isError(finding) || !said.has(faultOf(finding)));
  return {
    ...generation,
    proof: { ...generation.proof, template, validation },
    findings: [...kept, ...unsaid, ...found],
  };
}
