import { unique } from '../collections.js';
import { error, type Finding, warning } from '../finding.js';
import { FieldIndex } from '../input/field-index.js';
import { didYouMean, intendedName } from '../input/names.js';
import { FORM_ID_FIELDS, fieldsFor, isFormMetadata } from '../input/record.js';
import { ownScheme } from '../targets/national/countries.js';
import { isConstant } from '../template/constants.js';
import type { Program, ProgramResource } from '../template/program.js';
import { identifiersOf } from '../template/record-key.js';
import { conditionsOf, fieldsBehind, operandAt, readersByField } from '../template/trace.js';
import { quote } from '../wording.js';
import { inLayer, type LayerFinding } from './layers.js';

/** What becomes of the fields that the samples or the dictionary have. */
export interface Coverage {
  fields: number;
  mapped: number;
  ignored: number;
  unmapped: string[];
}

/** Layer 7: every field is read, and every field that is read exists. */
export function checkCoverage(
  program: Program,
  sampled: readonly string[],
  listed: readonly string[],
): { coverage: Coverage; findings: LayerFinding[] } {
  const readers = readersByField(program);
  const keyFields = fieldsBehind(program.recordKeys.flat());
  const ignored = new FieldIndex(program.template.ignoredFields ?? []);
  const isIgnored = (field: string): boolean =>
    isFormMetadata(field) || keyFields.includes(field) || fieldsFor(field, ignored).length > 0;
  // The samples' key for a listed field may hold its group, or lack its typo.
  const isSentAs = (field: string): boolean =>
    !sampled.includes(field) &&
    [...readers.keys()].some((key) => key.endsWith(`/${field}`) || intendedName(field, [key]));
  const fields = unique([...sampled, ...listed.filter((field) => readers.has(field) || !isSentAs(field))]);
  const skipping = fieldsBehind(program.skipWhen ?? []);
  const unread = fields.filter((field) => !readers.has(field) && !skipping.includes(field));
  const unmapped = unread.filter((field) => !isIgnored(field));
  const absent = [...readers].filter(([field]) => !sampled.includes(field) && !FORM_ID_FIELDS.includes(field));
  const findings = [
    ...inLayer(
      'coverage',
      unmapped.map((field) =>
        warning({ code: 'unmapped-field', message: 'The template does not read this field.' }, { field }),
      ),
    ),
    ...absent.flatMap(([field, resources]) => absentField(field, resources, listed.includes(field) ? [] : unmapped)),
    ...inLayer('coverage', [...program.resources.flatMap(checkResource), ...checkBabyLink(program)]),
  ];
  const coverage = {
    fields: fields.length,
    mapped: fields.length - unread.length,
    ignored: unread.length - unmapped.length,
    unmapped,
  };
  return { coverage, findings };
}

/** Forms leave out a question that was skipped, so an absent field is an error only beside its evident twin. */
function absentField(field: string, resources: ProgramResource[], unmapped: string[]): LayerFinding[] {
  const intended = intendedName(field, unmapped);
  if (intended === undefined) {
    const message = 'No sample has this field, so only derived records have tried it.';
    return inLayer('coverage', [
      warning({ code: 'field-not-in-samples', message, fix: didYouMean(field, unmapped) }, { field }),
    ]);
  }
  const problem = {
    code: 'misspelt-field',
    message: `No sample has this field, and nothing reads their ${quote(intended)}.`,
    fix: `Read [${intended}].`,
  };
  const spelling = resources.filter((resource) =>
    JSON.stringify(resource.definition).includes(JSON.stringify(`[${field}]`)),
  );
  return inLayer(
    'values',
    spelling.map(({ name }) => error(problem, { field, resource: name })),
  );
}

function checkResource(resource: ProgramResource): Finding[] {
  const { name, type, assignments, forEach } = resource;
  const findings: Finding[] = [];
  const source = operandAt(resource, 'meta.source');
  if (source && isConstant(source)) {
    const problem = {
      code: 'constant-source',
      message: 'meta.source names no record.',
      fix: 'Pass it to recordSource as the base.',
    };
    findings.push(warning(problem, { resource: name, path: 'meta.source' }));
  }
  const value = assignments.find(
    ({ path, operand, section }) => /^value[A-Z]/.test(path) && !isConstant(operand) && section === 'optionalFields',
  );
  if (type !== 'Observation' || !value || assignments.some(({ path }) => path.startsWith('dataAbsentReason')))
    return findings;
  const [field] = fieldsBehind(value.operand, forEach);
  if (field === undefined || fieldsBehind(conditionsOf(resource), forEach).includes(field)) return findings;
  const message = 'When the field is empty, the Observation has neither a value nor a dataAbsentReason.';
  const fix = 'Pass it through a handler, or make it the keyField.';
  return [...findings, warning({ code: 'missing-handler', message, fix }, { field, resource: name, path: value.path })];
}

/** A second Patient that has no identifier cannot be found again. */
function checkBabyLink({ resources }: Program): Finding[] {
  const [mother, ...others] = resources.filter(({ type }) => type === 'Patient');
  const scheme = mother && ownScheme(identifiersOf(mother)[0]?.system);
  if (!scheme) return [];
  const problem = {
    code: 'unlinked-baby',
    message: 'This second Patient has no identifier.',
    fix: `Give a baby its mother's ${scheme.name}, in the system ${scheme.mother.system}.`,
  };
  return others
    .filter((other) => identifiersOf(other).length === 0)
    .map(({ name }) => warning(problem, { resource: name }));
}
