import { remember, unique } from '../collections.js';
import type { Formula } from '../dictionary/formulas/formula.js';
import { inSpecificationOrder, type PathStep, pathsCollide, stepsOf } from '../fhir/paths.js';
import type { Coding } from '../fhir/structure.js';
import type { UniqueNames } from '../input/names.js';
import type { Value } from '../input/value.js';
import type { MappedField, PlannedResource } from '../plan/mapping.js';
import { fromField, fromGenerated, literal } from '../template/expression.js';
import type { Logic, ResourceDefinition } from '../template/schema.js';

type DraftSection = 'requiredFields' | 'optionalFields' | 'references';

export interface Slot {
  section: DraftSection;
  path: string;
  steps: readonly PathStep[];
  value: Value;
  /** The rows that take turns at it. */
  rows?: MappedField[];
}

/** One resource of a template, while it is being written. Values are expressions, so text goes through `literal`. */
export class Draft {
  readonly slots: Slot[] = [];
  /** The resource exists when none of these is empty. */
  readonly conditions: Value[] = [];
  /** Paths that have a value whenever the resource exists. */
  readonly certain = new Set<string>();
  /** Path → the reason that the dictionary gives when the element's answer stands for no value. */
  readonly reasons = new Map<string, Value>();
  /** The id of the Patient that it points to, where the Bundle holds none. */
  patientId?: Value;
  readonly dynamicReferences: { key: string; path: string }[] = [];
  forEach?: string;
  patches?: string;
  mergeWithExistingData?: boolean;
  readonly #logics: Logic[] = [];
  readonly #calls = new Map<string, string[]>();

  constructor(
    readonly plan: PlannedResource,
    private readonly names: UniqueNames,
  ) {}

  /** The start of the names of values that belong to the whole resource. */
  get stem(): string {
    return this.plan.name.replace('urn:uuid:', '').replaceAll('-', '_');
  }

  /** A draft of another type that starts with this one's calls, and none of its values. */
  recast(resourceType: string): Draft {
    const recast = new Draft({ ...this.plan, resourceType, fields: [] }, this.names);
    recast.#logics.push(...this.#logics);
    return recast;
  }

  /** The id that the resource gets, as a value. */
  ownId(): Value {
    return this.valueAt('id') ?? this.compute('generateUUID', [], `${this.stem}_id`);
  }

  /** What is empty when the resource is skipped; nothing when it never is. */
  key(): Value {
    const conditions = unique(this.conditions);
    return conditions.length > 1 ? this.compute('allNotEmpty', conditions, `${this.stem}_exists`) : conditions[0];
  }

