import { unique } from '../../collections.js';
import type { FieldType } from '../../dictionary/dictionary.js';
import { formatOption } from '../../dictionary/options.js';
import { resolvePath, withoutIndexes } from '../../fhir/paths.js';
import { codeElement } from '../../fhir/resource-types.js';
import { indexOptions } from '../../functions/options.js';
import { isObject, listOf, textOf } from '../../input/value.js';
import type { Assignment, Call, ProgramResource } from '../../template/program.js';
import type { DraftCells } from '../draft.js';
import { callNamed, type FieldSource, fixedAt, fixedText, foreignCalls, sourcesOf, typeRead } from './sources.js';

/** A row as far as one element of a template tells it. */
export interface RecoveredRow extends FieldSource {
  cells: DraftCells;
  /** Where its value goes, on a row that is more than a flag or a link. */
  assignment?: Assignment;
  /** The elements whose constants the cells stand for: paths, or their beginnings. */
  holds: string[];
  /** Sentences on what the cells may get wrong. */
  doubts: string[];
}

const TYPE_OF_ELEMENT: Readonly<Record<string, FieldType>> = {
  boolean: 'boolean',
  code: 'coded',
  date: 'date',
  dateTime: 'datetime',
  decimal: 'numeric',
  instant: 'datetime',
  integer: 'integer',
  positiveInt: 'integer',
  unsignedInt: 'integer',
};
const WITH_OPTIONS = ['mapAnswer', 'decodeAnswer', 'handleCodeableConceptOrDataAbsentReason', 'splitChoices'];
const BLOOD_PRESSURE = { code: '85354-9', display: 'Blood pressure panel with all children optional' };
const PRESSURE_CODES: Readonly<Record<string, string>> = { parseSystolicBP: '8480-6', parseDiastolicBP: '8462-4' };

/** The path of the element that a row names, of which a template fills the parts. */
export function elementOf({ path, steps }: Assignment, { via, isUnit }: FieldSource): string {
  if (isUnit) return path.replace(/\w+$/, 'unit');
  if (callNamed(via, 'splitRange', 'splitRatio')) return path.replace(/\.(low|high|numerator|denominator)\.\w+$/, '');
  const concept = steps.findIndex(({ type }) => type.code === 'CodeableConcept' || type.code === 'Coding');
  if (concept >= 0)
    return steps
      .slice(0, concept + 1)
      .flatMap(({ key, index }) => (index === undefined ? [key] : [key, index]))
      .join('.');
  return path.replace(/(Quantity)\.(comparator|unit|system|code)$/, '$1.value').replace(/\.div$/, '');
}

/** The resource's own code, or that of the component in which the path lies. */
export function ownCode(resource: ProgramResource, path: string): Pick<RecoveredRow, 'cells' | 'holds'> {
  const at = `${/^component\.\d+\./.exec(path)?.[0] ?? ''}${codeElement(resource.type)?.key}`;
  const [system, code, display] = ['system', 'code', 'display'].map((part) =>
    fixedAt(resource, `${at}.coding.0.${part}`),
  );
  if (!system || !code) return { cells: {}, holds: [] };
  // A text that says more than the display needs a row of its own.
  const text = fixedAt(resource, `${at}.text`) === display ? [`${at}.text`] : [];
  return { cells: { code_system: system, code, display }, holds: [`${at}.coding.0`, ...text] };
}

const hasCodeFromRecord = (resource: ProgramResource): boolean =>
  resource.assignments.some(({ path, operand }) => /^code\./.test(path) && sourcesOf(operand, resource).length > 0);

function optionsCell(via: readonly Call[], system: string | undefined): string | undefined {
  const table = via.findLast(({ type }) => WITH_OPTIONS.includes(type))?.inputs[1];
  if (table?.kind !== 'constant') return undefined;
  const written = indexOptions(table.value).options.map(({ answer, code, display, ...option }) => {
    const known = option.system ?? system;
    return formatOption(
      known && code ? { answer, system: known, code, display } : { answer, display: code ?? display },
    );
  });
  return written.length === 1 && written[0]?.includes(',') ? `${written[0]};` : written.join('; ');
}

export function missingCell(via: readonly Call[]): string | undefined {
  const table = callNamed(via, 'unlessMissing')?.inputs[1];
  if (table?.kind !== 'constant') return undefined;
  return listOf(table.value)
    .filter(isObject)
    .map(({ answer, reason }) => formatOption({ answer: textOf(answer), display: textOf(reason) }))
    .join('; ');
}

