// SHA-1 (FIPS 180-4), for naming things and never for secrecy. It is written out because an exported job has no crypto
// module, and so that the hundreds of names in a Bundle can share the hashing of their common start.

/** Five words of 32 bits. */
export type Digest = [number, number, number, number, number];

/** A string with one character for each byte. */
export type Bytes = string;

/**
 * A block of 16 words, stretched to the 80 that the rounds take in. Stretching only rotates and XORs, so the parts of a
 * block can each be stretched ahead, and be XORed when they meet.
 */
type MessageSchedule = number[];

const BLOCK = 64;
const ROUNDS = 80;
const END_MARK = 0x80;

const ZEROS: MessageSchedule = Array.from({ length: ROUNDS }, () => 0);

/** `text` must be well formed. */
export function utf8(text: string): Bytes {
  if (!/[^\0-\x7f]/.test(text)) return text;
  return encodeURIComponent(text).replace(/%(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** Blocks that hold `bytes` from the place `start` onwards, with room for `spare` more. All else is zero. */
function blocksOf(bytes: Bytes, start: number, spare: number): MessageSchedule[] {
  const blocks: MessageSchedule[] = [];
  while (blocks.length * BLOCK < start + bytes.length + spare) blocks.push(ZEROS.slice());
  for (let at = 0; at < bytes.length; at++) setByte(blocks, start + at, bytes.charCodeAt(at));
  return blocks;
}

function setByte(blocks: MessageSchedule[], place: number, byte: number): void {
  const words = blocks[place >> 6] as MessageSchedule;
  const word = (place >> 2) & 15;
  words[word] = (words[word] as number) | (byte << (24 - 8 * (place & 3)));
}

function stretch(w: MessageSchedule): MessageSchedule {
  for (let t = 16; t < ROUNDS; t++) {
    const mixed = (w[t - 3] as number) ^ (w[t - 8] as number) ^ (w[t - 14] as number) ^ (w[t - 16] as number);
    w[t] = (mixed << 1) | (mixed >>> 31);
  }
  return w;
}

/** The end of a message. It is laid out anew only when the start before it has another length. */
export class Tail {
  #headLength = -1;
  #blocks: readonly MessageSchedule[] = [];

  constructor(private readonly bytes: Bytes) {}

  /** The message's last blocks, with zeros where the head reaches into them. */
  blocksAfter(headLength: number): readonly MessageSchedule[] {
    if (headLength === this.#headLength) return this.#blocks;
    const { bytes } = this;
    const start = headLength % BLOCK;
    // The end mark follows, and the last two words hold the length in bits.
    const blocks = blocksOf(bytes, start, 9);
    const last = blocks.at(-1) as MessageSchedule;
    const bits = (headLength + bytes.length) * 8;
    setByte(blocks, start + bytes.length, END_MARK);
    last[14] = (bits / 2 ** 32) | 0;
    last[15] = bits | 0;
    this.#headLength = headLength;
    this.#blocks = blocks.map(stretch);
    return this.#blocks;
  }
}

/** Hashes messages that all start with `head`, whose whole blocks are taken in once. A digest overwrites the last. */
export function sha1After(head: Bytes): (tail: Tail) => Digest {
  const start: Digest = [0x67452301, 0xefcdab89 | 0, 0x98badcfe | 0, 0x10325476, 0xc3d2e1f0 | 0];
  const whole = blocksOf(head, 0, 1).map(stretch);
  const rest = whole.pop() as MessageSchedule;
  for (const block of whole) compress(start, block, ZEROS);
  const state: Digest = [...start];
  return (tail) => {
    for (let at = 0; at < state.length; at++) state[at] = start[at] as number;
    const blocks = tail.blocksAfter(head.length);
    for (let at = 0; at < blocks.length; at++) compress(state, blocks[at] as MessageSchedule, at === 0 ? rest : ZEROS);
    return state;
  };
}

/** Takes in the block whose two parts are `w` and `v`. */
function compress(state: Digest, w: MessageSchedule, v: MessageSchedule): void {
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  let e = state[4];
  for (let t = 0; t < 20; t++) {
    const next =
      (((a << 5) | (a >>> 27)) + e + ((w[t] as number) ^ (v[t] as number)) + (d ^ (b & (c ^ d))) + 0x5a827999) | 0;
    e = d;
    d = c;
    c = (b << 30) | (b >>> 2);
    b = a;
    a = next;
  }
  for (let t = 20; t < 40; t++) {
    const next = (((a << 5) | (a >>> 27)) + e + ((w[t] as number) ^ (v[t] as number)) + (b ^ c ^ d) + 0x6ed9eba1) | 0;
    e = d;
    d = c;
    c = (b << 30) | (b >>> 2);
    b = a;
    a = next;
  }
  for (let t = 40; t < 60; t++) {
    const next =
      (((a << 5) | (a >>> 27)) + e + ((w[t] as number) ^ (v[t] as number)) + ((b & c) | (d & (b | c))) - 0x70e44324) |
      0;
    e = d;
    d = c;
    c = (b << 30) | (b >>> 2);
    b = a;
    a = next;
  }
  for (let t = 60; t < 80; t++) {
    const next = (((a << 5) | (a >>> 27)) + e + ((w[t] as number) ^ (v[t] as number)) + (b ^ c ^ d) - 0x359d3e2a) | 0;
    e = d;
    d = c;
    c = (b << 30) | (b >>> 2);
    b = a;
    a = next;
  }
  state[0] = (state[0] + a) | 0;
  state[1] = (state[1] + b) | 0;
  state[2] = (state[2] + c) | 0;
  state[3] = (state[3] + d) | 0;
  state[4] = (state[4] + e) | 0;
}
