// A template as the other engines get it: for each resource a shape to fill, and for each record a view to fill it from.
import { groupBy } from '../../dist/collections.js';
import { nameEnding, uuidsUnder } from '../../dist/fhir/identifiers.js';
import { inSpecificationOrder, type PathStep } from '../../dist/fhir/paths.js';
import { listOf, type Value } from '../../dist/input/value.js';
import type { Assignment, Operand, Program, ProgramResource } from '../../dist/template/program.js';
import type { PlainRecord } from '../records.js';
import { type Getter, guardedConstant, isFilled, isForUncleanRecords, type Place, valueCompiler } from './values.js';

export type Shape =
  | { kind: 'constant'; value: Value }
  /** Only free text needs escaping. */
  | { kind: 'variable'; name: string; type: 'free text' | 'safe text' | 'bare' }
  | { kind: 'list'; items: Shape[] }
  | { kind: 'object'; members: Member[] };

export interface Member {
  key: string;
  shape: Shape;
  /** The variable that is true when the member is there. A first member that has one stands alone. */
  when?: string;
}

/** A Bundle's entry. The view holds its variables under `name`: an object, a list when it repeats, or nothing. */
export interface EntryShape {
  name: string;
  repeats: boolean;
  shape: Shape;
}

export interface Mapping {
  entries: EntryShape[];
  viewOf(record: PlainRecord): object;
}

/** What a resource's variables are read from. */
interface Subject {
  id: string;
  fullUrls: Map<ProgramResource, string>;
  place: Place;
}

const BARE_TYPES = ['boolean', 'decimal', 'integer', 'positiveInt', 'unsignedInt'];

const constant = (value: Value): Shape => ({ kind: 'constant', value });
const object = (members: Record<string, Shape>): Shape & { kind: 'object' } => ({
  kind: 'object',
  members: Object.entries(members).map(([key, shape]) => ({ key, shape })),
});
const stepAt = ({ steps }: Assignment, depth: number): PathStep => steps[depth] as PathStep;

function shapeEntry(resource: ProgramResource, getter: (operand: Operand) => Getter) {
  const variables: [name: string, read: (subject: Subject) => Value][] = [];
  const declare = (read: (subject: Subject) => Value): string => {
    const name = `v${variables.length}`;
    variables.push([name, read]);
    return name;
  };
  const safe = (read: (subject: Subject) => Value): Shape => ({
    kind: 'variable',
    name: declare(read),
    type: 'safe text',
  });

  const leaf = ({ operand, target, steps }: Assignment): Shape => {
    if (target) return safe(({ fullUrls }) => fullUrls.get(target));
    const fixed = operand.kind === 'constant' ? operand : guardedConstant(operand);
    if (fixed) return constant(fixed.value);
    const get = getter(operand);
    const code = steps.at(-1)?.type.code ?? '';
    const isTyped = operand.kind === 'field' || operand.producer?.call.type === 'handleValueOrDataAbsentReason';
    const type = BARE_TYPES.includes(code) ? 'bare' : code === 'string' && isTyped ? 'free text' : 'safe text';
    return { kind: 'variable', name: declare(({ place }) => get(place)), type };
  };

  /** An optional element is there when its first value is. In these records a Reference always is. */
  const conditionOf = (assignments: Assignment[]): string | undefined => {
    const first = assignments.find(({ operand }) => operand.kind !== 'constant');
    if (first?.section !== 'optionalFields' || assignments.some(({ target }) => target)) return undefined;
    const { guard = first.operand, isForEmpty = false } = guardedConstant(first.operand) ?? {};
    const get = getter(guard);
    return declare(({ place }) => isFilled(get(place)) !== isForEmpty || undefined);
  };

  const membersOf = (assignments: Assignment[], depth: number): Member[] =>
    [...groupBy(assignments, (assignment) => stepAt(assignment, depth).key)].map(([key, group]) => {
      const items = [...groupBy(group, (assignment) => stepAt(assignment, depth).index ?? 0).values()].map(
        (item): Shape =>
          item[0].steps.length === depth + 1 ? leaf(item[0]) : { kind: 'object', members: membersOf(item, depth + 1) },
      );
      const shape: Shape = stepAt(group[0], depth).element.repeats ? { kind: 'list', items } : (items[0] as Shape);
      // Below a resource and its backbones, an element's parts come and go together.
      const isOwn = group[0].steps.findIndex(({ type }) => type.code !== 'BackboneElement') === depth;
      return { key, shape, when: isOwn ? conditionOf(group) : undefined };
    });

  const written = resource.assignments.filter(({ path, operand }) => path !== 'id' && !isForUncleanRecords(operand));
  const body = object({ resourceType: constant(resource.type), id: safe(({ id }) => id) });
  body.members.push(...membersOf(inSpecificationOrder(resource.type, written), 0));
  const request = object({ method: constant('PUT'), url: safe(({ id }) => `${resource.type}/${id}`) });
  return { variables, shape: object({ fullUrl: safe(({ id }) => `urn:uuid:${id}`), resource: body, request }) };
}

export function mappingOf(program: Program): Mapping {
  const getter = valueCompiler(program);
  const resources = program.resources.map((resource) => {
    const { index, name, keyField, forEach, assignments } = resource;
    const id = assignments.find(({ path }) => path === 'id')?.operand;
    const [getKey, getList, getId] = [keyField, forEach, id].map((operand) => operand && getter(operand));
    const entry = { name: `r${index}`, repeats: Boolean(forEach), ...shapeEntry(resource, getter) };
    return { resource, entry, getKey, getList, getId, ending: nameEnding(name) };
  });
  const referred = new Set(program.resources.flatMap(({ assignments }) => assignments.map(({ target }) => target)));

  const viewOf = (record: PlainRecord): object => {
    const view: Record<string, object | undefined> = {};
    const root: Place = { record };
    const idOf = uuidsUnder(program.template.name, String(record._uuid));
    const fullUrls = new Map<ProgramResource, string>();
    for (const { resource, entry, getKey, getList, getId, ending } of resources) {
      const itemAt = (place: Place): object | undefined => {
        if (getKey && !isFilled(getKey(place))) return undefined;
        const { choice } = place;
        const id = String(getId?.(place) ?? idOf(choice ? nameEnding(resource.name, `=${choice}`) : ending));
        if (referred.has(resource)) fullUrls.set(resource, `urn:uuid:${id}`);
        const subject = { id, fullUrls, place };
        const item: Record<string, Value> = {};
        for (const [name, read] of entry.variables) item[name] = read(subject);
        return item;
      };
      const content = getList
        ? listOf(getList(root)).flatMap((choice) => itemAt({ record, choice: String(choice) }) ?? [])
        : itemAt(root);
      if (content) view[entry.name] = content;
    }
    return view;
  };
  return { entries: resources.map(({ entry }) => entry), viewOf };
}

/** Compiles a mapping, once, to a function from a view to a Bundle's text. */
export type Engine = (entries: EntryShape[]) => (view: object) => string | Promise<string>;
