/** A slot holds 64 bits of a key's hash, its number, which is never 0, and a mark. */
const WORDS = 4;

/** 32 bits of a text, each of which depends on all of it. Two seeds give two hashes that have nothing in common. */
export function hashText(text: string, seed: number): number {
  let hash = seed;
  for (let at = 0; at < text.length; at++) {
    hash = Math.imul(hash ^ text.charCodeAt(at), 0x9e3779b1);
    hash ^= hash >>> 15;
  }
  hash = Math.imul(hash ^ text.length, 0x85ebca6b);
  return hash ^ (hash >>> 13);
}

/**
 * Remembers a number and a mark for each key. A Map of the keys would grow by hundreds of bytes for each record, and end
 * at 16 million; this hash table takes at most 30.
 */
export class KeyRegister {
  #slots = new Int32Array(256 * WORDS);
  #size = 0;
  #a = 0;
  #b = 0;
  #at = 0;

  /** The key's number, or 0 for a key that is new. `mark` and `keep` then refer to this key. */
  find(key: string): number {
    this.#a = hashText(key, 0x243f6a88);
    this.#b = hashText(key, 0x13198a2e);
    this.#at = this.#slotOf(this.#a, this.#b);
    return this.#slots[this.#at + 2] as number;
  }

  get mark(): number {
    return this.#slots[this.#at + 3] as number;
  }

  keep(number: number, mark = 0): void {
    const [slots, at] = [this.#slots, this.#at];
    const isNew = slots[at + 2] === 0;
    slots[at] = this.#a;
    slots[at + 1] = this.#b;
    slots[at + 2] = number;
    slots[at + 3] = mark;
    if (isNew && ++this.#size * WORDS > slots.length * 0.8) this.#grow();
  }

  /** The slot that holds a hash, or else the free one that will. */
  #slotOf(a: number, b: number): number {
    const slots = this.#slots;
    let at = ((a >>> 0) % (slots.length / WORDS)) * WORDS;
    while (slots[at + 2] && !(slots[at] === a && slots[at + 1] === b)) at = (at + WORDS) % slots.length;
    return at;
  }

  #grow(): void {
    const old = this.#slots;
    const slots = new Int32Array(Math.ceil((old.length / WORDS) * 1.5) * WORDS);
    this.#slots = slots;
    for (let from = 0; from < old.length; from += WORDS) {
      if (old[from + 2] === 0) continue;
      const to = this.#slotOf(old[from] as number, old[from + 1] as number);
      for (let word = 0; word < WORDS; word++) slots[to + word] = old[from + word] as number;
    }
  }
}