/** The path as a dictionary writes it, for the elements that it names in a way of its own. */
export function writtenPath(resource: ProgramResource, element: string): Pick<RecoveredRow, 'cells' | 'holds'> {
  const [, item] = /^(item\.\d+)\.answer\./.exec(element) ?? [];
  if (item && resource.type === 'QuestionnaireResponse')
    return { cells: { path: 'item', description: fixedAt(resource, `${item}.text`) }, holds: [item] };
  const [, section] = /^(section\.\d+)\.text$/.exec(element) ?? [];
  if (section)
    return { cells: { path: 'section.text', description: fixedAt(resource, `${section}.title`) }, holds: [section] };
  const [, operation, suffix] = /^(parameter\.\d+)\.part\.3\.value(\w+)$/.exec(element) ?? [];
  if (operation && resource.patches && fixedAt(resource, `${operation}.part.0.valueCode`) === 'add') {
    const [type = '', name] = [1, 2].map((part) => fixedAt(resource, `${operation}.part.${part}.valueString`));
    const isChoice = /^\w+$/.test(type) && resolvePath(type, `${name}${suffix}`).value !== undefined;
    return { cells: { path: `${type}.${name}${isChoice ? suffix : ''}` }, holds: [operation] };
  }
  const holds: string[] = [];
  const path = element.replace(/extension\.\d+/g, (step: string, at: number) => {
    const url = `${element.slice(0, at)}${step}.url`;
    holds.push(url);
    return `extension(${fixedAt(resource, url) ?? ''})`;
  });
  const isListed = /^(component|identifier|telecom)\./.test(path);
  return { cells: { path: isListed ? withoutIndexes(path) : path.replace(/\.0(?=\.|$)/g, '') }, holds };
}

/** The row of a field whose value reaches an element. */
export function rowAt(resource: ProgramResource, assignment: Assignment, source: FieldSource): RecoveredRow {
  const { via } = source;
  const element = elementOf(assignment, source);
  const own = ownCode(resource, element);
  const written = writtenPath(resource, element);
  const holds = [...own.holds, ...written.holds];
  const held = (path: string): string | undefined => {
    holds.push(path);
    return fixedAt(resource, path);
  };
  const beside = (key: string): string | undefined => held(element.replace(/value$/, key));
  const doubts = foreignCalls(via).map(({ type }) => `It passes through ${type}, which no cell states.`);
  const stated =
    /\.code$/.test(assignment.path) && !source.isUnit ? held(assignment.path.replace(/code$/, 'system')) : undefined;
  const cells: DraftCells = {
    resource: resource.type,
    ...own.cells,
    ...written.cells,
    value: source.value,
    type: source.isUnit
      ? 'text'
      : (typeRead(via) ?? TYPE_OF_ELEMENT[assignment.steps.at(-1)?.type.code ?? ''] ?? 'text'),
    options: optionsCell(via, stated),
    missing: missingCell(via),
  };
  if (via.some(({ type, inputs }) => WITH_OPTIONS.includes(type) && inputs[1]?.kind !== 'constant'))
    doubts.push('Its options are not written in the template.');
  if (resource.type === 'Observation' && !cells.code && !hasCodeFromRecord(resource))
    doubts.push('Its Observation has no fixed code.');
  if (/Quantity\.value$/.test(element)) {
    const [code, label] = ['code', 'unit', 'system'].map(beside);
    const withUnit = callNamed(via, 'parseQuantityAndUnit');
    const read = fixedText(withUnit ? withUnit.inputs[2] : callNamed(via, 'parseQuantity')?.inputs[1]);
    cells.unit = code ?? read ?? label;
    if (!cells.unit && !withUnit) doubts.push('The template gives it no fixed unit.');
    if (code && read && code !== read) doubts.push(`It is read in ${read}, and sent as ${code}.`);
  }
  if (callNamed(via, 'splitRange', 'splitRatio')) {
    const sides = ['low', 'numerator', 'denominator'].map((side) => fixedAt(resource, `${element}.${side}.code`));
    cells.unit = sides.filter(Boolean).join('/');
    holds.push(element);
  }
  const systems = unique([
    /(^|\.)identifier(\.\d+)?\.value$/.test(element) ? beside('system') : undefined,
    cells.options ? undefined : (fixedText(callNamed(via, 'parseCode')?.inputs[1]) ?? stated),
  ]).filter(Boolean);
  if (systems[0] && cells.code) doubts.push(`Its value is of ${systems[0]}, and the row has room for one system.`);
  else if (systems[0]) cells.code_system = systems[0];
  const half = callNamed(via, ...Object.keys(PRESSURE_CODES));
  if (half && PRESSURE_CODES[half.type] === cells.code) {
    Object.assign(cells, BLOOD_PRESSURE, { path: 'valueQuantity.value' });
    if (fixedAt(resource, 'code.coding.0.code') === BLOOD_PRESSURE.code) holds.push('code');
  } else if (half) doubts.push('It is half of a blood pressure, under a code of its own.');
  if (assignment.problem) doubts.push(assignment.problem.message);
  return { ...source, assignment, cells, holds, doubts };
}
