/** The walk of a resource against R4's own definitions. It also gathers what the later checks need. */
import { remember } from '../../collections.js';
import { didYouMean } from '../../input/names.js';
import { quote } from '../../wording.js';
import { isChoice, isPrimitive, type Member, membersOf, structureOf } from '../definitions.js';
import type { ElementDefinition, Invariant, Structure } from '../structure.js';
import { checkRequiredBinding } from './bindings.js';
import { DATA_TYPE_RULES } from './data-types.js';
import { checkInvariants, concernsOnlyContained } from './invariants.js';
import { Item, isJson, itemAt, type Json, NONE, resourceTypeOf } from './item.js';
import { digitsAt } from './json.js';
import { type PrimitiveTest, primitiveTest } from './primitives.js';
import type { Run } from './run.js';

/** A member, with all that can be worked out before a value is seen. */
interface CheckedMember {
  member: Member;
  twinKey: string;
  /** For a primitive. */
  test?: PrimitiveTest;
  isInteger: boolean;
  isChoice: boolean;
  requiredValueSet?: string;
  rule?: (item: Item, run: Run) => void;
  shape?: Shape;
}

interface Shape {
  structure: Structure;
  /** A primitive is here under its own key and its twin's. */
  slots: Map<string, CheckedMember>;
  required: ElementDefinition[];
  invariants: Invariant[];
}

const shapes = new Map<Structure, Shape>();
const VALUE_SETS = 'http://hl7.org/fhir/ValueSet/';
const EMPTY = 'An element must have a value or children (ele-1).';

/** R4 prefers some languages, and at most allows any that BCP 47 can name. */
function requiredValueSetOf({ element: { binding }, type }: Member): string | undefined {
  if (binding?.strength === 'required') return binding.valueSet;
  return type.code === 'code' && binding?.valueSet === `${VALUE_SETS}languages`
    ? `${VALUE_SETS}all-languages`
    : undefined;
}

function shapeOf(structure: Structure): Shape {
  return remember(shapes, structure, () => {
    const slots = new Map<string, CheckedMember>();
    for (const member of membersOf(structure).values()) {
      const { key, element, type } = member;
      const slot: CheckedMember = {
        member,
        twinKey: `_${key}`,
        test: isPrimitive(type.code) ? primitiveTest(type.code) : undefined,
        isInteger: /^integer$|Int$/.test(type.code),
        isChoice: isChoice(element),
        requiredValueSet: requiredValueSetOf(member),
        rule: DATA_TYPE_RULES[type.code],
        shape: undefined,
      };
      slots.set(key, slot);
      if (slot.test) slots.set(slot.twinKey, slot);
    }
    const required = structure.elements.filter((element) => element.required);
    return {
      structure,
      slots,
      required,
      invariants: structure.invariants.filter((one) => !concernsOnlyContained(one)),
    };
  });
}

/** Walks parsed JSON, and gives its root if that is a resource. */
export function checkStructure(json: unknown, run: Run): Item | undefined {
  const type = resourceTypeOf(json);
  const root = type && new Item(json, type);
  const walker = new Walker(run);
  if (root) walker.resource(root);
  else walker.unknownResource(json, 'Resource');
  return root;
}

class Walker {
  /** Faults of form in the current resource. Invariants assume there are none, and would only repeat them. */
  #malformed = 0;

  constructor(private readonly run: Run) {}

  resource(item: Item): void {
    const outside = this.#malformed;
    this.#object(item, shapeOf(item.structure), item.fields);
    this.run.document.resources.push(item);
    this.#malformed = outside;
  }

  unknownResource(json: unknown, path: string): void {
    const type = isJson(json) ? json.resourceType : undefined;
    const message =
      typeof type === 'string'
        ? `${quote(type)} is not an R4 resource type.`
        : 'A resource must be a JSON object with a resourceType.';
    this.run.fail(path, 'unknown-resource-type', message);
  }

  #object(item: Item, shape: Shape, fields: Json): void {
    const before = this.#malformed;
    let required = 0;
    let choices: CheckedMember[] | undefined;
    for (const key in fields) {
      const slot = shape.slots.get(key);
      if (!slot) {
        if (key !== 'resourceType' || !item.isResource) this.#unknownElement(item, shape, key);
        continue;
      }
      const { member } = slot;
      if (fields[key] === undefined || (key !== member.key && fields[member.key] !== undefined)) continue;
      if (slot.isChoice) {
        const rival = choices?.find((other) => other.member.element === member.element)?.member.key;
        if (rival) this.#fail(`${item.path}.${key}`, 'two-choices', `${rival} and ${key} cannot both be present.`);
        choices = choices ? [...choices, slot] : [slot];
      }
      if (member.element.required) required++;
      this.#member(item, slot, fields);
    }
    if (required !== shape.required.length || this.#malformed > before) this.#missingElements(item, shape, fields);
    if (typeof fields.id === 'string') this.run.document.anchors.push({ item, name: fields.id });
    if (this.#malformed > before) return;
    checkInvariants(fields.contained === undefined ? shape.invariants : shape.structure.invariants, item, this.run);
  }

  #unknownElement({ path }: Item, { structure }: Shape, key: string): void {
    const fix = didYouMean(key, [...membersOf(structure).keys()]);
    this.run.fail(`${path}.${key}`, 'unknown-element', `${structure.path} has no element ${quote(key)}.`, fix);
  }

