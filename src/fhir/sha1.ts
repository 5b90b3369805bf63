// SHA-1 (FIPS 180-4), for naming things and never for secrecy. It is written out because an exported job has no crypto
// module, and so that the hundreds of names in a Bundle can share the hashing of their common start.

/** Five words of 32 bits. */
export type Digest = [number, number, number, number, number];

/** A string with one character for each byte. */
export type Bytes = string;

const BLOCK = 64;
const END_MARK = 0x80;

const block = new Uint8Array(BLOCK);
const blockView = new DataView(block.buffer);
const schedule = new Int32Array(80);

/** `text` must be well formed. */
export function utf8(text: string): Bytes {
  if (!/[^\0-\x7f]/.test(text)) return text;
  return encodeURIComponent(text).replace(/%(..)/g, (_, hex) => String.fromCharCode(Number.parseInt(hex, 16)));
}

/** Hashes messages that all start with `head`, whose whole blocks are taken in only once. */
export function sha1After(head: Bytes): (tail: Bytes) => Digest {
  const start: Digest = [0x67452301, 0xefcdab89 | 0, 0x98badcfe | 0, 0x10325476, 0xc3d2e1f0 | 0];
  const rest = head.slice(head.length - take(head, 0, start));
  return (tail) => {
    const state: Digest = [...start];
    const filled = take(tail, take(rest, 0, state), state);
    block[filled] = END_MARK;
    block.fill(0, filled + 1);
    // The last eight bytes hold the length.
    if (filled >= BLOCK - 8) {
      compress(state);
      block.fill(0);
    }
    const bits = (head.length + tail.length) * 8;
    blockView.setUint32(BLOCK - 8, bits / 2 ** 32);
    blockView.setUint32(BLOCK - 4, bits);
    compress(state);
    return state;
  };
}

/** Adds bytes to a block that holds `filled` already, and gives how many the last block then holds. */
function take(bytes: Bytes, filled: number, state: Digest): number {
  let next = filled;
  for (let at = 0; at < bytes.length; at++) {
    block[next++] = bytes.charCodeAt(at);
    if (next < BLOCK) continue;
    compress(state);
    next = 0;
  }
  return next;
}

function compress(state: Digest): void {
  const w = schedule;
  let a = state[0];
  let b = state[1];
  let c = state[2];
  let d = state[3];
  let e = state[4];
  for (let t = 0; t < 80; t++) {
    let word: number;
    if (t < 16) word = blockView.getInt32(t * 4);
    else {
      const mixed = (w[t - 3] as number) ^ (w[t - 8] as number) ^ (w[t - 14] as number) ^ (w[t - 16] as number);
      word = (mixed << 1) | (mixed >>> 31);
    }
    w[t] = word;
    if (t < 20) word += (d ^ (b & (c ^ d))) + 0x5a827999;
    else if (t < 40) word += (b ^ c ^ d) + 0x6ed9eba1;
    else if (t < 60) word += ((b & c) | (d & (b | c))) + (0x8f1bbcdc | 0);
    else word += (b ^ c ^ d) + (0xca62c1d6 | 0);
    const next = (((a << 5) | (a >>> 27)) + e + word) | 0;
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
