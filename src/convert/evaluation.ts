import { type NameEnding, nameEnding, uuidsUnder } from '../fhir/identifiers.js';
import { type Finding, type Place, type Problem, warning } from '../finding.js';
import type { SourceRecord } from '../input/record.js';
import type { Value } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';

/** Ends the conversion of one record. */
export class Refusal extends Error {
  constructor(
    readonly problem: Problem,
    readonly place: Place = {},
  ) {
    super(problem.message);
  }
}

/** How long an evaluation's lists are from the start. They grow when needed, but growing takes time. */
export interface Room {
  resources: number;
  slots: number;
  fragments: number;
}

/** The state of one record's conversion. Calls run when their output is first needed, and only once. */
export class Evaluation {
  readonly findings: Finding[] = [];
  /** The scope outside any `forEach`. */
  readonly root: Scope;
  /** By the index of the resource. */
  readonly instances: (readonly Instance[] | undefined)[];
  /** The scopes of each repeat's items. */
  readonly repeats = new Map<string, Scope[]>();
  /** How often it was warned, also of what it had said already. */
  complaints = 0;
  /** The resource whose text is being written. Alike resources share their writers, which name this one in a finding. */
  writing: ProgramResource | undefined = undefined;
  /** Which of the template's keys names the record, once that is known. */
  keyIndex = -1;
  readonly #said = new Set<string>();
  #key?: string;
  #isFindingKey = false;
  #idOf?: (ending: NameEnding) => string;

  constructor(
    readonly templateName: string,
    readonly record: SourceRecord,
    private readonly findKey: (evaluation: Evaluation) => string,
    { resources, slots, fragments }: Room,
    outputs: Value[] = new Array(slots),
  ) {
    this.instances = new Array(resources);
    this.root = { evaluation: this, outputs, fragments: new Array(fragments) };
  }

  get key(): string {
    if (this.#key !== undefined) return this.#key;
    if (this.#isFindingKey) {
      throw new Refusal({ code: 'circular-value', message: 'recordKey needs a value that derives from recordKey.' });
    }
    this.#isFindingKey = true;
    this.#key = this.findKey(this);
    return this.#key;
  }

  /** The UUID whose name is the template's, the record's key, and then `ending`. */
  idOf(ending: NameEnding): string {
    this.#idOf ??= uuidsUnder(this.templateName, this.key);
    return this.#idOf(ending);
  }

  /** One field may feed many resources; what is wrong with it is said once. */
  warn(problem: Problem, place: Place, scope?: Scope): void {
    this.complaints++;
    const item = place.field === undefined ? undefined : itemWith(scope, place.field)?.position;
    const saying = `${place.field ?? place.resource} ${item} ${problem.message}`;
    if (!this.#said.has(saying)) this.findings.push(warning(problem, item === undefined ? place : { ...place, item }));
    this.#said.add(saying);
  }

  /** Takes back what was said of a field, for a verdict that knows more. */
  withdraw(code: string, field: string): void {
    const kept = this.findings.filter((finding) => finding.code !== code || finding.field !== field);
    this.findings.splice(0, Infinity, ...kept);
  }

  hasWarnedOf(field: string): boolean {
    return this.findings.some((finding) => finding.field === field);
  }
}

export interface ListItem {
  /** Tells the item from its siblings, and is part of its resource's id. */
  key: string;
  /** What `[each/…]` reads. */
  fields: SourceRecord;
  /** In a repeat: the same under their whole path, as a plain field reads them. */
  whole?: SourceRecord;
  /** In a repeat: its position, from 1, after those of the items around it. */
  position?: string;
}

export interface Scope {
  evaluation: Evaluation;
  item?: ListItem;
  outer?: Scope;
  /** The repeat of which this is an item. */
  repeat?: string;
  /** From a call's slot onwards: whether it has run, and then each of its outputs. */
  outputs: Value[];
  /** The text of each fragment that a resource has written here. */
  fragments: (string | undefined)[];
}

function itemWith(scope: Scope | undefined, field: string): ListItem | undefined {
  for (let at = scope; at?.item; at = at.outer) if (at.item.whole?.has(field)) return at.item;
  return undefined;
}

/** A field of the nearest repeat item that has it, or else of the record. */
export function fieldIn(scope: Scope, field: string): Value {
  return ((scope.item && itemWith(scope, field)?.whole) || scope.evaluation.record).get(field);
}

/** Whether a scope is at the item of `outer`, or at one inside it. */
export function isInside(scope: Scope | undefined, outer: Scope): boolean {
  return !outer.item || (scope !== undefined && (scope.item?.key === outer.item.key || isInside(scope.outer, outer)));
}

/**
 * One resource of a Bundle. What leads to all of a record's state is never made by a literal: V8 may conclude from the
 * first record that a literal's objects live long, keep every record until a full collection, and so halve the speed.
 */
export class Instance {
  constructor(
    readonly scope: Scope,
    readonly id: string,
    /** That of its `fullUrl`. */
    readonly uuid: string,
    readonly patches: string | undefined,
  ) {}

  get read(): (field: string) => Value {
    return fieldIn.bind(undefined, this.scope);
  }
}

/** The id that follows from template, record and resource. `ordinal` tells several ids of one resource apart. */
export function compileOwnId({ name }: ProgramResource, ordinal = 0): (scope: Scope) => string {
  const endingAt = (item: string): NameEnding =>
    ordinal > 0 ? nameEnding(name, item, String(ordinal)) : nameEnding(name, item);
  const outsideItems = ordinal > 0 ? endingAt('') : nameEnding(name);
  return ({ evaluation, item }) => evaluation.idOf(item ? endingAt(item.key) : outsideItems);
}
