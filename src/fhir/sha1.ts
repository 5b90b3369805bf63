// SHA-1 (FIPS 180-4), for naming things and never for secrecy. It is written out because a Bundle hashes hundreds of
// short names, for which a call into Node's crypto costs more than the hash, and because an exported job has no crypto.

/** Five words of 32 bits. */
export type Digest = [number, number, number, number, number];

/** A string with one character for each byte. */
export type Bytes = string;

const BLOCK = 64;
const schedule = new Int32Array(80);

/** `text` must be well formed. */
export function utf8(text: string): Bytes {
  if (!/[^\0-\x7f]/.test(text)) return text;
  return encodeURIComponent(text).replace(/%(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** Hashes messages that all start with `head`, whose whole blocks are taken in only once. */
export function sha1After(head: Bytes): (tail: Bytes) => Digest {
  const taken = head.length - (head.length % BLOCK);
  const start: Digest = [0x67452301, 0xefcdab89 | 0, 0x98badcfe | 0, 0x10325476, 0xc3d2e1f0 | 0];
  for (let at = 0; at < taken; at += BLOCK) {
    fillBlock(head, at);
    compress(start);
  }
  const rest = head.slice(taken);
  return (tail) => {
    const state: Digest = [...start];
    const padded = `${rest}${tail}\x80`;
    const bits = (head.length + tail.length) * 8;
    // The last block ends with the length, in eight bytes.
    for (let at = 0; at < padded.length + 8; at += BLOCK) {
      fillBlock(padded, at);
      if (at + BLOCK >= padded.length + 8) {
        schedule[14] = bits / 2 ** 32;
        schedule[15] = bits;
      }
      compress(state);
    }
    return state;
  };
}

function fillBlock(bytes: Bytes, from: number): void {
  for (let word = 0, at = from; word < 16; word++) {
    let bits = 0;
    for (const end = at + 4; at < end; at++) bits = (bits << 8) | (at < bytes.length ? bytes.charCodeAt(at) : 0);
    schedule[word] = bits;
  }
}

const rotate = (word: number, bits: number): number => (word << bits) | (word >>> (32 - bits));
const scheduled = (round: number): number => schedule[round] as number;

function compress(state: Digest): void {
  for (let round = 16; round < 80; round++) {
    const mixed = scheduled(round - 3) ^ scheduled(round - 8) ^ scheduled(round - 14) ^ scheduled(round - 16);
    schedule[round] = rotate(mixed, 1);
  }
  let [a, b, c, d, e] = state;
  for (let round = 0; round < 80; round++) {
    let mixed: number;
    if (round < 20) mixed = ((b & c) | (~b & d)) + 0x5a827999;
    else if (round < 40) mixed = (b ^ c ^ d) + 0x6ed9eba1;
    else if (round < 60) mixed = ((b & c) | (b & d) | (c & d)) + (0x8f1bbcdc | 0);
    else mixed = (b ^ c ^ d) + (0xca62c1d6 | 0);
    const next = (rotate(a, 5) + (mixed | 0) + e + scheduled(round)) | 0;
    e = d;
    d = c;
    c = rotate(b, 30);
    b = a;
    a = next;
  }
  state[0] = (state[0] + a) | 0;
  state[1] = (state[1] + b) | 0;
  state[2] = (state[2] + c) | 0;
  state[3] = (state[3] + d) | 0;
  state[4] = (state[4] + e) | 0;
}
