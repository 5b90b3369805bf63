const CHUNK = 2 ** 16;
/** It stands before a character that needs two bytes. */
const WIDE = 0xff;
const [BETWEEN, END] = [1, 0];

/** Keeps lists of texts in little more than a byte for each character. Strings would take several times that. */
export class TextStore {
  readonly #chunks: Uint8Array[] = [];
  #chunk = new Uint8Array(0);
  #length = 0;

  /** Gives the number by which to read them, which is never 0. The texts hold no control character but white space. */
  add(texts: readonly string[]): number {
    const number = this.#length + 1;
    for (const text of texts) {
      for (let at = 0; at < text.length; at++) {
        const unit = text.charCodeAt(at);
        if (unit >= WIDE) {
          this.#push(WIDE);
          this.#push(unit >> 8);
        }
        this.#push(unit);
      }
      this.#push(BETWEEN);
    }
    this.#push(END);
    return number;
  }

  read(number: number): string[] {
    const texts: string[] = [];
    let [at, text] = [number - 1, ''];
    const next = (): number => this.#chunks[Math.floor(at / CHUNK)]?.[at++ % CHUNK] ?? END;
    for (let byte = next(); byte !== END; byte = next()) {
      if (byte === BETWEEN) texts.push(text);
      text = byte === BETWEEN ? '' : text + String.fromCharCode(byte === WIDE ? (next() << 8) | next() : byte);
    }
    return texts;
  }

  #push(byte: number): void {
    const at = this.#length++ % CHUNK;
    if (at === 0) {
      this.#chunk = new Uint8Array(CHUNK);
      this.#chunks.push(this.#chunk);
    }
    this.#chunk[at] = byte;
  }
}
