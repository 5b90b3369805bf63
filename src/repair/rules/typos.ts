/** Repair rules for typos: each applies only when exactly one name can have been meant. */
import { unique } from '../../collections.js';
import { membersOf, structureAt, structureOf } from '../../fhir/definitions.js';
import { isIndex, memberOf, resolvePath, splitPath } from '../../fhir/paths.js';
import { canonicalSystem } from '../../fhir/terminology/systems.js';
import { indexOptions } from '../../functions/options.js';
import { intendedName } from '../../input/names.js';
import { textOf } from '../../input/value.js';
import { formatExpression, fromField, fromGenerated } from '../../template/expression.js';
import { constantAt, operandAt, operandsWithin } from '../../template/trace.js';
import { assignmentAt, callAt, type Fault, type RepairRule } from './rule.js';

function respell({ patch }: Fault, from: string, to: string | undefined): string | undefined {
  if (to === undefined || to === from) return undefined;
  patch.rewrite(from, to);
  return `${from} is now ${to}.`;
}

export const respellFunction: RepairRule = (fault) => {
  const type = callAt(fault)?.type ?? '';
  return respell(fault, type, intendedName(type, [...fault.input.functions.keys()]));
};

export const respellReference: RepairRule = (fault) => {
  const operand = assignmentAt(fault)?.operand;
  const name = operand?.kind === 'constant' ? textOf(operand.value) : '';
  const names = fault.program.resources.map((resource) => resource.name);
  return respell(fault, name, names.find((known) => known === `urn:uuid:${name}`) ?? intendedName(name, names));
};

export const respellField: RepairRule = (fault) => {
  const { field = '' } = fault.finding;
  const meant = intendedName(field, fault.validation.coverage?.unmapped ?? []);
  return respell(fault, fromField(field), meant && fromField(meant));
};

export const respellGenerated: RepairRule = (fault) => {
  const { finding, resource, program } = fault;
  const outputsOf = (resources: typeof program.resources): string[] =>
    unique(resources.flatMap(({ calls }) => calls.flatMap(({ outputs }) => outputs)));
  const operand = operandsWithin(resource).find(
    (read) => !read.producer && read.kind === 'generated' && read.name === finding.written,
  );
  if (operand?.kind !== 'generated') return undefined;
  const owner = program.resources.find((other) => {
    const id = operandAt(other, 'id');
    return id?.kind === 'generated' && id.name === operand.name;
  });
  // A resource's id can come only from its own calls, and the output of a call that is too short is no typo.
  const isShort = resource.calls.some((call) => call.outputs.length < (call.function?.outputs.length ?? 0));
  const meant = isShort ? undefined : intendedName(operand.name, outputsOf(owner ? [owner] : program.resources));
  return respell(fault, textOf(formatExpression(operand)), meant && fromGenerated(meant));
};

export const respellSystem: RepairRule = (fault) => {
  const { finding, resource } = fault;
  const inTables = (callAt(fault)?.inputs ?? []).flatMap((input) =>
    input.kind === 'constant' ? indexOptions(input.value).options.flatMap(({ system }) => system ?? []) : [],
  );
  const written = [constantAt(resource, `${finding.path}.system`) ?? [], inTables].flat();
  const guarded = operandsWithin(resource).flatMap((operand) =>
    operand.kind === 'constant' ? textOf(operand.value) : [],
  );
  const wrong = [...written, ...guarded].find((text) => text === finding.written);
  const right = wrong && canonicalSystem(wrong);
  if (!wrong || !right) return undefined;
  // A label such as LOINC may also be somebody's text, so it is replaced only where it is the system.
  if (/^https?:/i.test(wrong) || inTables.includes(wrong)) return respell(fault, wrong, right);
  for (const assignment of resource.assignments) {
    if (assignment.path.endsWith('.system') && constantAt(resource, assignment.path) === wrong) {
      fault.patch.replace(assignment, () => [[assignment.path, right]]);
    }
  }
  return `${wrong} is now ${right}.`;
};

export const respellPath: RepairRule = (fault) => {
  const { resource, patch } = fault;
  const assignment = assignmentAt(fault);
  const path = assignment && intendedPath(resource.type, assignment.path);
  if (!assignment || !path || path === assignment.path || operandAt(resource, path)) return undefined;
  if (assignment.section === 'dynamicReferences') return respell(fault, assignment.key, path);
  patch.replace(assignment, (value) => [[path, value]]);
  return `${assignment.path} is now ${path}.`;
};

function intendedPath(resourceType: string, written: string): string | undefined {
  let structure = structureAt(resourceType);
  const segments: string[] = [];
  for (const segment of splitPath(written)) {
    if (isIndex(segment)) {
      segments.push(segment);
      continue;
    }
    const member =
      memberOf(structure, segment) ??
      memberOf(structure, intendedName(segment, [...membersOf(structure).keys()]) ?? '');
    if (!member) return undefined;
    segments.push(member.key);
    structure = structureOf(member.type);
  }
  const path = segments.join('.');
  return resolvePath(resourceType, path).problem ? undefined : path;
}
