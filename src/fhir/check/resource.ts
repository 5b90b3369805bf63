import { error, type Finding, messageOf, type Problem, warning } from '../../finding.js';
import { didYouMean } from '../../input/names.js';
import { listSome, quote } from '../../wording.js';
import {
  isPrimitive,
  isResourceType,
  type Member,
  membersOf,
  requiredConcepts,
  structureAt,
  structureOf,
} from '../definitions.js';
import { memberOf, valuesAt } from '../paths.js';
import type { Coding, ElementDefinition, Invariant, Structure } from '../structure.js';
import { holds, type InvariantScope } from './invariants.js';
import { primitiveFault } from './primitives.js';

type Node = Record<string, unknown>;

export interface LocatedReference {
  path: string;
  reference: string;
  /** The resource types that it may point to; absent for any. */
  targets?: string[];
}

export interface ResourceCheck {
  /** Each with the FHIRPath of its element. */
  findings: Finding[];
  /** What the walk passed, for checks that look beyond one resource's structure. */
  references: LocatedReference[];
  codings: (Coding & { path: string })[];
}

const isNode = (value: unknown): value is Node => typeof value === 'object' && value !== null && !Array.isArray(value);

/** Checks parsed JSON against the R4 definition of its resource type. */
export function checkResource(resource: unknown): ResourceCheck {
  const walker = new Walker();
  walker.resource(resource);
  return walker.result;
}

class Walker {
  readonly result: ResourceCheck = { findings: [], references: [], codings: [] };

  resource(resource: unknown, at?: string, container?: object): void {
    const type = isNode(resource) ? resource.resourceType : undefined;
    if (!isNode(resource) || typeof type !== 'string' || !isResourceType(type)) {
      this.#fail(at ?? 'Resource', 'unknown-resource-type', `${quote(String(type))} is not an R4 resource type.`);
      return;
    }
    this.#object(resource, structureAt(type), at ?? type, { resource, rootResource: container ?? resource });
  }

