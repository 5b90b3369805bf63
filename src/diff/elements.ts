import { groupBy, unique } from '../collections.js';
import { isChoice, isQuantity } from '../fhir/definitions.js';
import { withoutIndexes } from '../fhir/paths.js';
import { isBlank } from '../input/value.js';
import { readConstant } from '../template/constants.js';
import type { Assignment, Program, ProgramResource } from '../template/program.js';
import { callsBehind, fieldsBehind } from '../template/trace.js';
import { listSome } from '../wording.js';
import { type Difference, fieldSite, keySite, renaming } from './change.js';
import type { Comparison } from './comparison.js';
import { alignLists, isReordered, type LabelledLeaf, leavesOf } from './lists.js';
import { canonical, ordinalOf } from './meaning.js';
import { codeChange, fromTo, showOperand } from './phrases.js';
import { codeLabel, codingAt, conceptPath, shortName, unitAt } from './subjects.js';

/** Elements that are for people to read, or say where a resource came from. */
const INCIDENTAL = /^meta\.|(^|\.)(display|text|title|unit)$/;

/** One element in both versions. It may be missing from either. */
interface ElementPair {
  /** The same for both versions. */
  segments: string[];
  before?: Assignment;
  after?: Assignment;
}

interface ResourcePair {
  before: ProgramResource;
  after: ProgramResource;
}

const either = ({ before, after }: ElementPair): Assignment => (after ?? before) as Assignment;
const sitesOf = (slots: readonly ElementPair[]): Assignment[] =>
  slots.flatMap(({ before, after }) => [before ?? [], after ?? []].flat());
const upTo = ({ path }: Assignment, length: number): string => path.split('.').slice(0, length).join('.');
const isRequired = ({ section, target }: Assignment): boolean => section === 'requiredFields' && !target;

/** An empty optional constant writes nothing, and generateUUID gives the id that a resource has anyway. */
function hasEffect(assignment: Assignment, resource: ProgramResource): boolean {
  const { operand, path } = assignment;
  if (operand.kind === 'constant') return isRequired(assignment) || !isBlank(operand.value);
  const call = operand.producer?.call;
  return !(path === 'id' && call?.type === 'generateUUID' && call.owner === resource && ordinalOf(call) === 0);
}

/** Nearly every resource is as it was, and this tells so without aligning its lists. */
function areWrittenAlike(before: ProgramResource, after: ProgramResource, { meaning }: Comparison): boolean {
  const said = ({ target, operand }: Assignment): string =>
    target ? `→${meaning.identityOf(target)}` : meaning.of(operand);
  return (
    before.assignments.length === after.assignments.length &&
    before.assignments.every((a, at) => {
      const b = after.assignments[at] as Assignment;
      return a.steps === b.steps && a.path === b.path && a.section === b.section && said(a) === said(b);
    })
  );
}

/** How the elements of one resource differ between its versions. */
export function compareElements(before: ProgramResource, after: ProgramResource, comparison: Comparison): Difference[] {
  if (areWrittenAlike(before, after, comparison)) return [];
  const leaves = (resource: ProgramResource): LabelledLeaf[] =>
    leavesOf(resource).filter(({ assignment }) => hasEffect(assignment, resource));
  const older = leaves(before);
  const newer = leaves(after);
  const contentOf = (assignment: Assignment, program: Program): string => {
    const { target, operand, problem } = assignment;
    if (target) return `→${comparison.meaning.identityOf(target)}`;
    const read = operand.kind === 'constant' && !problem && readConstant(assignment, program, {})?.value;
    return read ? canonical(read) : comparison.meaning.of(operand);
  };
  const isSame = ({ before: a, after: b }: ElementPair): boolean =>
    !!a &&
    !!b &&
    isRequired(a) === isRequired(b) &&
    ((!a.target && !b.target && comparison.meaning.of(a.operand) === comparison.meaning.of(b.operand)) ||
      contentOf(a, comparison.before) === contentOf(b, comparison.after));
  if (slotsOf(older, newer).every(isSame)) return [];

  const { leaves: aligned, lists } = alignLists(older, newer);
  const all = slotsOf(older, aligned);
  const open = new Set(all.filter((slot) => !isSame(slot)));
  const describer = new ElementDescriber({ before, after }, comparison, all, open);
  const orders = [...lists].filter(([, labels]) => isReordered(labels));
  return [
    ...describer.types(),
    ...describer.codings(),
    ...describer.units(),
    ...describer.presence('before'),
    ...describer.presence('after'),
    ...[...open].flatMap((slot) => describer.leaf(slot)),
    ...orders.map(([path]): Difference => {
      const message = `the items of ${withoutIndexes(path)} are in another order`;
      return { kind: 'value', message, fields: [], path, sites: [keySite(['order', path], after)] };
    }),
  ];
}

