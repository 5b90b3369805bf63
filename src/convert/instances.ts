import { deriveUuid, isUuid } from '../fhir/identifiers.js';
import { isBlank, textOf, type Value } from '../input/value.js';
import { statedConditionsOf } from '../template/conditions.js';
import type { ProgramResource } from '../template/program.js';
import { fieldsBehind, hasOwnList } from '../template/trace.js';
import { quote } from '../wording.js';
import { type Condition, compileCondition, keyParts } from './conditions.js';
import { compileOwnId, type Evaluation, Instance, isInside, Refusal, type Scope } from './evaluation.js';
import type { Leaf, LeafCompiler } from './leaves.js';
import type { OperandReader } from './operands.js';
import { type RepeatScopes, scopesOver } from './repeats.js';

const RELATIVE_REFERENCE = /^[A-Z][A-Za-z]+\/[A-Za-z0-9.-]{1,64}$/;
const NONE: readonly Instance[] = [];

const around = (from: Scope, instances: readonly Instance[]): Instance | undefined =>
  instances.find(({ scope }) => isInside(from, scope));

/** Chooses how many resources a definition gives for a record, and under which ids. */
export class InstanceFinder {
  private readonly index: number;
  private readonly isSingle: boolean;
  /** None may be blank. */
  private readonly keys: readonly Condition[];
  /** Those of them that the dictionary states. */
  private readonly stated: readonly OperandReader[];
  private readonly patches?: OperandReader;
  private readonly id?: Leaf;
  private readonly ownId: (scope: Scope) => string;
  private readonly list?: Condition;

  constructor(
    private readonly resource: ProgramResource,
    leaves: LeafCompiler,
    private readonly scopesOf: RepeatScopes,
  ) {
    const { index, keyField, patches, forEach, repeat, assignments } = resource;
    const id = assignments.find(({ path }) => path === 'id');
    this.index = index;
    this.keys = keyParts(keyField, resource).map((key) => compileCondition(key, resource, leaves.operands));
    this.stated = statedConditionsOf(resource).map((condition) => leaves.operands.source(condition));
    this.patches = patches && leaves.operands.source(patches);
    this.list = forEach && hasOwnList(resource) ? compileCondition(forEach, resource, leaves.operands) : undefined;
    this.isSingle = !this.list && repeat === undefined;
    this.id = id && leaves.compile(id, resource);
    this.ownId = compileOwnId(resource);
  }

  all(evaluation: Evaluation): readonly Instance[] {
    const { instances } = evaluation;
    instances[this.index] ??= this.isSingle ? this.findOne(evaluation.root) : this.findMany(evaluation);
    return instances[this.index] as readonly Instance[];
  }

  /** The instance that a reference in `from` means, unless it was skipped. */
  seenFrom(from: Scope): Instance | undefined {
    const instances = this.all(from.evaluation);
    return this.isSingle ? instances[0] : around(from, instances);
  }

  /** Whether a condition that the dictionary states keeps the resource from being made. */
  isRuledOut(scope: Scope): boolean {
    return this.stated.some((condition) => isBlank(condition.valueIn(scope)));
  }

  private findOne(root: Scope): readonly Instance[] {
    if (!this.isKept(root)) return NONE;
    // No literal, for the reason that `Instance` gives, and `Array.of` is slow.
    const one = new Array<Instance>(1);
    one[0] = this.instanceAt(root);
    return one;
  }

  private findMany(evaluation: Evaluation): readonly Instance[] {
    const { list } = this;
    const outer = this.scopesOf(this.resource.repeat, evaluation);
    const scopes = list ? outer.flatMap((scope) => scopesOver(list.valueIn(scope), scope)) : outer;
    return scopes.filter((scope) => this.isKept(scope)).map((scope) => this.instanceAt(scope));
  }

  private isKept(scope: Scope): boolean {
    const { keys, patches } = this;
    let isKept = true;
    // Each is read, for its warnings.
    for (let at = 0; at < keys.length; at++) if (isBlank(keys[at]?.valueIn(scope))) isKept = false;
    return isKept && !(patches && isBlank(patches.valueIn(scope)));
  }

  private instanceAt(scope: Scope): Instance {
    const given = this.id && textOf(this.id.readIn(scope)?.value);
    const id = given || this.ownId(scope);
    const uuid = !given || isUuid(id) ? id : deriveUuid(this.resource.type, id);
    return new Instance(scope, id, uuid, this.patches && this.patched(this.patches.valueIn(scope)));
  }

  private patched(value: Value): string {
    const text = textOf(value);
    if (RELATIVE_REFERENCE.test(text)) return text;
    const { name, patches, forEach } = this.resource;
    const [field] = fieldsBehind(patches ?? [], forEach);
    const message = `${quote(text)} is not a reference such as Condition/abc, so it cannot be patched.`;
    const place = { ...(field !== undefined && { field }), resource: name, path: 'patches' };
    throw new Refusal({ code: 'not-a-reference', message }, place);
  }
}
