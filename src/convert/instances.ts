import { deriveUuid, isUuid } from '../fhir/identifiers.js';
import { isBlank, textOf, type Value } from '../input/value.js';
import type { ProgramResource } from '../template/program.js';
import { fieldsBehind, hasOwnList } from '../template/trace.js';
import { quote } from '../wording.js';
import { compileOwnId, type Evaluation, Instance, isInside, Refusal, type Scope } from './evaluation.js';
import type { Leaf, LeafCompiler } from './leaves.js';
import type { Source } from './operands.js';
import { type RepeatScopes, scopesOver } from './repeats.js';

const RELATIVE_REFERENCE = /^[A-Z][A-Za-z]+\/[A-Za-z0-9.-]{1,64}$/;
const NONE: readonly Instance[] = [];

/** Chooses how many resources a definition gives for a record, and under which ids. */
export class InstanceFinder {
  private readonly index: number;
  private readonly isSingle: boolean;
  private readonly key?: Source;
  private readonly patches?: Source;
  private readonly id?: Leaf;
  private readonly ownId: (scope: Scope) => string;
  private readonly list?: Source;

  constructor(
    private readonly resource: ProgramResource,
    leaves: LeafCompiler,
    private readonly scopesOf: RepeatScopes,
  ) {
    const { index, keyField, patches, forEach, repeat, assignments } = resource;
    const id = assignments.find(({ path }) => path === 'id');
    this.index = index;
    this.key = keyField && leaves.operands.source(keyField);
    this.patches = patches && leaves.operands.source(patches);
    this.list = forEach && hasOwnList(resource) ? leaves.operands.source(forEach) : undefined;
    this.isSingle = !this.list && repeat === undefined;
    this.id = id && leaves.compile(id, resource);
    this.ownId = compileOwnId(resource);
  }

  all(evaluation: Evaluation): readonly Instance[] {
    const instances = evaluation.instances[this.index] ?? this.find(evaluation);
    evaluation.instances[this.index] = instances;
    return instances;
  }

  /** The instance that a reference in `from` means, unless it was skipped. */
  seenFrom(from: Scope): Instance | undefined {
    const instances = this.all(from.evaluation);
    return this.isSingle ? instances[0] : instances.find(({ scope }) => isInside(from, scope));
  }

  private find(evaluation: Evaluation): readonly Instance[] {
    const { root } = evaluation;
    if (this.isSingle) return this.isKept(root) ? Array.of(this.instanceAt(root)) : NONE;
    const { list } = this;
    const outer = this.scopesOf(this.resource.repeat, evaluation);
    const scopes = list ? outer.flatMap((scope) => scopesOver(list.valueIn(scope), scope)) : outer;
    return scopes.filter((scope) => this.isKept(scope)).map((scope) => this.instanceAt(scope));
  }

  private isKept(scope: Scope): boolean {
    const { key, patches } = this;
    return !(key && isBlank(key.valueIn(scope))) && !(patches && isBlank(patches.valueIn(scope)));
  }

  private instanceAt(scope: Scope): Instance {
    const given = this.id && textOf(this.id.readIn(scope)?.value);
    const id = given || this.ownId(scope);
    const fullUrl = `urn:uuid:${!given || isUuid(id) ? id : deriveUuid(this.resource.type, id)}`;
    return new Instance(scope, id, fullUrl, this.patches && this.patched(this.patches.valueIn(scope)));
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
