import { isDeepStrictEqual } from 'node:util';
import { lazy, remember } from '../collections.js';
import { matchResources } from '../diff/match.js';
import { Meaning } from '../diff/meaning.js';
import { Pairing } from '../diff/pairing.js';
import { codeLabel, conceptOf, isContext, Subjects } from '../diff/subjects.js';
import type { FunctionTable } from '../functions/define.js';
import { isWithin } from '../input/cells.js';
import { UniqueNames } from '../input/names.js';
import { FORM_ID_FIELDS } from '../input/record.js';
import type { Value } from '../input/value.js';
import { isObject, textOf } from '../input/value.js';
import { bindTemplate } from '../template/bind.js';
import { formatExpression, fromGenerated } from '../template/expression.js';
import type { Call, Operand, Output, Program, ProgramResource } from '../template/program.js';
import { defaultRecordKeys, writtenRecordKeys } from '../template/record-key.js';
import type { ResourceDefinition, Template } from '../template/schema.js';
import { inItsFormat } from '../template/schema.js';
import { callsBehind, fieldsBehind, operandAt, operandsOf, recordOperands } from '../template/trace.js';

/** Copies calls from the earlier template into the new one, unless it has them. */
class Graft {
  readonly #names: UniqueNames;
  readonly #known = new Map<string, Output>();
  readonly #copies = new Map<Call, string[]>();

  constructor(
    program: Program,
    private readonly resources: ResourceDefinition[],
    private readonly meaning: Meaning,
  ) {
    const calls = program.resources.flatMap((resource) => resource.calls);
    this.#names = new UniqueNames(
      '_',
      calls.flatMap(({ outputs }) => outputs),
    );
    for (const call of calls.filter(({ owner }) => !owner.forEach).reverse()) {
      for (const position of call.outputs.keys())
        this.#known.set(`${meaning.ofCall(call)}#${position}`, { call, position });
    }
  }

  /** The expression for an operand of the earlier template. What it needs is added to the resource at `host`. */
  write(operand: Operand, host: number): Value {
    const { producer } = operand;
    if (!producer) return formatExpression(operand);
    const { call, position } = this.#known.get(this.meaning.of(operand)) ?? producer;
    const names = call === producer.call ? remember(this.#copies, call, () => this.#copy(call, host)) : call.outputs;
    return fromGenerated(names[position] ?? '');
  }

  #copy({ type, inputs, outputs }: Call, host: number): string[] {
    const input = inputs.map((operand) => this.write(operand, host));
    const names = outputs.map((name) => this.#names.claim(name));
    const resource = this.resources[host] as ResourceDefinition;
    const logic = { type, ...(input.length > 0 && { input }), output: names.map((name) => `[${name}]`) };
    this.resources[host] = { ...resource, extraLogics: [...(resource.extraLogics ?? []), logic] };
    return names;
  }
}

/** The resources of two generations that are the same. A name alone says little, since a row that is inserted may take it. */
export function pairGenerations(earlier: Program, program: Program): Pairing<ProgramResource> {
  const subjects = new Subjects(earlier, program);
  const about = (resource: ProgramResource): string => `${resource.type} ${subjects.own(resource)[0]}`;
  const concept = (resource: ProgramResource): string => codeLabel(conceptOf(resource) ?? {});
  const sure = new Pairing(earlier.resources, program.resources)
    .by((resource) => (isContext(resource) ? `${resource.type} ${resource.name}` : undefined))
    .by((resource) => `${about(resource)} ${concept(resource)} ${resource.name}`)
    .by((resource) => `${about(resource)} ${concept(resource)}`);
  const rest = matchResources(sure.removed, sure.added, subjects);
  const older = new Map([...sure.older, ...rest.older]);
  const numbers = new Map([...older].flatMap((pair, at) => pair.map((resource) => [resource, String(at)] as const)));
  return new Pairing(earlier.resources, program.resources).by((resource) => numbers.get(resource));
}

/** Gives each resource the name that it had, and a new one no name that another had. */
function withEarlierNames(program: Program, earlier: Program): Template {
  const { older } = pairGenerations(earlier, program);
  const names = new UniqueNames(
    '-',
    earlier.resources.map(({ name }) => name),
  );
  const renamed = new Map(
    program.resources.map((resource) => [resource.name, older.get(resource)?.name ?? names.claim(resource.name)]),
  );
  if ([...renamed].every(([from, to]) => from === to)) return program.template;
  const rename = (value: unknown): unknown => {
    if (typeof value === 'string') return renamed.get(value) ?? value;
    if (Array.isArray(value)) return value.map(rename);
    return isObject(value)
      ? Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, rename(inner)]))
      : value;
  };
  return { ...program.template, resources: rename(program.template.resources) as ResourceDefinition[] };
}

export interface KeptIds {
  template: Template;
  /** What a fresh generation would do otherwise, each in a few words. */
  kept: string[];
}

interface IdRules {
  functions: FunctionTable;
  /** Whether the records still have a field. */
  isField(field: string): boolean;
  /** The dictionary states the record's key. */
  statesKey: boolean;
  /** The names, in the new template, of the resources whose id the dictionary states. */
  statesIds: readonly string[];
}

