import { remember } from '../collections.js';
import type { Decision } from '../decide/decisions.js';
import { type Finding, info, isError } from '../finding.js';
import { UniqueNames } from '../input/names.js';
import type { ProgramResource } from '../template/program.js';
import type { Template } from '../template/schema.js';
import { type Evidence, type Validation, validateTemplate } from '../validate/validate.js';
import { type Counsel, followAdvice } from './advice.js';
import { MENDS } from './mends/table.js';
import { Patch } from './patch.js';

/** A static fault hides the others, so two cycles are needed. What is left after them needs a person. */
const MOST_CYCLES = 2;

export interface Repair {
  template: Template;
  /** Of the template as it is now. */
  validation: Validation;
  /** One finding for each change. */
  repairs: Finding[];
  cycles: number;
}

/** Validates, and mends the errors that have only one right mend. Resources without an error stay the same objects. */
export function repairUntilValid(given: Template, evidence: Evidence): Repair {
  let state = unrepaired(given, evidence);
  while (needsCycle(state)) {
    const mended = followRules(state, evidence);
    if (!mended) break;
    state = { ...mended, cycles: state.cycles + 1 };
  }
  return state;
}

/** The same, with edits from `counsel` for the errors that the rules leave. `decisions` save the edits that were kept. */
export async function repairWithCounsel(
  given: Template,
  evidence: Evidence,
  counsel: Counsel,
  onCycle?: () => unknown,
): Promise<{ proof: Repair; decisions: Decision[] }> {
  let state = unrepaired(given, evidence);
  const decisions = new Map<string, Decision>();
  while (needsCycle(state)) {
    await onCycle?.();
    const mended = followRules(state, evidence);
    let next = mended ?? state;
    // What one rule's mend brings to light, another rule may mend in the next cycle.
    if (!next.validation.ok && (!mended || state.cycles === MOST_CYCLES - 1)) {
      const { decisions: taken, repairs, ...edited } = await followAdvice(next, evidence, counsel);
      for (const decision of taken) decisions.set(decision.id, decision);
      if (repairs.length > 0) next = { ...next, ...edited, repairs: [...next.repairs, ...repairs] };
    }
    if (next === state) break;
    state = { ...next, cycles: state.cycles + 1 };
  }
  return { proof: state, decisions: [...decisions.values()] };
}

function unrepaired(template: Template, evidence: Evidence): Repair {
  return { template, validation: validateTemplate(template, evidence), repairs: [], cycles: 0 };
}

const needsCycle = ({ validation, cycles }: Repair): boolean => !validation.ok && cycles < MOST_CYCLES;

/** Nothing when no rule applies. */
function followRules(state: Repair, evidence: Evidence): Repair | undefined {
  const { template, repairs } = mendErrors(state, evidence);
  if (repairs.length === 0) return undefined;
  const validation = validateTemplate(template, evidence);
  return { ...state, template, validation, repairs: [...state.repairs, ...repairs] };
}

function mendErrors({ template, validation }: Repair, evidence: Evidence): Pick<Repair, 'template' | 'repairs'> {
  const { program } = validation;
  const generated = program.resources.flatMap(({ calls, assignments }) => [
    ...calls.flatMap(({ outputs }) => outputs),
    ...assignments.flatMap(({ operand }) => (operand.kind === 'generated' ? operand.name : [])),
  ]);
  const names = new UniqueNames('_', generated);
  const patches = new Map<ProgramResource, Patch>();
  const repairs = validation.findings.filter(isError).flatMap((finding) => {
    const [resource, namesake] = program.resources.filter(({ name }) => name === finding.resource);
    const mend = MENDS[finding.code];
    if (!resource || namesake || !mend) return [];
    const patch = remember(patches, resource, () => new Patch(resource, names));
    const before = patch.edits;
    const message = mend({ finding, resource, patch, program, evidence, validation });
    if (message === undefined || patch.edits === before) return [];
    return info(
      { code: 'repaired', message },
      { resource: resource.name, ...(finding.path && { path: finding.path }) },
    );
  });
  const resources = program.resources.map((resource) => patches.get(resource)?.finish() ?? resource.definition);
  return { template: { ...template, resources }, repairs };
}
