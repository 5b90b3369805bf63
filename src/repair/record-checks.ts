import { groupBy } from '../collections.js';
import type { Finding } from '../finding.js';
import { isError, warning } from '../finding.js';
import type { Template } from '../template/schema.js';
import { inItsFormat } from '../template/schema.js';
import type { Layer } from '../validate/layers.js';
import type { Validation } from '../validate/validate.js';

/** What R4 or a profile says of one resource. */
const RESOURCE_LAYERS: readonly Layer[] = ['schema', 'terminology'];

/**
 * Some rules tie one field to another, as a Condition's status to its end. A derived record may break one though the
 * dictionary is sound, and so may a real record one day. Such a resource is checked for each record, which is then
 * refused. That is done only where a sample gives the resource without a fault, so that a wrong template still fails.
 */
export function withRecordChecks(
  template: Template,
  { findings, conversions = [] }: Validation,
): { template: Template; repairs: Finding[] } | undefined {
  const sampled = new Set(conversions.flatMap(({ entries = [] }) => entries.map(({ source }) => source.name)));
  const faults = [...groupBy(findings.filter(isError), ({ resource }) => resource ?? '')].filter(
    ([name, errors]) =>
      sampled.has(name) && errors.every(({ derived, layer }) => derived && RESOURCE_LAYERS.includes(layer)),
  );
  if (faults.length === 0) return undefined;
  const names = faults.map(([name]) => name);
  const resources = template.resources.map((resource) =>
    names.includes(resource.fullUrl ?? '') ? { ...resource, checkEachRecord: true } : resource,
  );
  const repairs = faults.map(([resource, [{ message, field, path, derived }]]) =>
    warning(
      { code: 'record-may-be-refused', message: `${message} Such a record is refused.` },
      { field, resource, path, derived },
    ),
  );
  return { template: inItsFormat({ ...template, resources }), repairs };
}