  #missingElements({ path }: Item, { structure, slots, required }: Shape, fields: Json): void {
    const keys = Object.keys(fields).filter((key) => fields[key] !== undefined);
    for (const element of required) {
      if (keys.some((key) => slots.get(key)?.member.element === element)) continue;
      this.run.fail(`${path}.${element.name}`, 'missing-element', `${structure.path}.${element.name} is required.`);
    }
  }

  #member(parent: Item, slot: CheckedMember, fields: Json): void {
    const { key, element } = slot.member;
    const value = fields[key];
    const twin = slot.test && fields[slot.twinKey];
    if (value !== undefined && !this.#hasForm(value, element, parent, key)) return;
    if (twin !== undefined && !this.#hasForm(twin, element, parent, slot.twinKey)) return;
    if (!element.repeats) {
      this.#value(parent, slot, value, undefined, twin);
      return;
    }
    // In a list of primitives, null holds the place of an item that has only extensions, and the reverse.
    const values = (value ?? NONE) as readonly unknown[];
    const twins = (twin ?? NONE) as readonly unknown[];
    for (let index = 0; index < values.length || index < twins.length; index++) {
      this.#value(parent, slot, values[index], index, twins[index]);
    }
  }

  #hasForm(value: unknown, { repeats = undefined }: ElementDefinition, parent: Item, key: string): boolean {
    const isList = Array.isArray(value);
    if (isList ? repeats && value.length > 0 : !repeats && value !== null) return true;
    const path = `${parent.path}.${key}`;
    if (isList && repeats) this.#fail(path, 'empty-element', 'A list must not be empty.');
    else if (value === null) this.#fail(path, 'empty-element', EMPTY);
    else this.#fail(path, 'wrong-cardinality', repeats ? 'This must be a list.' : 'This must not be a list.');
    return false;
  }

  #value(parent: Item, slot: CheckedMember, value: unknown, index: number | undefined, twin: unknown): void {
    const { member, test, rule, requiredValueSet } = slot;
    const { invariants } = member.element;
    // Most values are plain primitives that are right, and need no Item.
    const isPlain = test && twin === undefined && !rule && !requiredValueSet && !invariants && !slot.isInteger;
    if (isPlain && test(value) === undefined) return;

    const item = itemAt(parent, member, value, index, twin);
    const before = this.#malformed;
    if (!item) {
      const { path } = new Item(value, member.type, parent, member, index);
      if (value == null) this.#fail(path, 'empty-element', EMPTY);
      else this.unknownResource(value, path);
      return;
    }
    if (test) this.#primitive(item, slot, test);
    else if (member.type.code === 'Resource') this.resource(item);
    else this.#complex(item, slot);
    if (this.#malformed > before) return;
    rule?.(item, this.run);
    if (requiredValueSet) checkRequiredBinding(item, requiredValueSet, this.run);
    if (invariants) checkInvariants(invariants, item, this.run);
  }

  #primitive(item: Item, { member, twinKey, isInteger }: CheckedMember, test: PrimitiveTest): void {
    const { value, extras, parent } = item;
    const digits = isInteger ? digitsAt(parent?.fields, member.key) : undefined;
    const fault = digits ? `${digits} is not a valid ${member.type.code}.` : value !== undefined && test(value);
    if (value === '' || (value === undefined && isJson(extras) && holdsOnlyId(extras))) {
      this.#fail(item.path, 'empty-element', EMPTY);
    } else if (fault) {
      this.#fail(item.path, 'invalid-value', fault);
    } else if (extras !== undefined && (!isJson(extras) || Object.keys(extras).length === 0)) {
      this.#fail(item.path, 'invalid-value', `${twinKey} must be a JSON object with an id or extensions.`);
    } else if (extras !== undefined) {
      this.#object(item, shapeOf(item.structure), extras);
    }
  }

  #complex(item: Item, slot: CheckedMember): void {
    const { value, type } = item;
    if (value === '' || (isJson(value) && holdsOnlyId(value))) {
      this.#fail(item.path, 'empty-element', EMPTY);
    } else if (isJson(value)) {
      slot.shape ??= shapeOf(structureOf(type));
      this.#object(item, slot.shape, value);
    } else {
      this.#fail(item.path, 'invalid-value', `A ${type.code} must be a JSON object.`);
    }
  }

  #fail(path: string, code: string, message: string): void {
    this.#malformed++;
    this.run.fail(path, code, message);
  }
}

function holdsOnlyId(fields: Json): boolean {
  for (const key in fields) if (key !== 'id') return false;
  return true;
}
