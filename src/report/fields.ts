import { groupBy, lazy, unique } from '../collections.js';
import type { Conversion, Entry } from '../convert/converter.js';
import type { DictionaryRow } from '../dictionary/columns.js';
import { codeLabel, conceptOf, contentOf, Subjects, unitAt } from '../diff/subjects.js';
import { withoutIndexes } from '../fhir/paths.js';
import type { Coding } from '../fhir/structure.js';
import { InputError } from '../finding.js';
import { cellsOf } from '../input/cells.js';
import { parseJson } from '../input/json.js';
import { recordLinker } from '../input/record.js';
import type { Sample } from '../input/records.js';
import { isBlank, isList, isObject, textOf, type Value } from '../input/value.js';
import { describeCondition } from '../template/conditions.js';
import { fieldsKnown } from '../template/fields.js';
import type { Assignment, Environment, Program, ProgramResource } from '../template/program.js';
import { callsBehind, conditionsOf, fieldsBehind, flowsOf, readersByField } from '../template/trace.js';
import { converterFor } from './samples.js';

/** Where a field goes, in one resource. */
export interface FieldPlacement {
  resource: ProgramResource;
  /** Absent when the field only decides that the resource is sent. */
  path?: string;
  coding?: Coding;
  unit?: string;
  handlers: string[];
  /** What the sample's value became. Absent when nothing was run. */
  result?: string;
}

/** One source field, as the page shows it. */
export interface FieldView {
  field: string;
  row?: number;
  description?: string;
  sample?: string;
  destinations: FieldPlacement[];
  reasons: string[];
}

export interface FieldContext {
  environment: Environment;
  rows?: readonly Pick<DictionaryRow, 'field' | 'row' | 'description'>[];
  samples?: readonly Sample[];
  /** One for each sample, where they have been converted already. */
  conversions?: readonly Conversion[];
  reasons?: readonly { field: string; reasons: readonly string[] }[];
}

/** Enough to find a value for most fields, and few enough to cost no time. */
const MOST_SAMPLES = 10;

/** Every field of the dictionary and of the template, in the dictionary's order. */
export function describeFields(program: Program, context: FieldContext): FieldView[] {
  const subjects = new Subjects(program);
  const readers = readersByField(program);
  const rows = groupBy(context.rows ?? [], ({ field }) => field);
  const reasons = groupBy(context.reasons ?? [], ({ field }) => field);
  const ignored = program.template.ignoredFields ?? [];
  const keys = fieldsBehind(program.recordKeys.flat());
  const { skipWhen } = program;
  const skipping = fieldsBehind(skipWhen ?? []);
  const runs = sampleRunsOf(program, context);
  return unique([...rows.keys(), ...readers.keys(), ...skipping, ...ignored].filter(Boolean)).map((field) => {
    const all = readers.get(field) ?? [];
    const own = all.filter((resource) => subjects.own(resource).includes(field));
    const run = runs.find(({ values }) => values.has(field));
    const [row] = rows.get(field) ?? [];
    const unsent = ignored.includes(field) ? 'It is left out on purpose.' : 'The template does not read it.';
    return {
      field,
      row: row?.row,
      description: row?.description,
      sample: run?.values.get(field),
      destinations: (own.length > 0 ? own : all.slice(0, 1)).map((resource) => destinationOf(field, resource, run)),
      reasons: unique([
        ...(reasons.get(field) ?? []).flatMap((it) => it.reasons),
        ...(keys.includes(field) ? ["It may be part of the record's key, from which ids derive."] : []),
        ...(skipWhen && skipping.includes(field) ? [`A record is skipped when ${describeCondition(skipWhen)}.`] : []),
        ...(all.length === 0 && ![...keys, ...skipping].includes(field) ? [unsent] : []),
      ]),
    };
  });
}

interface SampleRun {
  values: Map<string, string>;
  /** Nothing when the record is refused. */
  entries(): Map<ProgramResource, Entry[]> | undefined;
}

