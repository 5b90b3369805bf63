/** What a template makes of one field. */
import { groupBy, unique } from '../../collections.js';
import type { Entry } from '../../convert/converter.js';
import { conceptOf, conceptPath, contentOf, isContext, unitAt } from '../../diff/subjects.js';
import { withoutIndexes } from '../../fhir/paths.js';
import type { Coding } from '../../fhir/structure.js';
import { indexOptions, type Option } from '../../functions/options.js';
import { parseJson } from '../../input/json.js';
import { isList, textOf, type Value } from '../../input/value.js';
import { conditionsOn, describeCondition, statedConditionsOf } from '../../template/conditions.js';
import type { Assignment, Call, Operand, ProgramResource } from '../../template/program.js';
import {
  callsBehind,
  conditionsOf,
  constantAt,
  type Flow,
  fieldsBehind,
  flowsOf,
  isCondition,
} from '../../template/trace.js';
import {
  absenceInWords,
  elementInWords,
  spaced,
  stateInWords,
  typeInWords,
  valueAt,
  valueInWords,
} from './clinical-words.js';

/** Where a field goes, in one resource. */
export interface FieldOutcome {
  resource: ProgramResource;
  /** With its indexes. Absent when the field only decides that the resource is sent. */
  element?: string;
  /** In clinical words. */
  title: string;
  coding?: Coding;
  unit?: string;
  options: readonly Option[];
  /** The conditions under which alone it is sent. */
  when: string[];
  calls: Call[];
}

/** In a condition these only join the field with its visit and its patient. */
const GATHERING = ['allNotEmpty', 'firstNotEmpty'];
const WHOLES = ['CodeableConcept', 'Coding', 'Quantity', 'Range', 'Ratio', 'Reference'];
/** Their elements need not say what they are of. */
const SELF_EVIDENT = ['Patient', 'Encounter', 'Observation', 'Condition', 'QuestionnaireResponse'];
const VALUE = /(^|\.)value[A-Z]/;

/** The element that a person would name: the CodeableConcept, and not its `coding.0.code`. */
function elementOf({ steps, path }: Assignment): string {
  const whole = steps.findIndex(({ type, key }) => WHOLES.includes(type.code) || key === 'referenceRange');
  const length = steps.slice(0, whole + 1).reduce((sum, { element }) => sum + (element.repeats ? 2 : 1), 0);
  return whole < 0 ? path : path.split('.').slice(0, length).join('.');
}

/** Where an answer goes that cannot be read. */
const isFallback = ({ path }: Assignment, via: readonly Call[]): boolean =>
  path.includes('dataAbsentReason') || via.some(({ type }) => type === 'keepUnreadText');

/** A questionnaire has hundreds of fields, so its flows are traced once. */
const flowsByField = new WeakMap<ProgramResource, Map<string, Flow[]>>();

function flowsOfField(field: string, resource: ProgramResource): Flow[] {
  if (!flowsByField.has(resource)) {
    const content = new Set(contentOf(resource));
    const flows = flowsOf(resource).filter(
      ({ assignment, via }) => content.has(assignment) && !isFallback(assignment, via),
    );
    flowsByField.set(
      resource,
      groupBy(flows, (flow) => flow.field),
    );
  }
  return flowsByField.get(resource)?.get(field) ?? [];
}

/** An id or a condition is made of fields, and holds none of them. */
const isOnlyUsed = (operand: Operand): boolean =>
  isCondition(operand) || operand.producer?.call.function?.outputs[operand.producer.position] === 'id';

/** In a table that refers to another, the patient is one of the answers. */
const tellingAssignments = (resource: ProgramResource): Assignment[] =>
  unique([
    ...contentOf(resource),
    ...resource.assignments.filter(({ operand }) => operand.producer?.call.type === 'referenceByIdentifier'),
  ]);

/** Every value that the field gives, or else its plainest element. A visit's start is repeated in deeper ones. */
function mainAssignments(field: string, resource: ProgramResource): Assignment[] {
  const carried = flowsOfField(field, resource).map(({ assignment }) => assignment);
  const isFed = ({ operand, path }: Assignment): boolean =>
    !path.includes('dataAbsentReason') && fieldsBehind(operand, resource.forEach, isOnlyUsed).includes(field);
  // Not every function declares what it carries.
  const fed = carried.length > 0 && resource.type !== 'Observation' ? [] : tellingAssignments(resource).filter(isFed);
  const elements = [...groupBy([...carried, ...fed], elementOf).values()].map(([first]) => first);
  const values = elements.filter(({ path }) => VALUE.test(path));
  return values.length > 0 ? values : elements.sort((a, b) => a.steps.length - b.steps.length).slice(0, 1);
}

