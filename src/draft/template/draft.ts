import { parse } from 'node:path';
import { groupBy, unique } from '../../collections.js';
import { IGNORE, SKIP } from '../../dictionary/dictionary.js';
import { parseCondition } from '../../dictionary/formulas/condition.js';
import { fieldsOfFormula } from '../../dictionary/formulas/formula.js';
import { type Finding, warning } from '../../finding.js';
import { BUILT_IN_FUNCTIONS } from '../../functions/table.js';
import { isFormMetadata } from '../../input/record.js';
import { isList, isObject, type Value } from '../../input/value.js';
import { readJson } from '../../project/files.js';
import { bindTemplate } from '../../template/bind.js';
import { describeCondition } from '../../template/conditions.js';
import type { Operand, Program, ProgramResource } from '../../template/program.js';
import { DEFAULT_TIMEZONE, parseTemplate } from '../../template/schema.js';
import { fieldsBehind, fieldsNamed, isCondition, operandsWithin } from '../../template/trace.js';
import { listSome, quote } from '../../wording.js';
import { type DictionaryDraft, type DraftContext, type DraftRow, need, suggest } from '../draft.js';
import { withFaultsMarked } from '../trial.js';
import type { RecoveredRow } from './cells.js';
import { impliedByTarget } from './implied.js';
import { type RecoveredResource, recoverResource } from './resource.js';
import { callNamed, fieldsOfSource } from './sources.js';

const SECTIONS = ['requiredFields', 'optionalFields', 'extraLogics'];

/** Whether JSON is a template or a bare array of its resources, and neither records nor FHIR resources. */
export function isTemplateJson(json: unknown): boolean {
  const value = json as Value;
  const resources = isObject(value) ? value.resources : value;
  return (
    isList(resources) &&
    resources.some((it) => isObject(it) && 'resourceType' in it && SECTIONS.some((section) => section in it))
  );
}

/** The dictionary of a template. What it does not hold is a warning, and makes the rows that it touches needed. */
export async function draftFromTemplate(file: string, context?: DraftContext): Promise<DictionaryDraft> {
  const template = parseTemplate(await readJson(file), parse(file).name, { file });
  const program = bindTemplate(template, context?.project.environment.functions ?? BUILT_IN_FUNCTIONS);
  const why = `From the template ${quote(template.name)}.`;
  const implied = await impliedByTarget(program, (left) => rowsOf(recoverAll(program, left), why));
  const recovered = recoverAll(program, implied);
  const placed = rowsOf(recovered, why);
  const ignored = (template.ignoredFields ?? []).map((field) => suggest({ field }, { resource: IGNORE }, why));
  const skips = skipRows(program, why);
  const stated = withKeys([...placed, ...ignored, ...skips], keyFields(program), why);
  const known = new Set(stated.flatMap(fieldsOfRow));
  const unplaced = fieldsNamed(program).filter((field) => !known.has(field) && !isFormMetadata(field));
  const open = unplaced.map((field) => {
    // With a resource the row is not open, so no later pass replaces the template's use of it with a guess.
    const { type } = program.resources.find((it) => fieldsBehind(operandsWithin(it)).includes(field)) ?? {};
    const row = { field, cells: { resource: type ?? IGNORE } };
    return need(row, `${why} It is read there, and fills no element by itself.`);
  });
  const losses = [
    ...lostSettings(program),
    ...recovered.flatMap(({ resource, rows, losses: own }) =>
      unique([
        ...own,
        ...rows.flatMap(({ field, value, doubts }) =>
          doubts.map((it) => (own.includes(it) ? it : `${value ?? field}: ${it}`)),
        ),
      ]).map((loss) => `${resource.name}: ${loss}`),
    ),
    ...(unplaced.length > 0 ? [`No cell holds what is done with ${listSome(unplaced, 12)}.`] : []),
  ];
  const rows = await withFaultsMarked([...stated, ...open], context);
  const findings = losses.map((message): Finding => warning({ code: 'not-in-dictionary', message }, { file }));
  return { source: 'template', rows, findings };
}

const recoverAll = (
  program: Program,
  implied: ReadonlySet<Operand>,
): (RecoveredResource & { resource: ProgramResource })[] =>
  program.resources.map((resource) => ({ resource, ...recoverResource(resource, program, implied) }));

