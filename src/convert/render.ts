import { remember } from '../collections.js';
import { subjectElement } from '../fhir/resource-types.js';
import { isConstant, readConstant } from '../template/constants.js';
import type { ProgramResource } from '../template/program.js';
import { AnswerCache } from './answers.js';
import type { Instance, Scope } from './evaluation.js';
import { flat } from './flat-text.js';
import type { Fragment } from './fragments.js';
import { fragmentsOf } from './fragments.js';
import type { InstanceFinder } from './instances.js';
import type { Filler } from './layout.js';
import { jsonText, type LeafCompiler } from './leaves.js';
import { FragmentWriter, type Stencil } from './stencil.js';

/** What the writers of one template share. */
export interface CompileContext {
  leaves: LeafCompiler;
  finderOf(resource: ProgramResource): InstanceFinder;
  /** Each constant text, once. Resources are much alike, and less memory is faster to read. */
  constants: Map<string, string>;
  stencils: Map<string, Stencil>;
  /** Each element that no one answer settles, by its signature. */
  elements: Map<string, Fragment | undefined>;
  /** For each signature of a fragment, its place among a scope's `fragments`, and its writer. */
  places: Map<string, { place: number; writer: FragmentWriter }>;
}

/** A fragment that is constant, or where its text is kept: by a field's answer, or at a place in the scope. */
type Shelf = string | AnswerCache<string> | number;

/** Writes a resource as JSON, from a few fragments. Nearly all were written before, for this record or an earlier one. */
export class ResourceWriter {
  private readonly head: string;
  private readonly shelves: readonly Shelf[];
  private readonly writers: readonly (FragmentWriter | undefined)[];

  constructor(
    private readonly resource: ProgramResource,
    context: CompileContext,
  ) {
    const { constants, stencils, elements, places } = context;
    const shared = (text: string): string => remember(constants, text, () => flat(text));
    this.head = shared(`{"resourceType":"${resource.type}","id":"`);
    const parts = fragmentsOf(resource, fillerFor(resource, context), elements).map(
      (fragment): [Shelf, FragmentWriter?] => {
        if (fragment.kind === 'constant') return [shared(fragment.text)];
        const newWriter = (): FragmentWriter => new FragmentWriter(fragment, stencils);
        if (fragment.kind === 'answer') return [new AnswerCache<string>(fragment.field), newWriter()];
        const { place, writer } = remember(places, fragment.signature, () => ({
          place: places.size,
          writer: newWriter(),
        }));
        return [place, writer];
      },
    );
    this.shelves = parts.map(([shelf]) => shelf);
    this.writers = parts.map(([, writer]) => writer);
  }

  write({ id, scope }: Instance): string {
    const { shelves } = this;
    const { evaluation } = scope;
    let json = this.head + id;
    for (let at = 0; at < shelves.length; at++) {
      const shelf = shelves[at] as Shelf;
      if (typeof shelf === 'number') json += scope.fragments[shelf] ?? this.writeOnce(at, shelf, scope);
      else if (typeof shelf === 'string') json += shelf;
      else json += shelf.get(evaluation) ?? shelf.keep(evaluation, this.writeAnew(at, scope));
    }
    return json;
  }

  /** A fragment that gives a warning is not kept, since the warning may name the resource. */
  private writeOnce(at: number, place: number, scope: Scope): string {
    const { complaints } = scope.evaluation;
    const text = flat(this.writeAnew(at, scope));
    if (scope.evaluation.complaints === complaints) scope.fragments[place] = text;
    return text;
  }

  private writeAnew(at: number, scope: Scope): string {
    scope.evaluation.writing = this.resource;
    return (this.writers[at] as FragmentWriter).write(scope);
  }
}

function fillerFor(resource: ProgramResource, { leaves, finderOf }: CompileContext): Filler {
  const { program, settings } = leaves.operands;
  return {
    leaf: (assignment) => {
      if (assignment.target) {
        const finder = finderOf(assignment.target);
        return {
          jsonIn: (scope) => {
            const instance = finder.seenFrom(scope);
            return instance && `"urn:uuid:${instance.uuid}"`;
          },
        };
      }
      if (isConstant(assignment.operand)) return jsonText(readConstant(assignment, program, settings)?.value);
      return leaves.compile(assignment, resource);
    },
    gate: (target, key) => {
      const finder = finderOf(target);
      const jsonIn = (scope: Scope): string | undefined => {
        if (finder.seenFrom(scope)) return '';
        const { type, name } = scope.evaluation.writing as ProgramResource;
        if (key === subjectElement(type)?.key) {
          const message = `${target.name} is skipped, so this resource is sent without its ${key}.`;
          scope.evaluation.warn({ code: 'subject-skipped', message }, { resource: name });
        }
        return undefined;
      };
      return { jsonIn };
    },
  };
}
