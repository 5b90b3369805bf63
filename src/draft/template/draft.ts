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
import type { Program } from '../../template/program.js';
import { DEFAULT_TIMEZONE, parseTemplate } from '../../template/schema.js';
import { fieldsBehind, fieldsNamed, isCondition, operandsWithin } from '../../template/trace.js';
import { listSome, quote } from '../../wording.js';
import { type DictionaryDraft, type DraftContext, type DraftRow, need, suggest } from '../draft.js';
import { withFaultsMarked } from '../trial.js';
import type { RecoveredRow } from './cells.js';
import { recoverResource } from './resource.js';
import { callNamed } from './sources.js';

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
  const recovered = program.resources.map((resource) => ({ resource, ...recoverResource(resource, program) }));
  const alike = groupBy(
    recovered.flatMap(({ rows }) => rows),
    ({ field, cells }) => JSON.stringify([field, cells]),
  );
  const placed = [...alike.values()].map((rows): DraftRow => {
    const [{ field, cells }] = rows;
    const description = cells.description ?? cells.display ?? field;
    const row = suggest({ field }, { ...cells, description }, why);
    const doubts = unique([...rows.flatMap((it) => it.doubts), ...loneHalf(rows)]);
    return doubts.length > 0 ? need(row, doubts.join(' ')) : row;
  });
  const ignored = (template.ignoredFields ?? []).map((field) => suggest({ field }, { resource: IGNORE }, why));
  const skips = skipRows(program, why);
  const known = new Set([...placed, ...ignored, ...skips].flatMap(fieldsOfRow));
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
        ...rows.flatMap(({ field, doubts }) => doubts.map((it) => (own.includes(it) ? it : `${field}: ${it}`))),
      ]).map((loss) => `${resource.name}: ${loss}`),
    ),
    ...(unplaced.length > 0 ? [`No cell holds what is done with ${listSome(unplaced, 12)}.`] : []),
  ];
  const rows = await withFaultsMarked([...placed, ...open, ...ignored, ...skips], context);
  const findings = losses.map((message): Finding => warning({ code: 'not-in-dictionary', message }, { file }));
  return { source: 'template', rows, findings };
}

function fieldsOfRow({ field, cells }: DraftRow): string[] {
  const condition = cells?.when ? parseCondition(cells.when).value : undefined;
  return [field, ...(condition ? fieldsOfFormula(condition) : [])];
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
function lostSettings({ template, recordKeys }: Program): string[] {
  const { timezone = DEFAULT_TIMEZONE, target = 'r4', locale, notation, itemKeys } = template;
  const flags = [
    timezone !== DEFAULT_TIMEZONE && `--timezone ${timezone}`,
    target !== 'r4' && `--target ${target}`,
    locale && `--locale ${locale}`,
  ].filter(Boolean);
  const keys = fieldsBehind(recordKeys[0] ?? []).filter((field) => !isFormMetadata(field));
  return [
    flags.length > 0 && `A dictionary has no settings. Give generate ${flags.join(' ')}.`,
    notation && 'A dictionary does not say how dates and numbers are written. They are told from the samples again.',
    keys.length > 0 && `A record is identified by ${listSome(keys)}. Write yes in "key" to keep that.`,
    itemKeys && `No cell holds the keys of the items of ${listSome(Object.keys(itemKeys))}.`,
  ].filter((loss) => typeof loss === 'string');
}