/** Ids are on servers, so a regeneration keeps all from which they derive: the resources' names, the record's key, and each rule for an id. */
export function keepIds(
  generated: Template,
  earlierTemplate: Template,
  { functions, isField, statesKey, statesIds }: IdRules,
): KeptIds {
  const earlier = bindTemplate(earlierTemplate, functions);
  const fresh = bindTemplate(generated, functions, earlierTemplate);
  const template = withEarlierNames(fresh, earlier);
  const program = template === generated ? fresh : bindTemplate(template, functions);
  const kept = program.resources.flatMap(({ name, index }) =>
    name === fresh.resources[index]?.name ? [] : `the name ${name}`,
  );
  // To say that UNK is no number changes no rule: it takes away an id that named nobody.
  const meaning = new Meaning(({ name }) => name, 'unlessMissing');
  const resources = [...template.resources];
  const graft = lazy(() => new Graft(program, resources, meaning));
  const canBeKept = (operands: readonly Operand[]): boolean =>
    fieldsBehind(operands).every((field) => isField(field) || FORM_ID_FIELDS.includes(field));
  for (const resource of program.resources.filter(
    ({ index }) => !statesIds.includes(fresh.resources[index]?.name ?? ''),
  )) {
    const before = earlier.resources.find(({ name }) => name === resource.name);
    const [from, to] = [before && operandAt(before, 'id'), operandAt(resource, 'id')];
    if (
      !before ||
      (from && meaning.of(from)) === (to && meaning.of(to)) ||
      (from && (!canBeKept([from]) || isStatedId(from)))
    )
      continue;
    const id = from && graft().write(from, resource.index);
    const definition = resources[resource.index] as ResourceDefinition;
    const { id: _, ...others } = definition.requiredFields ?? {};
    resources[resource.index] = { ...definition, requiredFields: { ...(id !== undefined && { id }), ...others } };
    kept.push(`the rule for the id of ${resource.name}`);
  }
  const itemKeys = earlierItemKeys(template, earlier, isField);
  if (!isDeepStrictEqual(itemKeys, template.itemKeys)) kept.push("the keys of a repeat's items");
  const finished = (recordKey: Template['recordKey']): KeptIds => {
    if (kept.length === 0) return { template, kept };
    const whole = inItsFormat({ ...template, recordKey, itemKeys, resources });
    return { template: withoutIdleCalls(bindTemplate(whole, functions)), kept };
  };
  const keysIn = ({ template: { recordKey }, recordKeys }: Program): Operand[][] =>
    recordKeys.filter((parts) => recordKey !== undefined || parts.some(({ kind }) => kind !== 'field'));
  const [from, to] = [keysIn(earlier), keysIn(program)];
  const said = (keys: Operand[][]): string[] => keys.map((parts) => String(parts.map((part) => meaning.of(part))));
  // A key that is tried after all the earlier ones names only records that had none, of which a form has few.
  const isSame = said(from).every((key, at) => said(to)[at] === key) && (from.length > 0 || to.length === 0);
  if (statesKey || isSame || !from.every(canBeKept)) return finished(template.recordKey);
  const host = Math.max(
    0,
    program.resources.findIndex(({ forEach }) => !forEach),
  );
  const recordKey =
    from.length === 0 ? [[]] : from.map((parts) => parts.map((part) => textOf(graft().write(part, host))));
  const isUnchanged = isDeepStrictEqual(recordKey, writtenRecordKeys(earlierTemplate));
  const needsNone =
    from.length === 0 &&
    defaultRecordKeys(program.resources).every((parts) => parts.every(({ kind }) => kind === 'field'));
  kept.push("the record's key");
  return finished(needsNone ? undefined : isUnchanged ? earlierTemplate.recordKey : recordKey);
}

/** A repeat that the earlier template had keeps its way to tell its items apart, which may be their position. */
function earlierItemKeys(
  { itemKeys = {} }: Template,
  earlier: Program,
  isField: IdRules['isField'],
): Template['itemKeys'] {
  const entries = Object.entries(itemKeys).flatMap(([repeat, fields]) => {
    if (!earlier.resources.some((resource) => isWithin(resource.repeat, repeat))) return [[repeat, fields]];
    const before = earlier.template.itemKeys?.[repeat];
    return before ? [[repeat, before.every(isField) ? before : fields]] : [];
  });
  return entries.length > 0 ? Object.fromEntries(entries) : undefined;
}

/** A call for an id that is no longer read would still count: a resource's second call of a function gives another id. */
function withoutIdleCalls(program: Program): Template {
  const busy = new Set(callsBehind([...program.resources.flatMap(operandsOf), ...recordOperands(program)]));
  const resources = program.resources.map(({ definition, calls }) => {
    const extraLogics = definition.extraLogics?.filter((_, at) => busy.has(calls[at] as Call));
    return { ...definition, extraLogics: extraLogics?.length ? extraLogics : undefined };
  });
  return { ...program.template, resources };
}

/** To take away a `shared` is to state another id. */
const isStatedId = ({ producer }: Operand): boolean => producer?.call.type === 'deriveSharedId';
