import { sha1After, Tail, utf8 } from '../fhir/sha1.js';

/** A slot holds 96 bits of a key's hash, and then its record's number, which is never 0. */
const WORDS = 4;
const digestOf = sha1After('');

/**
 * Remembers which record first had each key. A Map of the keys would grow by hundreds of bytes for each record, and
 * end at 16 million; this hash table takes at most 43.
 */
export class KeyRegister {
  #slots = new Int32Array(256 * WORDS);
  #size = 0;

  /** The number of the first record with this key, which is `record` when the key is new. */
  firstWith(key: string, record: number): number {
    return this.#enter(key, record, false);
  }

  /** Keeps `record` for the key in place of any earlier one. */
  replace(key: string, record: number): void {
    this.#enter(key, record, true);
  }

  #enter(key: string, record: number, replaces: boolean): number {
    const [a, b, c] = digestOf(new Tail(utf8(key)));
    const at = this.#slotOf(a, b, c);
    const earlier = this.#slots[at + 3];
    if (earlier && !replaces) return earlier;
    this.#slots.set([a, b, c, record], at);
    if (!earlier && ++this.#size * WORDS > this.#slots.length * 0.75) this.#grow();
    return record;
  }

  /** The slot that holds a hash, or else the free one that will. */
  #slotOf(a: number, b: number | undefined, c: number | undefined): number {
    const slots = this.#slots;
    const mask = slots.length - 1;
    let at = (a * WORDS) & mask;
    while (slots[at + 3] && !(slots[at] === a && slots[at + 1] === b && slots[at + 2] === c)) at = (at + WORDS) & mask;
    return at;
  }

  #grow(): void {
    const old = this.#slots;
    this.#slots = new Int32Array(old.length * 2);
    for (let at = 0; at < old.length; at += WORDS) {
      const slot = old.subarray(at, at + WORDS);
      const [a = 0, b, c, record] = slot;
      if (record) this.#slots.set(slot, this.#slotOf(a, b, c));
    }
  }
}