  /** Adds a call, unless the same one is there, and returns the expressions of its outputs. */
  call<const Names extends readonly string[]>(
    type: string,
    input: Value[],
    outputs: Names,
  ): { [At in keyof Names]: string } {
    return remember(this.#calls, JSON.stringify([type, input]), () => {
      const names = outputs.map((name) => this.names.claim(name));
      this.#logics.push({ type, ...(input.length > 0 && { input }), output: names.map((name) => `[${name}]`) });
      return names.map(fromGenerated);
    }) as { [At in keyof Names]: string };
  }

  /** The calls that work a formula out. `read` gives what stands for a field. */
  formula(formula: Formula, output: string, read: (field: string) => Value = fromField): Value {
    if ('field' in formula) return read(formula.field);
    if ('constant' in formula)
      return typeof formula.constant === 'string' ? literal(formula.constant) : formula.constant;
    const inputs = formula.inputs.map((input) => this.formula(input, `${output}_part`, read));
    return this.compute(formula.call, inputs, output);
  }

  /** A call with one output. */
  compute(type: string, input: Value[], output: string): string {
    return this.call(type, input, [output])[0];
  }

  /** A value that is empty only when all of these are. */
  any(values: readonly Value[], output: string): Value {
    const distinct = unique(values);
    return distinct.length > 1 ? this.compute('firstNotEmpty', distinct, output) : distinct[0];
  }

  require(path: string, value: Value): void {
    this.#fill('requiredFields', path, value);
  }

  offer(path: string, value: Value): void {
    this.#fill('optionalFields', path, value);
  }

  refer(path: string, { plan }: Draft): void {
    this.#fill('references', `${path}.reference`, plan.name);
  }

  /** Writes a constant Coding. */
  code(path: string, { system, code, display }: Coding, section: 'require' | 'offer' = 'require'): void {
    for (const [part, text] of Object.entries({ system, code, display }))
      this[section](`${path}.${part}`, text && literal(text));
  }

  /** The first value for an element stands, so the dictionary's rows go before any pattern. */
  #fill(section: DraftSection, path: string, value: Value): void {
    if (value === undefined) return;
    const steps = stepsOf(this.plan.resourceType, path);
    if (this.slots.some((slot) => pathsCollide(slot.steps, steps))) return;
    this.slots.push({ section, path, steps, value });
  }

  replace(path: string, value: Value): void {
    const slot = this.slots.find((other) => other.path === path);
    if (slot) slot.value = value;
  }

  /** Takes away all that a top-level element holds. */
  remove(key: string): void {
    this.take(({ steps }) => steps[0]?.key === key);
  }

  /** Takes slots away, and gives them. */
  take(isTaken: (slot: Slot) => boolean): Slot[] {
    const taken = this.slots.filter(isTaken);
    this.slots.splice(0, Infinity, ...this.slots.filter((slot) => !taken.includes(slot)));
    return taken;
  }

  valueAt(path: string): Value {
    return this.slots.find((slot) => slot.path === path)?.value;
  }

  /** Whether a top-level element has a value, in any of its types. */
  has(key: string): boolean {
    const [step] = stepsOf(this.plan.resourceType, key);
    return this.slots.some(({ steps }) => steps[0]?.element === step?.element);
  }

  /** The first index of a list that neither a value nor a planned field takes. */
  freeIndex(list: string, except?: string): number {
    const paths = [...this.slots, ...this.plan.fields.filter(({ path }) => path !== except)].map(
      ({ path }) => `${path}.`,
    );
    let index = 0;
    while (paths.some((path) => path.startsWith(`${list}.${index}.`))) index++;
    return index;
  }

  finish(): ResourceDefinition {
    const { resourceType, name, repeat } = this.plan;
    const list = repeat === undefined ? undefined : fromField(repeat);
    const key = this.key();
    const slots = inSpecificationOrder(resourceType, this.slots);
    const filled = <T>(items: T[]): T[] | undefined => (items.length > 0 ? items : undefined);
    const section = (wanted: DraftSection): Record<string, Value> | undefined => {
      const entries = filled(slots.filter((slot) => slot.section === wanted));
      return (
        entries &&
        Object.fromEntries(
          entries.map(({ path, steps, value }) => (wanted === 'references' ? nested(steps, value) : [path, value])),
        )
      );
    };
    return {
      resourceType,
      fullUrl: name,
      forEach: list && this.forEach ? [list, this.forEach] : (this.forEach ?? list),
      keyField: key as string | undefined,
      patches: this.patches,
      mergeWithExistingData: this.mergeWithExistingData,
      joinsRecords: this.plan.panelKey && true,
      extraLogics: filled(this.#logics),
      requiredFields: section('requiredFields'),
      optionalFields: section('optionalFields'),
      references: section('references'),
      dynamicReferences: filled(this.dynamicReferences),
    };
  }
}

/** A reference is written as the piece of JSON that it becomes. */
function nested(steps: readonly PathStep[], value: Value): [key: string, json: Value] {
  const [first, ...rest] = steps as [PathStep, ...PathStep[]];
  const inner = rest.length === 0 ? value : Object.fromEntries([nested(rest, value)]);
  return [first.key, first.element.repeats ? [inner] : inner];
}