function slotsOf(older: readonly LabelledLeaf[], newer: readonly LabelledLeaf[]): ElementPair[] {
  const slots = new Map<string, ElementPair>();
  for (const [side, leaves] of [['before', older] as const, ['after', newer] as const]) {
    for (const { segments, assignment } of leaves) {
      const key = segments.join('.');
      // Of two values for one element the first is written.
      slots.set(key, { segments, [side]: assignment, ...slots.get(key) });
    }
  }
  return [...slots.values()];
}

/** Words the slots that differ. Each method takes those that it can tell as one change out of `open`. */
class ElementDescriber {
  constructor(
    private readonly versions: ResourcePair,
    private readonly comparison: Comparison,
    private readonly all: readonly ElementPair[],
    private readonly open: Set<ElementPair>,
  ) {}

  /** valueQuantity → valueString. */
  types(): Difference[] {
    const choiceOf = (slot: ElementPair): { at: number; key: string } | undefined => {
      const step = either(slot).steps.find(({ element, key }) => isChoice(element) && !key.startsWith('_'));
      const at = step ? slot.segments.indexOf(step.key) : -1;
      return step && { at, key: `${slot.segments.slice(0, at)} ${step.element.name}` };
    };
    return this.#tell(
      groupBy(this.open, (slot) => choiceOf(slot)?.key),
      (slots) => {
        const length = (choiceOf(slots[0])?.at ?? 0) + 1;
        const [from, to] = (['before', 'after'] as const).map((side) =>
          unique(slots.flatMap((slot) => (slot[side] ? withoutIndexes(upTo(slot[side], length)) : []))).join(', '),
        );
        if (!from || !to || from === to) return undefined;
        return { kind: 'type', message: `sent as ${from} → ${to}`, impact: 'meaning' };
      },
    );
  }

  /** LOINC 8302-2 → 8306-3. */
  codings(): Difference[] {
    const isPart = ({ steps, operand }: Assignment): boolean =>
      steps.at(-2)?.type.code === 'Coding' &&
      operand.kind === 'constant' &&
      ['system', 'code', 'display'].includes(steps.at(-1)?.key ?? '');
    return this.#tellParts(isPart, (older, newer) => {
      const [a, b] = [codingAt(this.versions.before, older), codingAt(this.versions.after, newer)];
      if (!a || !b || canonical(a) === canonical(b)) return undefined;
      const isMain = newer === conceptPath(this.versions.after, newer);
      const where = isMain ? '' : `${withoutIndexes(newer).replace(/\.coding$/, '')}: `;
      const impact = codeLabel(a) === codeLabel(b) ? undefined : 'meaning';
      return { kind: 'code', message: where + codeChange(a, b), impact };
    });
  }

  /** unit kg → g. */
  units(): Difference[] {
    const isPart = ({ steps }: Assignment): boolean => {
      const [parent, leaf] = [steps.at(-2), steps.at(-1)];
      return !!parent && isQuantity(parent.type) && ['system', 'code', 'unit'].includes(leaf?.key ?? '');
    };
    return this.#tellParts(isPart, (older, newer) => {
      const [a, b] = [unitAt(this.versions.before, older), unitAt(this.versions.after, newer)];
      return a === b ? undefined : { kind: 'unit', message: `unit ${fromTo(a, b)}`, impact: 'meaning' };
    });
  }

  /** The elements that only one side has, each told at the highest level that the other lacks. */
  presence(side: 'before' | 'after'): Difference[] {
    const other = side === 'before' ? 'after' : 'before';
    const resource = this.versions[side];
    const prefixes = ({ segments }: ElementPair): string[] =>
      segments.map((_, at) => segments.slice(0, at + 1).join('.'));
    const shared = new Set(this.all.filter((slot) => slot[other]).flatMap(prefixes));
    const rootOf = (slot: ElementPair): string =>
      prefixes(slot).find((prefix) => !shared.has(prefix)) ?? slot.segments.join('.');
    const lone = [...this.open].filter((slot) => !slot[other]);
    return this.#tell(groupBy(lone, rootOf), (slots, root) => {
      const assignments = slots.map(either);
      const path = upTo(either(slots[0]), root.split('.').length);
      const element = withoutIndexes(path);
      const own = this.comparison.subjects.under(resource, path);
      const fields = own.filter((field) => !this.comparison.mapped[other].has(field));
      const kind = side === 'after' ? 'added' : 'removed';
      const isLost = side === 'before' && !assignments.every((it) => INCIDENTAL.test(it.path));
      const impact = path === 'id' ? 'ids' : isLost ? 'dropped' : undefined;
      if (fields.length > 0) {
        const where = `${resource.type}.${element}`;
        const message = side === 'after' ? `now mapped, to ${where}` : `no longer mapped (was ${where})`;
        return { kind, message, impact, path, fields, sites: fields.map(fieldSite) };
      }
      const content = summarise(assignments);
      return { kind, message: `${side === 'after' ? 'now' : 'no longer'} sends ${element} (${content})`, impact, path };
    });
  }

  leaf(slot: ElementPair): Difference[] {
    const { before, after } = slot;
    if (!before || !after) return [];
    const { path } = after;
    const label = withoutIndexes(path);
    const place = { fields: this.#near(slot), sites: [before, after] };
    const edits: Difference[] = [];
    if (isRequired(before) !== isRequired(after) && !before.target && !after.target) {
      const message = `${label} ${isRequired(before) ? 'required → optional' : 'optional → required'}`;
      edits.push({ kind: 'requirement', message, ...place });
    }
    if (before.target || after.target) {
      const [from = '', to = ''] = [before, after].map(showContent);
      const message = `${label.replace(/\.reference$/, '')} refers to ${from} → ${to}`;
      const pattern = `${label} ${renaming(from, to)}`;
      edits.push({ kind: 'reference', message, pattern, impact: 'meaning', ...place });
    } else {
      const found = this.comparison.values.compare(before.operand, after.operand, { label, ...place });
      const isIncidental = (edit: Difference): boolean => edit.kind === 'value' && INCIDENTAL.test(path);
      const weigh = (edit: Difference): Difference['impact'] =>
        path === 'id' ? 'ids' : isIncidental(edit) ? undefined : edit.impact;
      edits.push(...found.map((edit) => ({ ...edit, impact: weigh(edit) })));
    }
    return edits.map((edit) => ({ ...edit, path }));
  }

  #near({ before, after }: ElementPair): string[] {
    return this.comparison.subjects.near(after ? this.versions.after : this.versions.before, (after ?? before)?.path);
  }

  /** Tells the parts of one Coding or Quantity together. `word` gets its path in each version. */
  #tellParts(
    isPart: (assignment: Assignment) => boolean,
    word: (older: string, newer: string) => Wording,
  ): Difference[] {
    const parentOf = ({ segments }: ElementPair): string => segments.slice(0, -1).join('.');
    const parts = [...this.open].filter((slot) => sitesOf([slot]).every(isPart));
    return this.#tell(groupBy(parts, parentOf), (_, parent) => {
      const siblings = this.all.filter((slot) => parentOf(slot) === parent);
      const [older, newer] = (['before', 'after'] as const).map((side) => siblings.find((slot) => slot[side])?.[side]);
      return older && newer && word(upTo(older, -1), upTo(newer, -1));
    });
  }

  #tell(
    groups: Map<string | undefined, [ElementPair, ...ElementPair[]]>,
    word: (slots: [ElementPair, ...ElementPair[]], key: string) => Wording,
  ): Difference[] {
    return [...groups].flatMap(([key, slots]) => {
      const wording = key === undefined ? undefined : word(slots, key);
      if (!wording) return [];
      for (const slot of slots) this.open.delete(slot);
      // The difference may lie in a call behind an element that is itself written as before.
      const calls = callsBehind(sitesOf(slots).map(({ operand }) => operand));
      const own = calls.filter(({ owner }) => Object.values(this.versions).includes(owner));
      const sites = [...sitesOf(slots), ...own, ...(wording.sites ?? [])];
      return { fields: this.#near(slots[0]), path: either(slots[0]).path, ...wording, sites };
    });
  }
}

type Wording = (Pick<Difference, 'kind' | 'message'> & Partial<Difference>) | undefined;

function showContent({ target, operand }: Assignment): string {
  return target ? shortName(target) : showOperand(operand);
}

/** An element's content without the names of fields, so that it reads the same in every visit. */
function summarise(assignments: readonly Assignment[]): string {
  const parts = assignments.map((assignment) => {
    const { target, operand } = assignment;
    if (target) return `a reference to the ${target.type}`;
    if (operand.producer)
      return fieldsBehind(operand).length > 0 ? 'from the record' : `by ${operand.producer.call.type}`;
    return showContent(assignment);
  });
  // A system or an extension's URL says less than the code beside it.
  const telling = parts.filter((_, at) => !/\.(system|url)$/.test(assignments[at]?.path ?? ''));
  return listSome(unique(telling.length > 0 ? telling : parts));
}
