import { remember } from '../collections.js';
import { type Finding, info, isError } from '../finding.js';
import { UniqueNames } from '../input/names.js';
import { bindTemplate } from '../template/bind.js';
import type { ProgramResource } from '../template/program.js';
import type { Template } from '../template/schema.js';
import { type Evidence, type Validation, validateTemplate } from '../validate/validate.js';
import { MENDS } from './mends/table.js';
import { Patch } from './patch.js';

/** A static fault hides the others, so two cycles are needed. What is left after them needs a person. */
const MOST_CYCLES = 2;

export interface Repair {
  template: Template;
  /** Of the template as it is now. */
  validation: Validation;
  /** One `repaired` finding for each change. */
  repairs: Finding[];
  cycles: number;
}

/** Validates, and mends the errors that have only one right mend. Resources without an error stay the same objects. */
export function repairUntilValid(given: Template, evidence: Evidence, onCycle?: () => void): Repair {
  let state: Repair = { template: given, validation: validateTemplate(given, evidence), repairs: [], cycles: 0 };
  while (!state.validation.ok && state.cycles < MOST_CYCLES) {
    const { template, repairs } = mendErrors(state, evidence);
    if (repairs.length === 0) break;
    onCycle?.();
    const validation = validateTemplate(template, evidence);
    state = { template, validation, repairs: [...state.repairs, ...repairs], cycles: state.cycles + 1 };
  }
  return state;
}

function mendErrors({ template, validation }: Repair, evidence: Evidence): Pick<Repair, 'template' | 'repairs'> {
  const program = bindTemplate(template, evidence.functions);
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
