import { createHash } from 'node:crypto';
import { groupBy, sole } from '../collections.js';
import type { Advice, Adviser, Failing } from '../decide/claude/repairs.js';
import type { Decision } from '../decide/decisions.js';
import { describeEdit, type Edit } from '../decide/edits.js';
import { type Finding, isError, warning } from '../finding.js';
import { formatJson } from '../input/json.js';
import { bindTemplate } from '../template/bind.js';
import { stopsConversion } from '../template/check.js';
import type { Program, ProgramResource } from '../template/program.js';
import type { Template } from '../template/schema.js';
import type { LayerFinding } from '../validate/layers.js';
import { type Validation, type ValidationInput, validateTemplate } from '../validate/validate.js';
import { applyEdit, losesSomething } from './edits.js';

const APPLY = 'apply';
const LEAVE = 'leave';

/** Where edits come from when no rule repairs an error: an earlier run, and else the adviser. */
export interface Advisers {
  saved: readonly Decision[];
  adviser?: Adviser;
}

interface Tried {
  template: Template;
  validation: Validation;
}

/** Tries the edits that are saved or advised for each failing resource, and keeps those that help. */
export async function followAdvice(
  start: Tried,
  input: ValidationInput,
  { saved, adviser }: Advisers,
): Promise<Tried & { repairs: Finding[]; decisions: Decision[] }> {
  const { program } = start.validation;
  const failing = failingResources(program, start.validation);
  const earlier = (resource: ProgramResource): Decision | undefined =>
    saved.find(({ id, answer }) => id === idOf(resource) && [APPLY, LEAVE].includes(answer));
  const open = new Map([...failing].filter(([resource]) => !earlier(resource)));
  const advised = open.size > 0 ? await adviser?.(program, open) : undefined;

  let state = start;
  const repairs: Finding[] = [];
  const decisions: Decision[] = [];
  for (const [resource, errors] of failing) {
    const decided = earlier(resource);
    if (decided?.answer === LEAVE) {
      decisions.push(decided);
      continue;
    }
    const { edits = [], why = '' } = decided ?? advised?.get(resource) ?? {};
    const { kept, ...tried } = tryEdits(state, resource.index, edits.filter(isAtFault(errors)), input);
    if (kept.length === 0) continue;
    state = tried;
    decisions.push(decided ?? decisionOn(resource, { edits: kept, why }));
    const message = `Claude ${kept.map(describeEdit).join(', and ')}: ${why}`;
    const fix = `Review it. To undo it, set its answer to "${LEAVE}" in the decisions file.`;
    repairs.push(warning({ code: 'repaired-by-claude', message, fix }, { resource: resource.name }));
  }
  return { template: state.template, validation: state.validation, repairs, decisions };
}

function failingResources({ resources }: Program, { findings }: Validation): Failing {
  return new Map(
    [...groupBy(findings.filter(isError), ({ resource }) => resource)].flatMap(([name, errors]) => {
      const resource = sole(resources.filter((other) => other.name === name));
      return resource ? [[resource, errors] as const] : [];
    }),
  );
}

/** A decision on a repair holds for as long as the resource is the same. */
function idOf({ name, definition }: ProgramResource): string {
  return `repair:${name}:${createHash('sha256').update(formatJson(definition)).digest('hex').slice(0, 8)}`;
}

function decisionOn(resource: ProgramResource, { edits, why }: Advice): Decision {
  const question = 'No rule mends this resource. Are these edits applied?';
  const asked = { id: idOf(resource), kind: 'repair', field: resource.name, question };
  return { ...asked, candidates: [APPLY, LEAVE], default: LEAVE, answer: APPLY, by: 'claude', why, edits };
}

/** An edit must touch an element that an error names, unless an error is about the resource as a whole. */
function isAtFault(errors: readonly LayerFinding[]): (edit: Edit) => boolean {
  // Up to the first capital, so that valueString and valueQuantity are one element.
  const element = (path: string): string | undefined => /^(extraLogics\.\d+|[a-z]*)/.exec(path)?.[0];
  return (edit) =>
    errors.some(({ path, layer }) => {
      if (!path || (edit.op === 'use-function' && layer !== 'static')) return true;
      return [edit.path, ...(edit.op === 'move' ? [edit.to] : [])].some((at) => element(at) === element(path));
    });
}

/** Each edit is tried alone. Those that do not help alone get one more try together. */
function tryEdits(start: Tried, index: number, edits: Edit[], input: ValidationInput): Tried & { kept: Edit[] } {
  let state = start;
  const kept: Edit[] = [];
  const keepIfBetter = (group: Edit[]): void => {
    const next = attempt(state, index, group, input);
    if (next) kept.push(...group);
    state = next ?? state;
  };
  for (const edit of edits) keepIfBetter([edit]);
  const rest = edits.filter((edit) => !kept.includes(edit));
  if (rest.length > 1) keepIfBetter(rest);
  return { ...state, kept };
}

function attempt(state: Tried, index: number, edits: Edit[], input: ValidationInput): Tried | undefined {
  const before = state.validation.program;
  const resourceIn = ({ resources }: Program): ProgramResource => resources[index] as ProgramResource;
  let program = before;
  for (const edit of edits) {
    const definition = applyEdit(edit, resourceIn(program), program);
    if (!definition) return undefined;
    const { template } = program;
    program = bindTemplate({ ...template, resources: template.resources.with(index, definition) }, input.functions);
  }
  if (losesSomething(resourceIn(before), resourceIn(program))) return undefined;
  const validation = validateTemplate(program.template, input);
  return isBetter(validation, state.validation) ? { template: program.template, validation } : undefined;
}

/** A static error keeps the records from running and so hides their errors. Fewer errors alone would reward making one. */
function isBetter(after: Validation, before: Validation): boolean {
  const stoppers = ({ findings }: Validation): number =>
    findings.filter((finding) => finding.layer === 'static' && stopsConversion(finding)).length;
  if (stoppers(after) > 0 || stoppers(before) > 0) return stoppers(after) < stoppers(before);
  const faults = ({ findings }: Validation): string[] =>
    findings.filter(isError).map(({ code, resource, path }) => `${code} ${resource} ${path}`);
  const [had, has] = [faults(before), faults(after)];
  const convertsAll = after.records.converted >= before.records.converted;
  return convertsAll && has.length < had.length && has.every((fault) => had.includes(fault));
}