/** An extension is known by the end of its URL. */
function extensionName(resource: ProgramResource, element: string): string | undefined {
  const [extension] = /^.*extension\.\d+/.exec(element) ?? [];
  const name = extension && constantAt(resource, `${extension}.url`)?.replace(/^.*\//, '');
  return name && spaced(name);
}

function outcomeAt(field: string, resource: ProgramResource, main?: Assignment): FieldOutcome {
  const { forEach, type } = resource;
  const element = main && elementOf(main);
  const calls = callsBehind(main ? [...(forEach ? [forEach] : []), main.operand] : conditionsOf(resource)).filter(
    (call) => (main || !GATHERING.includes(call.type)) && fieldsBehind(call.inputs, forEach).includes(field),
  );
  const tables = calls.map((call) => call.inputs[call.function?.inputs.indexOf('options') ?? -1]);
  const table = tables.findLast((operand) => operand?.kind === 'constant');
  const concept = conceptOf(resource, element);
  const name =
    concept && (constantAt(resource, conceptPath(resource, element).replace(/coding\.0$/, 'text')) ?? concept.display);
  const isMain = element === undefined || /^(component\.\d+\.)?value[A-Z]/.test(element);
  const own =
    element === undefined
      ? typeInWords(type)
      : (extensionName(resource, element) ?? elementInWords(type, withoutIndexes(element)));
  const conditions = conditionsOn(calls);
  const isUnit = calls.some(
    (it) => it.type === 'parseQuantityAndUnit' && !fieldsBehind(it.inputs.slice(0, 1)).includes(field),
  );
  const whole = name ?? (SELF_EVIDENT.includes(type) ? undefined : typeInWords(type));
  const title = isMain ? (name ?? own) : whole ? `${whole}: ${own.toLowerCase()}` : own;
  return {
    resource,
    element,
    title: isUnit ? `${title}: unit` : title,
    coding: concept,
    unit: main?.steps.some((step) => step.type.code === 'Quantity') ? unitAt(resource, element ?? '') : undefined,
    options: table?.kind === 'constant' ? indexOptions(table.value).options : [],
    when: unique(
      (conditions.length > 0 || !isMain ? conditions : statedConditionsOf(resource)).map((it) => describeCondition(it)),
    ),
    calls,
  };
}

export function outcomesIn(field: string, resources: readonly ProgramResource[]): FieldOutcome[] {
  const all = resources.flatMap((resource) => {
    const mains = mainAssignments(field, resource);
    return mains.length > 0 ? mains.map((main) => outcomeAt(field, resource, main)) : outcomeAt(field, resource);
  });
  // A visit depends on many fields that are not about it, and an episode borrows its dates from the visits.
  const own = all.filter(({ resource }) => !isContext(resource) || flowsOfField(field, resource).length > 0);
  return [own.filter(({ resource }) => resource.type !== 'EpisodeOfCare'), own].find(({ length }) => length > 0) ?? all;
}

/** The constants that tell the items of FHIR's lists apart. */
const ITEM_MARKS = ['linkId', 'url', 'code.coding.0.code', 'system', 'title'];

/** Empty items drop out of a list, so an item is found by its mark, and by its index only when it has none. */
function locate(json: Value, resource: ProgramResource, path: readonly string[]): Value {
  return path.reduce<Value>((node, key, depth) => {
    if (!isList(node)) return valueAt(node, key);
    const markAt = (mark: string): string | undefined =>
      constantAt(resource, [...path.slice(0, depth + 1), mark].join('.'));
    const mark = ITEM_MARKS.find(markAt);
    return mark ? node.find((item) => textOf(valueAt(item, mark)) === markAt(mark)) : node[Number(key)];
  }, json);
}

const parsed = new WeakMap<Entry, Value>();

export function jsonOf(entry: Entry): Value {
  if (!parsed.has(entry)) parsed.set(entry, parseJson(entry.json));
  return parsed.get(entry);
}

/** What an entry holds for an outcome. Nothing when the element is left out. */
export function resultIn(entry: Entry, { resource, element }: FieldOutcome): string | undefined {
  const json = jsonOf(entry);
  if (element === undefined) return stateInWords(json);
  if (element.endsWith('.div'))
    return valueInWords(locate(json, resource, element.split('.'))) ? 'a paragraph of text' : undefined;
  const path = element.split('.');
  const absence = VALUE.test(element) ? absenceInWords(locate(json, resource, path.slice(0, -1))) : undefined;
  return valueInWords(locate(json, resource, path)) || absence;
}
