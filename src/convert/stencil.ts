import { remember } from '../collections.js';
import type { Scope } from './evaluation.js';
import type { TextLayout, ValueSlot } from './layout.js';

/** Constant texts, and between them the positions of the slots that fill the holes. */
export type Stencil = readonly (string | number)[];

/** A layout, with all that it may ask to have filled. */
export interface SlottedLayout {
  layout(...fill: Parameters<TextLayout>): string;
  slots: readonly ValueSlot[];
  gates: readonly ValueSlot[];
}

/** JSON text cannot hold it. */
const HOLE_MARK = '\0';
/** One bit for each. */
const MOST_SLOTS = 16;

/**
 * Writes a fragment, mostly without walking its layout. The text around the values depends only on which slots have
 * one, so it is laid out once for each such set.
 */
export class FragmentWriter {
  private readonly stencils = new Map<number, Stencil>();
  private lastFilled = -1;
  private last: Stencil = [];

  private readonly layout: TextLayout;
  private readonly slots: readonly ValueSlot[];
  private readonly gates: readonly ValueSlot[];

  /** `shared` holds the template's stencils. */
  constructor(
    { layout, slots, gates }: SlottedLayout,
    private readonly shared: Map<string, Stencil>,
  ) {
    this.layout = layout;
    this.slots = slots;
    this.gates = gates;
  }

  write(scope: Scope): string {
    const { slots, gates } = this;
    // What lies behind a shut gate must not be read.
    if (slots.length > MOST_SLOTS || gates.some((gate) => gate.jsonIn(scope) === undefined)) return this.walk(scope);
    const values = new Array<string | undefined>(slots.length);
    let filled = 0;
    for (let at = 0; at < slots.length; at++) {
      values[at] = (slots[at] as ValueSlot).jsonIn(scope);
      if (values[at] !== undefined) filled |= 1 << at;
    }
    if (filled !== this.lastFilled) this.choose(slots, filled);
    let text = '';
    for (const part of this.last) text += typeof part === 'string' ? part : values[part];
    return text;
  }

  private walk(scope: Scope): string {
    return this.layout((slot) => slot.jsonIn(scope)) ?? '';
  }

  private choose(slots: readonly ValueSlot[], filled: number): void {
    const hole = (at: number): string | undefined => (filled & (1 << at) ? HOLE_MARK + at + HOLE_MARK : undefined);
    this.lastFilled = filled;
    this.last = remember(this.stencils, filled, () => {
      const text = this.layout((slot) => (this.gates.includes(slot) ? '' : hole(slots.indexOf(slot)))) ?? '';
      return remember(this.shared, text, () => text.split(HOLE_MARK).map((part, at) => (at % 2 ? Number(part) : part)));
    });
  }
}
