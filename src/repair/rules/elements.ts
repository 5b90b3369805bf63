/** Repair rules for elements that a resource lacks. */
import { sole } from '../../collections.js';
import { formatPath, withoutIndexes } from '../../fhir/paths.js';
import { subjectElement, traitsOf } from '../../fhir/resource-types.js';
import { hl7Coding } from '../../generate/patterns.js';
import { isConstant } from '../../template/constants.js';
import { formatExpression, literal } from '../../template/expression.js';
import type { ProgramResource } from '../../template/program.js';
import { identifiersOf } from '../../template/record-key.js';
import { operandAt } from '../../template/trace.js';
import { assignmentsWithin, type Fault, isVitalSign, type RepairRule } from './rule.js';

function subjectOf(resource: ProgramResource): { path: string; patient?: ProgramResource } | undefined {
  const element = subjectElement(resource.type);
  const path = element && formatPath([element]);
  return path ? { path, patient: assignmentsWithin(resource, path).find(({ target }) => target)?.target } : undefined;
}

/** A resource whose Patient is skipped is skipped with it. One that names no Patient gets the only one there is. */
export const supplySubject: RepairRule = (fault) => {
  const { finding, resource, patch, program } = fault;
  const subject = subjectOf(resource);
  if (!subject || withoutIndexes(subject.path) !== finding.path) return undefined;
  if (subject.patient) return skipWith(fault, subject.patient);
  const patient = sole(program.resources.filter(({ type, forEach }) => type === 'Patient' && !forEach));
  if (!patient?.definition.fullUrl || assignmentsWithin(resource, subject.path).length > 0) return undefined;
  patch.add('references', `${subject.path}.reference`, patient.name);
  writeIdentifier(fault, subject.path, patient);
  skipWith(fault, patient);
  return `${finding.path} now refers to ${patient.name}.`;
};

function skipWith({ resource, patch }: Fault, patient: ProgramResource): string | undefined {
  const { keyField } = patient.definition;
  const own = patch.keyField;
  if (!keyField || own === keyField) return undefined;
  patch.change({ keyField: own ? patch.compute('allNotEmpty', [keyField, own], `${resource.name}_exists`) : keyField });
  return `The resource is now skipped whenever ${patient.name} is.`;
}

export const carryIdentifier: RepairRule = (fault) => {
  const { path, patient } = subjectOf(fault.resource) ?? {};
  if (!path || !patient || operandAt(fault.resource, `${path}.identifier.value`)) return undefined;
  writeIdentifier(fault, path, patient);
  return `${path}.identifier now carries the identifier of ${patient.name}.`;
};

function writeIdentifier({ resource, patch }: Fault, path: string, patient: ProgramResource): void {
  const [identifier] = identifiersOf(patient);
  if (!identifier) return;
  if (identifier.system && !operandAt(resource, `${path}.identifier.system`)) {
    patch.add('optionalFields', `${path}.identifier.system`, literal(identifier.system));
  }
  patch.add('optionalFields', `${path}.identifier.value`, formatExpression(identifier.value));
}

/** What R4 requires moves to requiredFields. A status that is not written at all gets the one that generate gives. */
export const completeElement: RepairRule = ({ finding: { path = '' }, resource, patch }) => {
  if (path.includes('.')) return undefined;
  const written = assignmentsWithin(resource, path);
  const usual = path === 'status' ? traitsOf(resource.type).status : undefined;
  if (written.length === 0 && usual !== undefined) {
    patch.add('requiredFields', path, usual);
    return `${path} is now "${usual}", since a form records what has taken place.`;
  }
  if (written.length === 0 && path === 'category' && isVitalSign(resource)) {
    for (const [part, text] of Object.entries(hl7Coding('observation-category', 'vital-signs'))) {
      patch.add('requiredFields', `category.0.coding.0.${part}`, text);
    }
    return 'category is now vital-signs, as R4 demands for this code.';
  }
  // A choice is reported under its own name, as occurrence[x].
  const stem = path.replace('[x]', '');
  const own = resource.assignments.filter(({ steps }) => steps[0]?.element.name.replace('[x]', '') === stem);
  const source = sole(own.filter(({ operand }) => !isConstant(operand)));
  if (source?.section !== 'optionalFields') return undefined;
  patch.move(source, 'requiredFields');
  return `${source.path} is now required, so a record without it is reported and not sent invalid.`;
};

export const addSource: RepairRule = ({ resource, patch, program }) => {
  if (operandAt(resource, 'meta.source')) return undefined;
  const [usual] = program.resources.flatMap((other) => {
    const source = operandAt(other, 'meta.source');
    return source && !source.producer?.call.owner.forEach && source.kind !== 'item' ? source : [];
  });
  patch.add(
    'requiredFields',
    'meta.source',
    usual ? formatExpression(usual) : patch.compute('recordSource', [''], 'source'),
  );
  return 'meta.source now names the source and the record.';
};
