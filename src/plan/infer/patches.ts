import { isResourceType } from '../../fhir/definitions.js';
import type { PlanRow } from '../row.js';

/** A row on Parameters whose path starts with another type, as `Condition.clinicalStatus`, changes one on the server. */
export function findPatches(rows: readonly PlanRow[]): PlanRow[] {
  return rows.map((row) => {
    const [type = '', ...rest] = row.path.split('.');
    if (row.resourceType !== 'Parameters' || !isResourceType(type)) return row;
    return {
      ...row,
      resourceType: type,
      path: rest.join('.'),
      instance: row.instance ?? `patch-${type}`,
      isPatch: true,
    };
  });
}
