import { remember } from '../collections.js';
import { subjectElement } from '../fhir/paths.js';
import { readConstant } from '../template/constants.js';
import type { ProgramResource } from '../template/program.js';
import { Phrase, type Piece } from './entry.js';
import type { Instance, Scope } from './evaluation.js';
import type { InstanceFinder } from './instances.js';
import { ID, type Layout, layOut, type Stop } from './layout.js';
import { jsonText, Leaf, type LeafCompiler } from './leaves.js';

/** What the writers of one template share. */
export interface Workshop {
  leaves: LeafCompiler;
  finderOf(resource: ProgramResource): InstanceFinder;
  /** Each constant text, once. Resources are much alike, and less memory is faster to read. */
  phrases: Map<string, Phrase>;
  /** Where a resource's pieces are lined up, so that their own list is made once and need not grow. */
  row: Piece[];
}

/** A stop at the start of a Reference, or at its `reference`. */
interface Link {
  target: InstanceFinder;
  gate: Extract<Stop, { kind: 'gate' }> | undefined;
}

/** Writes a resource as JSON: its values in a row, and between each two of them one text that is made only once. */
export class ResourceWriter {
  private readonly head: Phrase;
  private readonly stops: readonly (Leaf | Link)[];
  private readonly between = new Map<number, Phrase>();
  private readonly layout: Layout;

  constructor(
    private readonly resource: ProgramResource,
    private readonly workshop: Workshop,
  ) {
    const { leaves, finderOf } = workshop;
    const { program, settings } = leaves.operands;
    this.head = this.shared(`{"resourceType":"${resource.type}","id":"`);
    this.layout = layOut(resource, (constant) => jsonText(readConstant(constant, program, settings)?.value));
    this.stops = this.layout.stops.map((stop) =>
      stop.kind === 'value'
        ? leaves.compile(stop.assignment, resource)
        : { target: finderOf(stop.target), gate: stop.kind === 'gate' ? stop : undefined },
    );
  }

  write({ id, scope }: Instance): Piece[] {
    const { stops } = this;
    const { row } = this.workshop;
    row[0] = this.head;
    row[1] = id;
    let length = 2;
    let last = ID;
    for (let at = 0; at < stops.length; at++) {
      const stop = stops[at] as Leaf | Link;
      let value: Piece | undefined;
      if (stop instanceof Leaf) value = stop.readIn(scope)?.json;
      else if (!stop.gate) value = stop.target.seenFrom(scope)?.fullUrl;
      else if (!stop.target.seenFrom(scope)) at = this.skip(stop.gate, scope);
      if (value === undefined) continue;
      row[length++] = this.textBetween(last, at);
      row[length++] = value;
      last = at;
    }
    row[length++] = this.textBetween(last, stops.length);
    return row.slice(0, length);
  }

  /** Gives the last stop of a Reference whose target is skipped. */
  private skip({ target, key, end }: NonNullable<Link['gate']>, { evaluation }: Scope): number {
    const { type, name } = this.resource;
    if (key === subjectElement(type)?.key) {
      const message = `${target.name} is skipped, so this resource is sent without its ${key}.`;
      evaluation.warn({ code: 'subject-skipped', message }, { resource: name });
    }
    return end - 1;
  }

  private textBetween(from: number, to: number): Phrase {
    const pair = from * (this.stops.length + 1) + to;
    let text = this.between.get(pair);
    if (text === undefined) {
      text = this.shared(this.layout.textBetween(from, to));
      this.between.set(pair, text);
    }
    return text;
  }

  private shared(text: string): Phrase {
    return remember(this.workshop.phrases, text, () => new Phrase(text));
  }
}
