import { isResourceType, resourceTypes } from '../fhir/definitions.js';
import { codeProblem } from '../fhir/terminology/codes.js';
import { canonicalSystem, systemLabels, UCUM } from '../fhir/terminology/systems.js';
import { unitOf } from '../fhir/terminology/units.js';
import { error, type Finding } from '../finding.js';
import { didYouMean, fold } from '../input/names.js';
import { quote } from '../wording.js';
import { type DictionaryRow, FIELD_TYPES, IGNORE } from './dictionary.js';
import { parseOptions } from './options.js';
import { type Column, subjectNamed, typeNamed } from './vocabulary.js';

function resourceNamed(name: string): string | undefined {
  const squashed = fold(name).replaceAll(' ', '');
  return [IGNORE, ...resourceTypes()].find((type) => type.toLowerCase() === squashed);
}

/** Reads one row's cells. The row is of use only when none of the findings is an error. */
export function parseRow(
  row: number,
  cell: (column: Column) => string,
): { parsed: DictionaryRow; findings: Finding[] } {
  const findings: Finding[] = [];
  const fail = (code: string, message: string, fix?: string): undefined => {
    findings.push(error({ code, message, fix }));
  };
  /** A cell that is empty or a dash says nothing. */
  const optional = (column: Column): string | undefined => (/^[-–—]*$/.test(cell(column)) ? undefined : cell(column));
  const read = <T>(
    column: Column,
    parse: (text: string) => T | undefined,
    code: string,
    what: string,
    fix: string,
  ): T | undefined => {
    const text = optional(column);
    return text === undefined ? undefined : (parse(text) ?? fail(code, `${quote(text)} is not ${what}.`, fix));
  };

  const { resources, path } = splitResourceAndPath(optional('resource') ?? '', optional('path') ?? '');
  const known = resources.flatMap(
    (name) =>
      resourceNamed(name) ??
      fail('unknown-resource-type', `${quote(name)} is not an R4 resource type.`, didYouMean(name, resourceTypes())) ??
      [],
  );
  const base = { row, field: cell('field'), description: cell('description'), resources: known, path };
  if (known.includes(IGNORE)) return { parsed: { ...base, options: [] }, findings };

  const labels = `Use a URL, or one of ${systemLabels().join(', ')}.`;
  const system = read('code_system', canonicalSystem, 'unknown-code-system', 'a known code system', labels);
  const code = optional('code');
  if (code !== undefined && optional('code_system') === undefined) {
    fail('unknown-code-system', `The code ${quote(code)} has no code system.`, labels);
  }
  const problem = system !== undefined && code !== undefined ? codeProblem({ system, code }) : undefined;
  if (problem) findings.push(error(problem));
  const { options, findings: optionFindings } = parseOptions(optional('options') ?? '', system);
  const unit = read('unit', unitOf, 'unknown-unit', 'a known unit', 'Write its UCUM code, such as mg/dL or {tablet}.');
  const parsed: DictionaryRow = {
    ...base,
    // UCUM says what a value is measured in, never what is measured.
    ...(system === UCUM ? { unit: unit ?? code } : { system, code, display: optional('display'), unit }),
    type: read('type', typeNamed, 'unknown-type', 'a type', `Use one of ${FIELD_TYPES.join(', ')}.`),
    options,
    group: optional('group'),
    subject: read('subject', subjectNamed, 'unknown-subject', 'a subject', 'Write mother or baby.'),
    instance: optional('instance'),
  };
  return { parsed, findings: [...findings, ...optionFindings] };
}

/** A path may start with its resource, in either column, and "Condition or Observation" leaves the choice open. */
function splitResourceAndPath(resource: string, path: string): { resources: string[]; path: string } {
  const [named = '', ...inResource] = resource.split('.');
  const [head = '', ...rest] = path.split('.');
  const startsWithType = isResourceType(head) && (named === '' || resourceNamed(named) === head);
  return {
    resources: (named || (startsWithType ? head : '')).split(/\s*[/|,]\s*|\s+(?:or|atau)\s+/).filter(Boolean),
    path: (startsWithType ? rest.join('.') : path) || inResource.join('.'),
  };
}
