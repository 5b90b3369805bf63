/** A job's files as one text: JSON, deflated, in base64. fflate gives the same bytes on every machine, and zlib may not. */
import { deflateSync, inflateSync, strFromU8, strToU8 } from 'fflate';
import type { JobFiles } from './archive.js';

const DIGITS = 'ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/';

/** The same bits, in numbers of another width. The sandbox has no `atob`. */
function regroup(numbers: Iterable<number>, from: number, to: number): number[] {
  const result: number[] = [];
  let [held, bits] = [0, 0];
  for (const number of numbers) {
    held = ((held << from) | number) & 0xffff;
    for (bits += from; bits >= to; bits -= to) result.push((held >> (bits - to)) & ((1 << to) - 1));
  }
  return bits > 0 && to < from ? [...result, (held << (to - bits)) & ((1 << to) - 1)] : result;
}

export function pack(files: JobFiles): string {
  const ascii = JSON.stringify(files).replace(
    /[^ -~]/g,
    (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
  return regroup(deflateSync(strToU8(ascii, true), { level: 9 }), 8, 6)
    .map((digit) => DIGITS[digit])
    .join('');
}

export function unpack(archive: string): JobFiles {
  const digits = [...archive].map((digit) => DIGITS.indexOf(digit));
  return JSON.parse(strFromU8(inflateSync(Uint8Array.from(regroup(digits, 6, 8))), true));
}
