import { vitalSignProfiles } from '../../fhir/vital-signs.js';
import type { Finding } from '../../finding.js';
import type { Assignment, Call, Program, ProgramResource } from '../../template/program.js';
import { constantAt } from '../../template/trace.js';
import type { Validation, ValidationInput } from '../../validate/validate.js';
import type { ResourcePatch } from '../patch.js';

/** One error, with what a rule may look at. It may edit only `patch`, which belongs to the failing resource. */
export interface Fault {
  finding: Finding;
  resource: ProgramResource;
  patch: ResourcePatch;
  program: Program;
  input: ValidationInput;
  validation: Validation;
}

/** Returns a sentence on what it changed, or nothing when there is no repair or more than one. */
export type RepairRule = (fault: Fault) => string | undefined;

export function callAt({ finding, resource }: Fault): Call | undefined {
  return resource.calls[Number(/^extraLogics\.(\d+)$/.exec(finding.path ?? '')?.[1])];
}

export function assignmentAt({ finding, resource }: Fault): Assignment | undefined {
  return resource.assignments.find(({ path }) => path === finding.path);
}

/** The assignments at a path and below it. */
export function assignmentsWithin({ assignments }: ProgramResource, parent: string): Assignment[] {
  return assignments.filter(({ path }) => `${path}.`.startsWith(`${parent}.`));
}

export function isVitalSign(resource: ProgramResource): boolean {
  const [system = '', code = ''] = ['system', 'code'].map((part) => constantAt(resource, `code.coding.0.${part}`));
  return vitalSignProfiles([{ system, code }]).length > 0;
}