  #object(node: Node, structure: Structure, path: string, scope: InvariantScope): void {
    const before = this.result.findings.length;
    const present = new Map<ElementDefinition, string>();
    for (const key of Object.keys(node)) {
      if (key === 'resourceType' && node === scope.resource) continue;
      const member = memberOf(structure, key);
      if (!member) {
        const fix = didYouMean(key, [...membersOf(structure).keys()]);
        this.#fail(`${path}.${key}`, 'unknown-element', `${structure.path} has no element ${quote(key)}.`, fix);
        continue;
      }
      const name = key.replace(/^_/, '');
      const rival = present.get(member.element) ?? name;
      if (rival !== name) this.#fail(`${path}.${key}`, 'two-choices', `${rival} and ${name} cannot both be present.`);
      present.set(member.element, name);
      this.#member(node, member, structure, `${path}.${key}`, scope);
    }
    const isWellFormed = this.result.findings.length === before;
    for (const element of structure.elements) {
      if (!element.required || present.has(element)) continue;
      this.#fail(`${path}.${element.name}`, 'missing-element', `${structure.path}.${element.name} is required.`);
    }
    // The engine assumes well-formed JSON, and a second finding for the same fault helps nobody.
    if (isWellFormed) this.#invariants(structure.invariants, node, structure.path, path, scope);
  }

  #member(parent: Node, member: Member, owner: Structure, path: string, scope: InvariantScope): void {
    const { key, element } = member;
    const value = parent[key];
    if (Array.isArray(value) !== Boolean(element.repeats)) {
      this.#fail(path, 'wrong-cardinality', element.repeats ? 'This must be a list.' : 'This must not be a list.');
    } else if (!Array.isArray(value)) {
      this.#value(value, member, owner, path, scope);
    } else if (value.length === 0) {
      this.#fail(path, 'empty-element', 'A list must not be empty.');
    } else {
      // In a list of primitives, null holds the place of an item that has only extensions, and the reverse.
      const twin = parent[key.startsWith('_') ? key.slice(1) : `_${key}`];
      for (const [index, item] of value.entries()) {
        if (item === null && Array.isArray(twin) && twin[index] != null) continue;
        this.#value(item, member, owner, `${path}[${index}]`, scope);
      }
    }
  }

  #value(value: unknown, member: Member, owner: Structure, path: string, scope: InvariantScope): void {
    const { key, element, type } = member;
    const before = this.result.findings.length;
    if (value === null || value === '' || (isNode(value) && !key.startsWith('_') && holdsOnlyId(value))) {
      this.#fail(path, 'empty-element', 'An element must have a value or children (ele-1).');
    } else if (isPrimitive(type.code)) {
      const fault = primitiveFault(value, type.code);
      if (fault) this.#fail(path, 'invalid-value', fault);
    } else if (!isNode(value)) {
      this.#fail(path, 'invalid-value', `A ${type.code} must be a JSON object.`);
    } else if (Object.keys(value).length === 0) {
      this.#fail(path, 'empty-element', 'An element must have a value or children (ele-1).');
    } else if (type.code === 'Resource') {
      this.resource(value, path, key === 'contained' ? scope.rootResource : undefined);
    } else {
      this.#object(value, structureOf(type), path, scope);
      this.#collect(value, member, path);
    }
    if (key.startsWith('_') || this.result.findings.length > before) return;
    const unbound = bindingProblem(value, member);
    if (unbound) this.result.findings.push(error(unbound, { path }));
    if (!element.invariants) return;
    // The engine cannot start from a bare number, so the value is reached through a parent that holds only it.
    const fromParent = element.invariants.map((rule) => ({
      ...rule,
      expression: `\`${key}\`.select(${rule.expression})`,
    }));
    this.#invariants(fromParent, { [key]: value }, owner.path, path, scope);
  }

  #collect({ reference, system, code, display }: Node, { type }: Member, path: string): void {
    if (type.code === 'Reference' && typeof reference === 'string') {
      this.result.references.push({ path, reference, targets: type.targets });
    } else if (typeof system === 'string' && typeof code === 'string') {
      this.result.codings.push({ path, system, code, display: typeof display === 'string' ? display : undefined });
    }
  }

  #invariants(invariants: Invariant[], node: unknown, base: string, path: string, scope: InvariantScope): void {
    for (const invariant of invariants) {
      const { key, human } = invariant;
      try {
        if (!holds(invariant, node, base, scope))
          this.#fail(path, 'invariant', `${human.replace(/\.$/, '')} (${key}).`);
      } catch (thrown) {
        const message = `Rule ${key} could not be checked: ${messageOf(thrown)}`;
        this.result.findings.push(warning({ code: 'invariant-unchecked', message }, { path }));
      }
    }
  }

  #fail(path: string, code: string, message: string, fix?: string): void {
    this.result.findings.push(error({ code, message, fix }, { path }));
  }
}

function holdsOnlyId(node: Node): boolean {
  return Object.keys(node).every((key) => key === 'id');
}

/** Checks a code, Coding or CodeableConcept against its element's required binding. */
export function bindingProblem(value: unknown, { element, type }: Member): Problem | undefined {
  const concepts = requiredConcepts(element);
  if (!concepts) return undefined;
  const codings = (type.code === 'CodeableConcept' ? valuesAt(value, 'coding') : [value]) as (Coding | string)[];
  const matches = (given: Coding | string): boolean =>
    concepts.some(({ system, code }) =>
      typeof given === 'string' ? given === code : given.code === code && given.system === system,
    );
  if (codings.some(matches)) return undefined;
  const given = codings.map((coding) => quote(typeof coding === 'string' ? coding : String(coding.code)));
  return {
    code: 'code-not-allowed',
    message: `${element.name} needs a code of ${element.binding?.valueSet}, and has ${given.join(', ') || 'none'}.`,
    fix: `Use one of: ${listSome(
      concepts.map(({ code }) => code),
      12,
    )}.`,
  };
}
