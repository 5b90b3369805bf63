import { CORE } from '../fhir/profiles/canonical.js';
import { subjectElement, traitsOf } from '../fhir/resource-types.js';
import type { Finding } from '../finding.js';
import type { Standards } from '../targets/standards.js';
import type { Program } from '../template/program.js';
import { constantAt } from '../template/trace.js';

/** Whether a record was refused for want of what R4 or the profile requires, which is no choice of the template's. */
export function recordsFaultFinder({ resources }: Program, { registry }: Standards): (finding: Finding) => boolean {
  return ({ code, resource, path = '' }) => {
    const source = code === 'required-field-empty' ? resources.find(({ name }) => name === resource) : undefined;
    const profile = source && registry.profile(constantAt(source, 'meta.profile.0') ?? CORE + source.type);
    const [element = ''] = path.split('.');
    const isSubject =
      source && traitsOf(source.type).needsPatient && path === `${subjectElement(source.type)?.key}.reference`;
    return Boolean(isSubject || profile?.root.child(element)?.min);
  };
}

/** Refusals that are the template's fault. Any other is the record's. */
export const TEMPLATE_FAULTS = ['function-failed', 'circular-value', 'required-field-empty'];
