import { groupBy } from '../collections.js';
import type { Finding } from '../finding.js';
import { isError, warning } from '../finding.js';
import type { Template } from '../template/schema.js';
import { inItsFormat } from '../template/schema.js';
import type { LayerFinding } from '../validate/layers.js';
import type { Validation, ValidationInput } from '../validate/validate.js';
import { validateTemplate } from '../validate/validate.js';

/** What R4 or a profile says of one resource. A sample with a wrong code shows more likely that the row's system is wrong. */
const isOfRecord = ({ layer, code, derived, record }: LayerFinding): boolean =>
  layer === 'schema' || code === 'missing-subject'
    ? derived !== undefined || record !== undefined
    : layer === 'terminology' && derived !== undefined;

const samplesWith = ({ conversions = [] }: Validation, name: string): number =>
  conversions.filter(({ entries }) => entries?.some(({ source }) => source.name === name)).length;

/**
 * Some rules tie one field to another, as a Condition's status to its end. A record may break one though the dictionary
 * is sound. Such a resource is checked for each record from then on. That is done only where most samples give the
 * resource without a fault, so that a wrong template still fails.
 */
export function withRecordChecks(
  given: Template,
  before: Validation,
  input: ValidationInput,
): { template: Template; validation: Validation; repairs: Finding[] } | undefined {
  const faults = [...groupBy(before.findings.filter(isError), ({ resource }) => resource ?? '')].filter(
    ([name, errors]) =>
      samplesWith(before, name) > 0 &&
      errors.every(isOfRecord) &&
      !given.resources.some((it) => it.fullUrl === name && it.checkEachRecord),
  );
  if (faults.length === 0) return undefined;
  const names = faults.map(([name]) => name);
  const resources = given.resources.map((resource) =>
    names.includes(resource.fullUrl ?? '') ? { ...resource, checkEachRecord: true } : resource,
  );
  const template = inItsFormat({ ...given, resources });
  const validation = validateTemplate(template, input);
  if (names.some((name) => samplesWith(validation, name) * 2 <= samplesWith(before, name))) return undefined;
  // A sample that is refused has a finding of its own.
  const repairs = faults.flatMap(([resource, errors]) =>
    errors
      .filter(({ derived }) => derived)
      .slice(0, 1)
      .map(({ code, message, field, path, derived }) => {
        const outcome =
          code === 'invalid-value' || /extension\./.test(path ?? '')
            ? 'It is then left out'
            : 'Such a record is refused';
        return warning(
          { code: 'checked-for-each-record', message: `${message} ${outcome}.` },
          { field, resource, path, derived },
        );
      }),
  );
  return { template, validation, repairs };
}

/** Whether every error is in an Observation whose code, and so whose profile, comes from the record. */
export function namesItsProfile({ findings, program }: Validation): boolean {
  const open = program.resources.filter(({ calls }) => calls.some(({ type }) => type === 'vitalSignCategory'));
  return findings
    .filter(isError)
    .every((finding) => isOfRecord(finding) && open.some(({ name }) => name === finding.resource));
}
