import { groupBy, remember, sole, unique } from '../collections.js';
import { isAnyField } from '../diff/keys.js';
import { isItemLabel } from '../diff/lists.js';
import { canonical } from '../diff/meaning.js';
import { isIndex } from '../fhir/paths.js';
import { UniqueNames } from '../input/names.js';
import type { Value } from '../input/value.js';
import { formatExpression, fromGenerated } from '../template/expression.js';
import type { Call, Operand, ProgramResource } from '../template/program.js';
import { writtenRecordKeys } from '../template/record-key.js';
import type { Logic, ResourceDefinition, Template } from '../template/schema.js';
import { callsBehind, operandsOf, recordOperands } from '../template/trace.js';
import { membersOf, optionRows, type TemplatePiece } from './pieces.js';
import type { Parts } from './units.js';

/** Whose names and order count first. */
const PRECEDENCE = ['edited', 'generated', 'base'] as const;

/** The first order, with the members that only the others have, each after the one that it follows there. */
function weave(...orders: (readonly string[])[]): string[] {
  const woven: string[] = [];
  for (const order of orders) {
    let next = 0;
    for (const member of order) {
      const at = woven[next] === member ? next : woven.indexOf(member);
      if (at < 0) woven.splice(next++, 0, member);
      else next = at + 1;
    }
  }
  return woven;
}

type Container = Record<string, unknown>;

function setAt(root: Container, path: readonly string[], value: unknown, isList = (_: string): boolean => false): void {
  let node = root;
  for (const [depth, key] of path.entries()) {
    const next = path[depth + 1];
    const kept = Object.hasOwn(node, key) && typeof node[key] === 'object' ? node[key] : undefined;
    const inner = next === undefined ? value : (kept ?? (isList(next) ? [] : {}));
    // A field may be called __proto__.
    Object.defineProperty(node, key, { value: inner, enumerable: true, writable: true, configurable: true });
    node = inner as Container;
  }
}

function operandsIn(piece: TemplatePiece): Operand[] {
  if (piece.kind === 'element') return [piece.leaf.assignment.operand];
  if (piece.kind === 'condition') return piece.operands;
  if (piece.kind === 'call') return piece.call.inputs;
  return piece.kind === 'recordKey' ? piece.program.recordKeys.flat() : [];
}

/** Writes the template that the chosen pieces make. A resource that stays as it was edited keeps its very text. */
export function assemble(parts: Parts, chosen: readonly TemplatePiece[]): Template {
  return new Assembly(parts, chosen).template();
}

class Assembly {
  /** By the resource's identity; the template's own under undefined. */
  readonly #held: Map<string | undefined, TemplatePiece[]>;
  readonly #members: Map<string | undefined, TemplatePiece[]>;
  readonly #outputs = new Map<string, string[]>();
  readonly #versions: Map<string, ProgramResource[]>;
  readonly #chosen: Map<string, TemplatePiece>;

