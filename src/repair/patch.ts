import type { UniqueNames } from '../input/names.js';
import { isList, isObject, type Value } from '../input/value.js';
import { formatExpression, fromGenerated } from '../template/expression.js';
import type { Assignment, Call, ProgramResource, Section } from '../template/program.js';
import type { Logic, ResourceDefinition } from '../template/schema.js';

type FieldSection = Exclude<Section, 'dynamicReferences'>;
type Field = [key: string, value: Value];

/** Edits to one resource's definition. Whatever they do not touch keeps its spelling and its place. */
export class ResourcePatch {
  /** How many edits changed something. */
  edits = 0;
  #definition: ResourceDefinition;
  readonly #dropped = new Set<number>();

  constructor(
    private readonly resource: ProgramResource,
    private readonly names: UniqueNames,
  ) {
    this.#definition = resource.definition;
  }

  /** The resource's keyField, with the edits so far. */
  get keyField(): string | undefined {
    return this.#definition.keyField || undefined;
  }

  change(changes: Partial<ResourceDefinition>): void {
    const changed = { ...this.#definition, ...changes };
    if (JSON.stringify(changed) === JSON.stringify(this.#definition)) return;
    this.#definition = changed;
    this.edits++;
  }

  /** Replaces a whole string wherever the definition has it as a value. */
  rewrite(from: Value, to: Value): void {
    const visit = (value: Value): Value => {
      if (isList(value)) return value.map(visit);
      if (!isObject(value)) return value === from ? to : value;
      return Object.fromEntries(Object.entries(value).map(([key, inner]) => [key, visit(inner)]));
    };
    this.change(visit(this.#definition) as ResourceDefinition);
  }

  add(section: FieldSection, path: string, value: Value): void {
    this.change({ [section]: { ...this.#definition[section], [path]: value } });
  }

  /** Puts other fields, or none, in an assignment's place. Returns its value, unless an earlier edit took it away. */
  replace(assignment: Assignment, fields: (value: Value) => Field[]): Value {
    const { section, key, path } = assignment;
    if (section === 'dynamicReferences') return undefined;
    const entries = Object.entries(this.#definition[section] ?? {}).flatMap(([written, value]): Field[] =>
      written === key && (isList(value) || isObject(value)) ? this.#leavesOf(assignment) : [[written, value]],
    );
    const own = entries.find(([written]) => written === key) ?? entries.find(([written]) => written === path);
    if (!own) return undefined;
    this.change({
      [section]: Object.fromEntries(entries.flatMap((entry) => (entry === own ? fields(own[1]) : [entry]))),
    });
    return own[1];
  }

  /** Nested JSON as dotted paths, so that one of its values can be edited. */
  #leavesOf({ section, key }: Assignment): Field[] {
    return this.resource.assignments
      .filter((other) => other.section === section && other.key === key)
      .map(({ path, operand }) => [path, formatExpression(operand)]);
  }

  move(assignment: Assignment, section: FieldSection): void {
    const value = this.replace(assignment, () => []);
    if (value !== undefined) this.add(section, assignment.path, value);
  }

  /** A name that no generated value of the template has. */
  freshName(wanted: string): string {
    return this.names.claim(wanted.replace(/\W+/g, '_').replace(/^urn_uuid_/, ''));
  }

  addCall(logic: Logic): void {
    this.change({ extraLogics: [...(this.#definition.extraLogics ?? []), logic] });
  }

  /** Adds a call with one output, and returns that output's expression. */
  compute(type: string, input: Value[], wantedName: string): string {
    const name = this.freshName(wantedName);
    this.addCall({ type, input, output: [`[${name}]`] });
    return fromGenerated(name);
  }

  editCall(call: Call, changes: Partial<Logic>): void {
    const position = this.resource.calls.indexOf(call);
    this.change({
      extraLogics: this.#definition.extraLogics?.map((logic, at) =>
        at === position ? { ...logic, ...changes } : logic,
      ),
    });
  }

  /** Takes effect at the end, since findings name calls by their position. */
  dropCall(call: Call): void {
    this.#dropped.add(this.resource.calls.indexOf(call));
  }

  finish(): ResourceDefinition {
    const { extraLogics } = this.#definition;
    if (this.#dropped.size === 0) return this.#definition;
    return { ...this.#definition, extraLogics: extraLogics?.filter((_, at) => !this.#dropped.has(at)) };
  }
}