function rowsOf(recovered: readonly RecoveredResource[], why: string): DraftRow[] {
  const alike = groupBy(
    recovered.flatMap(({ rows }) => rows),
    ({ field, cells }) => JSON.stringify([field, cells]),
  );
  return [...alike.values()].map((rows): DraftRow => {
    const [{ field, cells }] = rows;
    const description = cells.description ?? cells.display ?? (field || (cells.path ?? ''));
    const row = suggest({ field }, { ...cells, description }, why);
    const doubts = unique([...rows.flatMap((it) => it.doubts), ...loneHalf(rows)]);
    return doubts.length > 0 ? need(row, doubts.join(' ')) : row;
  });
}

function fieldsOfRow({ field, cells }: DraftRow): string[] {
  const condition = cells?.when ? parseCondition(cells.when).value : undefined;
  return [...fieldsOfSource({ field, value: cells?.value }), ...fieldsOfFormula(condition)];
}

/** The fields of a key that `generate` would not find again: it is neither a form's own id, nor one of several to try. */
function keyFields({ recordKeys }: Program): string[] {
  const [key = [], ...others] = recordKeys;
  const fields = fieldsBehind(key);
  return others.length > 0 || fields.some(isFormMetadata) ? [] : fields;
}

/** Marks the first row of each of a key's fields. A field that fills nothing gets a row for it. */
function withKeys(rows: readonly DraftRow[], keys: readonly string[], why: string): DraftRow[] {
  const firsts = keys.map((key) => rows.find(({ field }) => field === key));
  const isShared = firsts.length === 1 && firsts[0]?.cells?.key === 'shared';
  const marked = rows.map((row) =>
    firsts.includes(row) && !isShared
      ? { ...row, cells: { ...row.cells, key: [row.cells?.key, 'yes'].filter(Boolean).join('; ') } }
      : row,
  );
  const added = keys.filter((_, at) => !firsts[at]);
  return [...marked, ...added.map((field) => suggest({ field }, { resource: IGNORE, key: 'yes' }, why))];
}

/** The row of a blood pressure sends both of its halves. */
function loneHalf(rows: readonly RecoveredRow[]): string[] {
  const halves = unique(rows.flatMap(({ via }) => callNamed(via, 'parseSystolicBP', 'parseDiastolicBP')?.type ?? []));
  return halves.length === 1 ? ['The template sends only one half of this blood pressure.'] : [];
}

function skipRows({ skipWhen }: Program, why: string): DraftRow[] {
  if (!skipWhen) return [];
  const row = suggest({ field: '' }, { resource: SKIP, when: describeCondition(skipWhen) }, why);
  return [isCondition(skipWhen) ? row : need(row, 'A record is left out when this has a value. Write the condition.')];
}

/** What a template says of all its records. */
function lostSettings(program: Program): string[] {
  const { template, recordKeys, resources } = program;
  const { timezone = DEFAULT_TIMEZONE, target = 'r4', locale, notation, itemKeys } = template;
  const flags = [
    timezone !== DEFAULT_TIMEZONE && `--timezone ${timezone}`,
    target !== 'r4' && `--target ${target}`,
    locale && `--locale ${locale}`,
  ].filter(Boolean);
  const keys = fieldsBehind(recordKeys[0] ?? []).filter((field) => !isFormMetadata(field));
  const hasConventions = resources.some(({ calls }) =>
    calls.some(
      ({ type, inputs }) => type === 'getPatientIdWithFuzzyLogic' || (type === 'recordSource' && inputs.length > 0),
    ),
  );
  const named = resources.filter(({ assignments }) =>
    assignments.some(({ path, operand }) => /^(subject|patient)\.display$/.test(path) && operand.kind !== 'constant'),
  );
  return [
    hasConventions &&
      'A dictionary does not say how patients are matched, or what meta.source is. Give generate this template as --reference.',
    named.length > 0 &&
      `No cell holds the patient's name beside the reference in ${listSome(named.map(({ name }) => name))}.`,
    flags.length > 0 && `A dictionary has no settings. Give generate ${flags.join(' ')}.`,
    notation && 'A dictionary does not say how dates and numbers are written. They are told from the samples again.',
    keys.length > 0 &&
      keyFields(program).length === 0 &&
      `A record is identified by ${listSome(keys)}. Write yes in "key" to keep that.`,
    itemKeys && `No cell holds the keys of the items of ${listSome(Object.keys(itemKeys))}.`,
  ].filter((loss) => typeof loss === 'string');
}
