import type { Value } from './value.js';

/** The names of a record's fields, each once. The records of one export nearly always share theirs. */
export class Header {
  readonly #places: ReadonlyMap<string, number>;

  constructor(readonly names: readonly string[]) {
    this.#places = new Map(names.map((name, place) => [name, place]));
  }

  /** -1 for a name that it lacks. */
  placeOf(name: string): number {
    return this.#places.get(name) ?? -1;
  }
}

/** A record as a list of cells. What is learnt of its header holds for the next record, which spares a Map for each. */
export class Row implements ReadonlyMap<string, Value> {
  constructor(
    readonly header: Header,
    readonly cells: readonly Value[],
  ) {}

  get size(): number {
    return this.cells.length;
  }

  get(name: string): Value {
    return this.at(this.header.placeOf(name));
  }

  at(place: number): Value {
    return place < 0 ? undefined : this.cells[place];
  }

  has(name: string): boolean {
    return this.header.placeOf(name) >= 0;
  }

  keys(): MapIterator<string> {
    return this.header.names.values();
  }

  values(): MapIterator<Value> {
    return this.cells.values();
  }

  entries(): MapIterator<[string, Value]> {
    return this.header.names.map((name, place): [string, Value] => [name, this.cells[place]]).values();
  }

  [Symbol.iterator](): MapIterator<[string, Value]> {
    return this.entries();
  }

  forEach(visit: (value: Value, name: string, row: this) => void): void {
    for (const [name, value] of this) visit(value, name, this);
  }
}
