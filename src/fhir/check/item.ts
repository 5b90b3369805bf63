import { remember } from '../../collections.js';
import { isPrimitive, isResourceType, type Member, membersOf, structureOf } from '../definitions.js';
import type { ElementDefinition, ElementType, Structure } from '../structure.js';

export type Json = Record<string, unknown>;

export const isJson = (value: unknown): value is Json =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

export const NONE: readonly never[] = [];
const NO_FIELDS: Json = Object.freeze({});
const ELEMENT: ElementType = { code: 'Element' };

/** One value in a resource, with its type and its place. */
export class Item {
  #path: string | undefined;

  constructor(
    /** Absent for a primitive that has only extensions. */
    readonly value: unknown,
    /** For a resource, its own type. */
    readonly type: ElementType,
    readonly parent?: Item,
    readonly member?: Member,
    readonly index?: number,
    /** A primitive's `_name` twin, which holds its id and extensions. */
    readonly extras?: unknown,
  ) {}

  get path(): string {
    if (!this.parent) return this.type.code;
    this.#path ??= `${this.parent.path}.${this.member?.key}${this.index === undefined ? '' : `[${this.index}]`}`;
    return this.#path;
  }

  /** The object that holds its children. */
  get fields(): Json {
    const holder = typeof this.value === 'object' ? this.value : this.extras;
    return isJson(holder) ? holder : NO_FIELDS;
  }

  get structure(): Structure {
    return structureOf(isPrimitive(this.type.code) ? ELEMENT : this.type);
  }

  get isResource(): boolean {
    return !this.member || this.member.type.code === 'Resource';
  }

  /** The resource that it is, or is part of. */
  get resource(): Item {
    return this.isResource || !this.parent ? this : this.parent.resource;
  }

  /** The same, or that resource's container if it is contained. */
  get rootResource(): Item {
    const { resource } = this;
    return resource.member?.key === 'contained' && resource.parent ? resource.parent : resource;
  }

  /** The values of an element, named without `[x]`. Malformed JSON gives what can be read of it. */
  get(name: string): readonly Item[] {
    const members = membersByName(this.structure).get(name);
    return members ? this.#collect(members) : NONE;
  }

  one(name: string): Item | undefined {
    return this.get(name)[0];
  }

  text(name: string): string | undefined {
    const value = this.fields[name];
    return typeof value === 'string' ? value : undefined;
  }

  children(): Item[] {
    return [...membersByName(this.structure).values()].flatMap((members) => this.#collect(members));
  }

  descendants(): Item[] {
    return this.children().flatMap((child) => [child, ...child.descendants()]);
  }

  #collect({ only, byKey }: NamedMembers): readonly Item[] {
    const { fields } = this;
    if (only) return this.#itemsOf(only, fields);
    for (const key in fields) {
      const slot = byKey.get(key);
      if (slot) return this.#itemsOf(slot, fields);
    }
    return NONE;
  }

  #itemsOf({ member, twinKey }: MemberKeys, fields: Json): readonly Item[] {
    const value = fields[member.key];
    const twin = twinKey === undefined ? undefined : fields[twinKey];
    if (value == null && twin == null) return NONE;
    if (!Array.isArray(value) && !Array.isArray(twin)) {
      const item = itemAt(this, member, value, undefined, twin);
      return item ? [item] : NONE;
    }
    const values: unknown[] = Array.isArray(value) ? value : [];
    const twins: readonly unknown[] = Array.isArray(twin) ? twin : NONE;
    const items: Item[] = [];
    for (let index = 0; index < values.length || index < twins.length; index++) {
      const item = itemAt(this, member, values[index], index, twins[index]);
      if (item) items.push(item);
    }
    return items;
  }
}

/** Nothing for a null, and for a resource of no known type. */
export function itemAt(parent: Item, member: Member, value: unknown, index?: number, twin?: unknown): Item | undefined {
  const type = member.type.code === 'Resource' ? resourceTypeOf(value) : member.type;
  if (!type || (value == null && twin == null)) return undefined;
  return new Item(value ?? undefined, type, parent, member, index, twin ?? undefined);
}

const resourceTypes = new Map<string, ElementType>();

export function resourceTypeOf(value: unknown): ElementType | undefined {
  const code = isJson(value) ? value.resourceType : undefined;
  return typeof code === 'string' && isResourceType(code) ? remember(resourceTypes, code, () => ({ code })) : undefined;
}

export const plainName = ({ name }: ElementDefinition): string => (name.endsWith('[x]') ? name.slice(0, -3) : name);

interface MemberKeys {
  member: Member;
  twinKey?: string;
}

interface NamedMembers {
  /** Absent for a choice. */
  only?: MemberKeys;
  byKey: Map<string, MemberKeys>;
}

const named = new Map<Structure, Map<string, NamedMembers>>();

function membersByName(structure: Structure): Map<string, NamedMembers> {
  return named.get(structure) ?? remember(named, structure, () => indexMembers(structure));
}

function indexMembers(structure: Structure): Map<string, NamedMembers> {
  const byName = new Map<string, NamedMembers>();
  for (const member of membersOf(structure).values()) {
    const slot = { member, twinKey: isPrimitive(member.type.code) ? `_${member.key}` : undefined };
    const only = member.element.types.length === 1 ? slot : undefined;
    const { byKey } = remember(byName, plainName(member.element), () => ({ only, byKey: new Map() }));
    byKey.set(member.key, slot).set(slot.twinKey ?? member.key, slot);
  }
  return byName;
}

const SUPERTYPES: Record<string, string> = {
  ...Object.fromEntries(['Age', 'Count', 'Distance', 'Duration'].map((type) => [type, 'Quantity'])),
  ...Object.fromEntries(['code', 'id', 'markdown'].map((type) => [type, 'string'])),
  ...Object.fromEntries(['url', 'canonical', 'oid', 'uuid'].map((type) => [type, 'uri'])),
  ...Object.fromEntries(['positiveInt', 'unsignedInt'].map((type) => [type, 'integer'])),
  ...Object.fromEntries(['Bundle', 'Binary', 'Parameters', 'DomainResource'].map((type) => [type, 'Resource'])),
};

/** The type, and all that it specialises. */
export function lineageOf(code: string): string[] {
  if (code === 'Resource' || code === 'Element') return [code];
  return [code, ...lineageOf(SUPERTYPES[code] ?? (isResourceType(code) ? 'DomainResource' : 'Element'))];
}