  constructor(
    private readonly parts: Parts,
    chosen: readonly TemplatePiece[],
  ) {
    const { programs, identities } = parts;
    this.#chosen = new Map(chosen.map((piece) => [piece.id, piece]));
    this.#versions = groupBy(
      PRECEDENCE.flatMap((side) => programs[side].resources),
      identities.of,
    );
    this.#held = groupBy(
      chosen.filter(({ kind }) => kind !== 'call' && kind !== 'member'),
      ({ holders }) => holders[0],
    );
    this.#members = groupBy(
      chosen.filter(({ kind }) => kind === 'member'),
      ({ holders }) => holders.at(-1),
    );
    this.#nameOutputs(this.#placeCalls());
  }

  #idOf(call: Call): string {
    return `call ${this.parts.identities.of(call)}`;
  }

  /** Each call that something reads, in its own resource, or in its first reader if that resource is gone. */
  #placeCalls(): Set<string> {
    const { programs, pieces } = this.parts;
    const placed = new Set<string>();
    const place = (call: Call, reader: string | undefined, version: TemplatePiece | undefined): void => {
      const id = this.#idOf(call);
      const piece = this.#chosen.get(id) ?? version;
      if (placed.has(id) || !piece) return;
      placed.add(id);
      const holder = [piece.holders[0], reader, ...this.#held.keys()].find((it) => it && this.#held.has(it));
      this.#held.get(holder)?.push(piece);
      need(piece, holder);
    };
    const need = (piece: TemplatePiece, reader: string | undefined): void => {
      for (const { call } of operandsIn(piece).flatMap(({ producer }) => producer ?? [])) {
        const versions = PRECEDENCE.map((side) => pieces[side].get(this.#idOf(call)));
        place(
          call,
          reader,
          versions.find((it) => it?.kind === 'call' && it.call === call),
        );
      }
    };
    for (const [holder, held] of this.#held) for (const piece of [...held]) need(piece, holder);
    // A call that was idle in the edited file is somebody's work too.
    const { resources } = programs.edited;
    const busy = new Set(callsBehind([...resources.flatMap(operandsOf), ...recordOperands(programs.edited)]));
    for (const call of resources.flatMap(({ calls }) => calls)) {
      if (!busy.has(call) && this.#held.has(this.parts.identities.of(call.owner))) place(call, undefined, undefined);
    }
    return placed;
  }

  /** With a name of its own for each value, no order of resources can give a reader another's. */
  #nameOutputs(placed: ReadonlySet<string>): void {
    const calls = PRECEDENCE.flatMap((side) => this.parts.programs[side].resources.flatMap(({ calls }) => calls));
    const names = new UniqueNames('_');
    for (const call of calls.filter((it) => placed.has(this.#idOf(it)))) {
      remember(this.#outputs, this.#idOf(call), () => call.outputs.map((name) => names.claim(name)));
    }
  }

  #write(operand: Operand): Value {
    const { producer } = operand;
    const name = producer && this.#outputs.get(this.#idOf(producer.call))?.[producer.position];
    return name === undefined ? formatExpression(operand) : fromGenerated(name);
  }

  #nameOf(resource: ProgramResource): string {
    return this.#chosen.get(`${this.parts.identities.of(resource)} key fullUrl`)?.resource?.name ?? resource.name;
  }

  template(): Template {
    const { programs, identities } = this.parts;
    const own: Container = {};
    const ignoredFields: string[] = [];
    for (const piece of this.#held.get(undefined) ?? []) {
      if (piece.kind === 'setting' && piece.path[0] === 'ignoredFields') ignoredFields.push(piece.path[1] ?? '');
      else if (piece.kind === 'setting') setAt(own, piece.path, piece.value);
      else if (piece.kind === 'condition') own[piece.key] = this.#write(piece.operands[0] as Operand);
      else if (piece.kind === 'recordKey') {
        const { template, recordKeys } = piece.program;
        const keys = recordKeys.map((parts) => parts.map((part) => this.#write(part)));
        own.recordKey = canonical(keys) === canonical(writtenRecordKeys(template)) ? template.recordKey : keys;
      }
    }
    if (ignoredFields.length > 0) own.ignoredFields = ignoredFields;
    const [edited = [], generated = [], base = []] = PRECEDENCE.map((side) =>
      programs[side].resources.map(identities.of),
    );
    const isAsGenerated =
      String(edited.filter((id) => base.includes(id))) === String(base.filter((id) => edited.includes(id)));
    const order = isAsGenerated ? weave(generated, edited, base) : weave(edited, generated, base);
    own.resources = order.filter((id) => this.#held.has(id)).map((id) => this.#resource(id));
    const keys = weave(...PRECEDENCE.map((side) => Object.keys(programs[side].template)));
    return Object.fromEntries(keys.filter((key) => Object.hasOwn(own, key)).map((key) => [key, own[key]])) as Template;
  }

  #resource(id: string): ResourceDefinition {
    const versions = this.#versions.get(id) ?? [];
    const { pieces } = this.parts;
    const order = weave(...PRECEDENCE.map((side) => this.#idsIn(pieces[side], id)));
    const held = (this.#held.get(id) ?? []).toSorted((a, b) => order.indexOf(a.id) - order.indexOf(b.id));
    const written: Container = {};
    const add = (key: string, item: unknown): void => setAt(written, [key], [...((written[key] ?? []) as []), item]);
    for (const piece of held) {
      if (piece.kind === 'key') setAt(written, [piece.key], piece.value);
      else if (piece.kind === 'condition') {
        const values = piece.operands.map((operand) => this.#write(operand));
        written[piece.key] = sole(values) ?? values;
      } else if (piece.kind === 'call') add('extraLogics', this.#logic(piece));
    }
    const indexed = this.#indexer(held, versions);
    for (const { assignment, segments } of held.flatMap((piece) => (piece.kind === 'element' ? piece.leaf : []))) {
      const { section, target, operand, problem } = assignment;
      const value = target && operand.kind === 'constant' ? this.#nameOf(target) : this.#write(operand);
      const path = problem ? segments : indexed(segments);
      if (section === 'dynamicReferences')
        add(section, { key: value, path: path.join('.').replace(/\.reference$/, '') });
      else setAt(written, [section, ...(section === 'references' ? path : [path.join('.')])], value, isIndex);
    }
    const original = versions.find((version) => this.#isStill(version, held));
    const keys = weave(...versions.map(({ definition }) => Object.keys(definition)), Object.keys(written));
    const rewritten = Object.fromEntries(
      keys.filter((key) => Object.hasOwn(written, key)).map((key) => [key, written[key]]),
    );
    // Without a fullUrl a resource is named by its place, which other resources may change.
    return original ? { ...original.definition, fullUrl: original.name } : (rewritten as ResourceDefinition);
  }

  readonly #ids = new Map<Map<string, TemplatePiece>, Map<string | undefined, TemplatePiece[]>>();

  #piecesIn(pieces: Map<string, TemplatePiece>, resource: string): TemplatePiece[] {
    return remember(this.#ids, pieces, () => groupBy(pieces.values(), ({ holders }) => holders[0])).get(resource) ?? [];
  }

  #idsIn(pieces: Map<string, TemplatePiece>, resource: string): string[] {
    return this.#piecesIn(pieces, resource).map(({ id }) => id);
  }

  /** Whether a version's text says exactly what was chosen, in the names that now hold. */
  #isStill(version: ProgramResource, held: readonly TemplatePiece[]): boolean {
    const { programs, pieces, identities } = this.parts;
    const side = PRECEDENCE.find((it) => programs[it].resources[version.index] === version) ?? 'base';
    const own = this.#piecesIn(pieces[side], identities.of(version));
    const all = [...held, ...held.flatMap(({ id }) => this.#members.get(id) ?? [])];
    const texts = new Map(all.map(({ id, text }) => [id, text]));
    return (
      own.length === texts.size &&
      own.every(({ id, text }) => texts.get(id) === text) &&
      own.flatMap(operandsIn).every((it) => !it.producer || this.#write(it) === formatExpression(it)) &&
      version.calls.every((call) => String(this.#outputs.get(this.#idOf(call))) === String(call.outputs)) &&
      version.assignments.every(({ target }) => !target || this.#nameOf(target) === target.name)
    );
  }

  #logic({ id, call }: TemplatePiece & { kind: 'call' }): Logic {
    const versions = PRECEDENCE.flatMap((side) => this.parts.pieces[side].get(id) ?? []);
    const order = weave(
      ...versions.map((it) => (it.kind === 'call' ? membersOf(it.call).map(({ name }) => name) : [])),
    );
    // A call that only a reader has kept alive comes as that reader knew it.
    const members = this.#chosen.has(id)
      ? (this.#members.get(id) ?? []).flatMap((it) => (it.kind === 'member' ? it.member : []))
      : membersOf(call);
    const membersAt = (position?: number): Value[] =>
      members
        .filter((member) => member.position === position)
        .sort((a, b) => order.indexOf(a.name) - order.indexOf(b.name))
        .map(({ value }) => value);
    const input = isAnyField(call)
      ? membersAt()
      : call.inputs.map((operand, position) => (optionRows(operand) ? membersAt(position) : this.#write(operand)));
    const written = call.owner.definition.extraLogics?.[call.owner.calls.indexOf(call)];
    const output = this.#outputs.get(id)?.map((name) => `[${name}]`);
    return { ...written, type: call.type, ...(input.length > 0 && { input }), output };
  }

  /** Turns the labels of items back into indexes without gaps. */
  #indexer(
    held: readonly TemplatePiece[],
    versions: readonly ProgramResource[],
  ): (segments: readonly string[]) => string[] {
    const paths = held.flatMap((piece) => (piece.kind === 'element' ? [piece.leaf.segments] : []));
    const orders = new Map<string, string[]>();
    const orderOf = (parent: readonly string[]): string[] => {
      const list = parent.join('.');
      return remember(orders, list, () => {
        const inside = paths.filter((path) => parent.every((segment, depth) => path[depth] === segment));
        const present = unique(inside.map((path) => path[parent.length] ?? ''));
        const chosen = held.find((piece) => piece.kind === 'order' && piece.list === list);
        const original = present.filter(isIndex).sort((a, b) => Number(a) - Number(b));
        const others = versions.map((version) => this.parts.identities.alignments.get(version)?.lists.get(list) ?? []);
        const woven = weave(chosen?.kind === 'order' ? chosen.labels : original, ...others);
        return woven.filter((label) => present.includes(label));
      });
    };
    return (segments) =>
      segments.map((segment, depth) =>
        isItemLabel(segment) ? String(orderOf(segments.slice(0, depth)).indexOf(segment)) : segment,
      );
  }
}
