import { unique } from '../../collections.js';
import { splitPath, valuesAt, withoutIndexes } from '../../fhir/paths.js';
import type { Problem } from '../../finding.js';
import type { Value } from '../../input/value.js';
import type { Operand, Program, ProgramResource } from '../../template/program.js';
import { conditionsOf, fieldsBehind } from '../../template/trace.js';
import { listSome } from '../../wording.js';
import type { ExactResource } from '../resource.js';
import { digestOf } from './stamp.js';

/** A column that an export lacks says nothing, so it must not erase what the server has. */

export interface ColumnGaps {
  /** By a resource's name in the template. */
  [name: string]: {
    type: string;
    fields: string[];
    /** The paths that those fields fill. */
    paths: string[];
    /** Whether they decide that the resource exists. */
    isUndecided: boolean;
  };
}

/**
 * What the missing fields would have filled. A form's JSON leaves out a question that nobody answered, so there it is
 * not `isCertain` that a column is missing, and only the values that come from those fields alone are kept.
 */
export function gapsOf({ resources }: Program, missing: readonly string[], isCertain: boolean): ColumnGaps | undefined {
  const lacking = (operands: Operand | Operand[], { forEach }: ProgramResource): string[] => {
    const all = fieldsBehind(operands, forEach);
    const some = all.filter((field) => missing.includes(field));
    return isCertain || some.length === all.length ? some : [];
  };
  const deciding = (resource?: ProgramResource): string[] =>
    resource && isCertain ? lacking(conditionsOf(resource), resource) : [];
  const gaps = resources.flatMap((resource) => {
    const fed = resource.assignments
      .map(({ path, operand, target }) => ({ path, fields: [...lacking(operand, resource), ...deciding(target)] }))
      .filter(({ path, fields }) => fields.length > 0 && path !== 'id' && !path.startsWith('meta.'));
    const fields = unique([...deciding(resource), ...fed.flatMap((it) => it.fields)]);
    const gap = {
      type: resource.type,
      fields,
      paths: fed.map(({ path }) => path),
      isUndecided: deciding(resource).length > 0,
    };
    return fields.length > 0 ? [[resource.name, gap] as const] : [];
  });
  return gaps.length > 0 ? Object.fromEntries(gaps) : undefined;
}

/** An element and what is said in its place go together. */
const familyOf = (key: string): string =>
  /^(value[A-Z]|dataAbsentReason$)/.test(key) ? 'value' : key.replace(/^_/, '');

/** The elements in which the record differs from the server for want of a column. */
export function elementsInGaps(
  gap: ColumnGaps[string] | undefined,
  stored: ExactResource,
  wanted: ExactResource,
): string[] {
  const at = (resource: ExactResource, path: string): string =>
    digestOf(valuesAt(resource, withoutIndexes(path)) as Value[]);
  const differing = gap?.paths.filter((path) => at(stored, path) !== at(wanted, path)) ?? [];
  const families = new Set(differing.map((path) => familyOf(splitPath(path)[0] ?? '')));
  return unique([...Object.keys(stored), ...Object.keys(wanted)]).filter((key) => families.has(familyOf(key)));
}

export function keptForGap(address: string, { fields }: ColumnGaps[string]): Problem {
  return {
    code: 'server-value-kept',
    message: `This export has no ${listSome(fields)}, so ${address} keeps what an earlier one gave.`,
    fix: 'Send an export with that column. A blank in it clears the value.',
  };
}
