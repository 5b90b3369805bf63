import { sole } from '../collections.js';
import { dateOrderShownBy } from './dates.js';
import type { DateOrder, DecimalMark, Notation } from './notation.js';
import { decimalMarkShownBy } from './numbers.js';
import { textOf, type Value } from './value.js';

/** Gathers what a column's unambiguous values show about its notation. Values that disagree settle nothing. */
export class NotationDetector {
  readonly #orders = new Set<DateOrder>();
  readonly #marks = new Set<DecimalMark>();

  add(value: Value): this {
    // A JSON number has a point whatever the typist's habit, so only text shows the mark.
    if (typeof value !== 'string') return this;
    const text = textOf(value);
    const order = dateOrderShownBy(text);
    const mark = decimalMarkShownBy(text);
    if (order) this.#orders.add(order);
    if (mark) this.#marks.add(mark);
    return this;
  }

  get notation(): Notation {
    const dateOrder = sole([...this.#orders]);
    const decimalMark = sole([...this.#marks]);
    return { ...(dateOrder && { dateOrder }), ...(decimalMark && { decimalMark }) };
  }
}

export function notationOf(values: readonly Value[]): Notation {
  return values.reduce<NotationDetector>((detector, value) => detector.add(value), new NotationDetector()).notation;
}
