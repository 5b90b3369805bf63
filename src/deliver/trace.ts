import { sole, unique } from '../collections.js';
import { splitPath, withoutIndexes } from '../fhir/paths.js';
import type { Finding } from '../finding.js';
import type { Program, ProgramResource } from '../template/program.js';
import { conditionsOf, fieldsBehind, flowsOf } from '../template/trace.js';
import { listSome } from '../wording.js';
import { isChoiceOf } from './server/objections.js';
import type { Objection } from './submission.js';

function liesWithin(assigned: string, path: string): boolean {
  const steps = splitPath(assigned);
  return splitPath(path).every((step, at) => step === steps[at] || isChoiceOf(step, steps[at] ?? ''));
}

/** The fields that feed an element. For a constant, such as a code, they are those for which the resource is made. */
function fieldsAt(resource: ProgramResource, path: string | undefined): string[] {
  const { assignments, forEach, type } = resource;
  const feeding = (isMeant: (assigned: string) => boolean): string[] => {
    const carried = flowsOf(resource).filter(({ assignment }) => isMeant(assignment.path));
    const operands = assignments.filter((assignment) => isMeant(assignment.path)).map(({ operand }) => operand);
    return carried.length > 0 ? unique(carried.map(({ field }) => field)) : fieldsBehind(operands, forEach);
  };
  const exact = path === undefined ? [] : feeding((assigned) => liesWithin(assigned, path));
  if (exact.length > 0) return exact;
  const loose =
    path === undefined ? [] : feeding((assigned) => liesWithin(withoutIndexes(assigned), withoutIndexes(path)));
  if (loose.length > 0 || type === 'Patient') return loose;
  const measured = feeding((assigned) => /^(value|component)/.test(assigned));
  return measured.length > 0 ? measured : fieldsBehind(conditionsOf(resource), forEach);
}

/** Gives a finding about a resource of the template the source field behind it, or the fields that may be. */
export function traceToField({ resources }: Program, { suspects, ...finding }: Objection): Finding {
  if (finding.field !== undefined) return finding;
  const names = suspects ?? [finding.resource];
  const meant = resources.filter(({ name }) => names.includes(name));
  const fields = unique(meant.flatMap((resource) => fieldsAt(resource, finding.path)));
  const field = sole(fields);
  if (field !== undefined) return { ...finding, field };
  return fields.length === 0 ? finding : { fix: `It comes from one of ${listSome(fields, 10)}.`, ...finding };
}