function sampleRunsOf(program: Program, { environment, samples = [], conversions }: FieldContext): SampleRun[] {
  const convert = samples.length > 0 && !conversions ? converterFor(program, environment, samples) : undefined;
  if (convert instanceof InputError) return [];
  const link = recordLinker(fieldsKnown(program));
  return samples.slice(0, MOST_SAMPLES).map(({ record }, position) => {
    const cells = [...cellsOf(link(record))].filter(({ value }) => !isBlank(value));
    const columns = [...groupBy(cells, ({ field }) => field)];
    return {
      values: new Map(columns.map(([field, own]) => [field, textOf(own.map(({ value }) => value))])),
      entries: lazy(() => {
        const conversion = conversions?.[position] ?? convert?.(record);
        const entries = conversion?.skipped ? [] : conversion?.entries;
        return entries && groupBy(entries, ({ source }) => source);
      }),
    };
  });
}

/** In a condition these only join the field with its visit and its patient. */
const GATHERING = ['allNotEmpty', 'firstNotEmpty'];

const WHOLES = ['CodeableConcept', 'Coding', 'Quantity'];

/** The element that a person would name: the CodeableConcept, and not its `coding.0.code`. */
function elementOf({ steps, path }: Assignment): string {
  const whole = steps.findIndex(({ type }) => WHOLES.includes(type.code));
  const length = steps.slice(0, whole + 1).reduce((sum, { element }) => sum + (element.repeats ? 2 : 1), 0);
  return whole < 0 ? path : path.split('.').slice(0, length).join('.');
}

function destinationOf(field: string, resource: ProgramResource, run: SampleRun | undefined): FieldPlacement {
  const content = contentOf(resource);
  const isFed = ({ operand }: Assignment): boolean => fieldsBehind(operand, resource.forEach).includes(field);
  const carried = flowsOf(resource).filter((flow) => flow.field === field && content.includes(flow.assignment));
  const candidates = [...carried.map(({ assignment }) => assignment), ...content.filter(isFed)];
  const main = candidates.find(({ path }) => /(^|\.)value/.test(path)) ?? candidates[0];
  const element = main && elementOf(main);
  const calls = callsBehind(
    main ? [...(resource.forEach ? [resource.forEach] : []), main.operand] : conditionsOf(resource),
  );
  const entries = run?.entries();
  const results = entries?.get(resource)?.map((entry) => resultIn(entry, element));
  return {
    resource,
    path: element && withoutIndexes(element),
    coding: conceptOf(resource, element),
    unit: element && main?.path.endsWith('.value') && element !== main.path ? unitAt(resource, element) : undefined,
    handlers: unique(
      calls
        .filter(
          ({ type, inputs }) =>
            (main || !GATHERING.includes(type)) && fieldsBehind(inputs, resource.forEach).includes(field),
        )
        .map(({ type }) => type),
    ),
    result: run && (entries ? (results?.join('; ') ?? 'nothing is sent') : 'the record is refused'),
  };
}

/** Every primitive of a resource, by its dotted path. */
function primitivesOf(json: Value, path = '', found = new Map<string, string>()): Map<string, string> {
  if (!isList(json) && !isObject(json)) return found.set(path, String(json));
  for (const [key, inner] of Object.entries(json)) primitivesOf(inner, path ? `${path}.${key}` : key, found);
  return found;
}

const parsed = new WeakMap<Entry, Map<string, string>>();

function resultIn(entry: Entry, element: string | undefined): string {
  const values = parsed.get(entry) ?? primitivesOf(parseJson(entry.json));
  parsed.set(entry, values);
  if (element === undefined) return `${entry.source.type} is sent`;
  const at = (path: string): string | undefined => values.get(path);
  const coding = (path: string): string | undefined =>
    at(`${path}.code`) &&
    `${at(`${path}.display`) ?? ''} (${codeLabel({ system: at(`${path}.system`), code: at(`${path}.code`) })})`;
  const number = at(`${element}.value`);
  const quantity =
    number && `${at(`${element}.comparator`) ?? ''}${number} ${at(`${element}.unit`) ?? at(`${element}.code`) ?? ''}`;
  const absent = at(`${element.replace(/[^.]+$/, '')}dataAbsentReason.coding.0.code`);
  const shown = at(element) ?? quantity ?? coding(`${element}.coding.0`) ?? coding(element) ?? at(`${element}.text`);
  return shown?.trim() ?? (absent ? `no value (${absent})` : 'left out');
}
