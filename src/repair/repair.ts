import { remember } from '../collections.js';
import type { Decision } from '../decide/decisions.js';
import { type Finding, info, isError } from '../finding.js';
import { UniqueNames } from '../input/names.js';
import type { ProgramResource } from '../template/program.js';
import type { Template } from '../template/schema.js';
import { type Validation, type ValidationInput, validateTemplate } from '../validate/validate.js';
import { type Advisers, followAdvice } from './advice.js';
import { ResourcePatch } from './patch.js';
import { namesItsProfile, withRecordChecks } from './record-checks.js';
import { REPAIR_RULES } from './rules/table.js';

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

/** Validates, and repairs the errors that have only one right repair. Resources without an error stay the same objects. */
export function repairUntilValid(given: Template, input: ValidationInput): Repair {
  let state = unrepaired(given, input);
  while (needsCycle(state)) {
    const repaired = followRules(state, input);
    if (!repaired) break;
    state = { ...repaired, cycles: state.cycles + 1 };
  }
  return state;
}

/** The same, with edits from `advisers` for the errors that the rules leave. `decisions` save the edits that were kept. */
export async function repairWithAdvice(
  given: Template,
  input: ValidationInput,
  advisers: Advisers,
  onCycle?: () => unknown,
): Promise<{ proof: Repair; decisions: Decision[] }> {
  let state = unrepaired(given, input);

  const decisions = new Map<string, Decision>();
  while (needsCycle(state)) {
    await onCycle?.();
    // Where the record gives the code, a profile holds for some records only, and a rule would apply it to all.
    const repaired = namesItsProfile(state.validation) ? undefined : followRules(state, input);
    let next = repaired ?? state;
    // What one rule brings to light, another may repair in the next cycle.
    const isLastResort = !repaired || state.cycles === MOST_CYCLES - 1;
    const checked = isLastResort ? withRecordChecks(next.template, next.validation, input) : undefined;
    if (checked) next = { ...next, ...checked, repairs: [...next.repairs, ...checked.repairs] };
    // Nothing was wrong with the template, so that is no cycle of repair.
    if (!repaired) state = next;
    if (!next.validation.ok && isLastResort) {
      const { decisions: taken, repairs, ...edited } = await followAdvice(next, input, advisers);
      for (const decision of taken) decisions.set(decision.id, decision);
      if (repairs.length > 0) next = { ...next, ...edited, repairs: [...next.repairs, ...repairs] };
    }
    if (next === state) break;
    state = { ...next, cycles: state.cycles + 1 };
  }
  return { proof: state, decisions: [...decisions.values()] };
}

function unrepaired(template: Template, input: ValidationInput): Repair {
  return { template, validation: validateTemplate(template, input), repairs: [], cycles: 0 };
}

const needsCycle = ({ validation, cycles }: Repair): boolean => !validation.ok && cycles < MOST_CYCLES;

/** Nothing when no rule applies. */
function followRules(state: Repair, input: ValidationInput): Repair | undefined {
  const { template, repairs } = applyRules(state, input);
  if (repairs.length === 0) return undefined;
  const validation = validateTemplate(template, input);
  return { ...state, template, validation, repairs: [...state.repairs, ...repairs] };
}

function applyRules({ template, validation }: Repair, input: ValidationInput): Pick<Repair, 'template' | 'repairs'> {
  const { program } = validation;
  const generated = program.resources.flatMap(({ calls, assignments }) => [
    ...calls.flatMap(({ outputs }) => outputs),
    ...assignments.flatMap(({ operand }) => (operand.kind === 'generated' ? operand.name : [])),
  ]);
  const names = new UniqueNames('_', generated);
  const patches = new Map<ProgramResource, ResourcePatch>();
  const repairs = validation.findings.filter(isError).flatMap((finding) => {
    const [resource, namesake] = program.resources.filter(({ name }) => name === finding.resource);
    const rule = REPAIR_RULES[finding.code];
    if (!resource || namesake || !rule) return [];
    const patch = remember(patches, resource, () => new ResourcePatch(resource, names));
    const before = patch.edits;
    const message = rule({ finding, resource, patch, program, input, validation });
    if (message === undefined || patch.edits === before) return [];
    return info(
      { code: 'repaired', message },
      { resource: resource.name, ...(finding.path && { path: finding.path }) },
    );
  });
  const resources = program.resources.map((resource) => patches.get(resource)?.finish() ?? resource.definition);
  return { template: { ...template, resources }, repairs };
}
