import { lazy } from '../collections.js';
import { isResourceType, resourceTypes } from '../fhir/definitions.js';
import { canonicalSystem, systemLabels, UCUM } from '../fhir/terminology/systems.js';
import { unitOf } from '../fhir/terminology/units.js';
import { error, type Finding, info } from '../finding.js';
import { didYouMean, fold } from '../input/names.js';
import { quote } from '../wording.js';
import { readCode } from './damaged-codes.js';
import { type DictionaryRow, FIELD_TYPES, type FieldType, IGNORE, type ReadRow } from './dictionary.js';
import { parseOptions } from './options.js';
import { type Column, type NameMatch, saysNothing, subjectNamed } from './vocabulary.js';

export type TypeFinder = (name: string) => NameMatch<FieldType> | undefined;

/** An XLSForm names the list of choices after the type. */
const XLSFORM_LIST = /^(select_one|select_multiple) .*/;

const resourcesByName = lazy(
  () =>
    new Map([...[IGNORE, ...resourceTypes()].map((type) => [type.toLowerCase(), type] as const), ['abaikan', IGNORE]]),
);

function resourceNamed(name: string): string | undefined {
  return resourcesByName().get(fold(name).replaceAll(' ', ''));
}

/** A person or a visit has no code of its own, so a code beside such a row only names the question. */
export function takesCode(resource: string): boolean {
  return !/^(Patient|Encounter|EpisodeOfCare|RelatedPerson|Practitioner(Role)?|Organization|Location)$/.test(resource);
}

/** Reads one row's cells. The row is of use only when none of the findings is an error. */
export function parseRow(
  { row, sheet }: ReadRow['place'],
  cell: (column: Column) => string,
  typeNamed: TypeFinder,
): { parsed: DictionaryRow; findings: Finding[] } {
  const findings: Finding[] = [];
  const fail = (code: string, message: string, fix?: string): undefined => {
    findings.push(error({ code, message, fix }));
  };
  const optional = (column: Column): string | undefined => (saysNothing(cell(column)) ? undefined : cell(column));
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

  const { resources, path } = resourcesOf(cell('resource'), cell('path'));
  const known = resources.flatMap(
    (name) =>
      resourceNamed(name) ??
      fail('unknown-resource-type', `${quote(name)} is not an R4 resource type.`, didYouMean(name, resourceTypes())) ??
      [],
  );
  const base = {
    row,
    ...(sheet && { sheet }),
    field: cell('field'),
    description: cell('description'),
    resources: known,
    path,
  };
  if (known.includes(IGNORE)) return { parsed: { ...base, options: [] }, findings };

  const labels = `Use a URL, or one of ${systemLabels().join(', ')}.`;
  const system = read('code_system', canonicalSystem, 'unknown-code-system', 'a known code system', labels);
  const written = optional('code');
  if (written !== undefined && optional('code_system') === undefined) {
    fail('unknown-code-system', `The code ${quote(written)} has no code system.`, labels);
  }
  const {
    code = written,
    note,
    problem,
  } = system !== undefined && written !== undefined ? readCode(system, written) : {};
  if (note) findings.push(info(note));
  if (problem) findings.push(error(problem));
  const { options, findings: optionFindings } = parseOptions(optional('options') ?? '', system);
  const unit = read('unit', unitOf, 'unknown-unit', 'a known unit', 'Write its UCUM code, such as mg/dL or {tablet}.');
  const types = `Use one of ${FIELD_TYPES.join(', ')}, or map it under "typeNames" in fhirloom.json.`;
  const parsed: DictionaryRow = {
    ...base,
    // UCUM says what a value is measured in, never what is measured.
    ...(system === UCUM ? { unit: unit ?? code } : { system, code, display: optional('display'), unit }),
    type: read('type', (name) => typeNamed(name.replace(XLSFORM_LIST, '$1'))?.key, 'unknown-type', 'a type', types),
    options,
    group: optional('group'),
    subject: read('subject', subjectNamed, 'unknown-subject', 'a subject', 'Write mother or baby.'),
    instance: optional('instance'),
  };
  return { parsed, findings: [...findings, ...optionFindings] };
}

/** A path may start with its resource, in either column, and "Condition or Observation" leaves the choice open. */
export function resourcesOf(resourceCell: string, pathCell: string): { resources: string[]; path: string } {
  const [resource = '', path = ''] = [resourceCell, pathCell].map((text) => (saysNothing(text) ? '' : text));
  const [named = '', ...inResource] = resource.split('.');
  const [head = '', ...rest] = path.split('.');
  const startsWithType = isResourceType(head) && (named === '' || resourceNamed(named) === head);
  return {
    resources: (named || (startsWithType ? head : ''))
      .split(/[/|,]|\s(?:or|atau)\s/)
      .map((name) => resourceNamed(name) ?? name.trim())
      .filter(Boolean),
    path: (startsWithType ? rest.join('.') : path) || inResource.join('.'),
  };
}
